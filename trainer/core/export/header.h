#pragma once

#include <string>

#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// Whether `name` is a letter followed by letters, digits and underscores.
bool IsHeaderName(absl::string_view name);

// A header for C99 and any C++ with the model's bytes and sizes. Its
// identifiers start with `name`, which IsHeaderName(), and "_model". Text from
// the model appears only in string literals and comments, escaped.
std::string ModelHeader(const HostModel& model, absl::string_view name);

}  // namespace reachmon::trainer
