#pragma once

#include "gtest/gtest.h"

// Expects a substring, without the cost of compiling gmock.
#define EXPECT_HAS(text, part) \
  EXPECT_PRED_FORMAT2(testing::IsSubstring, part, text)
