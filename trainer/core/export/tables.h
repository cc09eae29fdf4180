#pragma once

#include <string>

#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// The C definitions of a model's sizes and weights, which runtime/standalone/
// name.c includes.
std::string ModelTables(const HostModel& model);

// Those of the states whose answers the self-test holds.
std::string SelfTestTables(const HostModel& model);

}  // namespace reachmon::trainer
