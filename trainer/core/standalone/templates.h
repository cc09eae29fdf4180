// The C templates of runtime/standalone, and their small language. A line may
// be `@include FILE`, or `@if FLAG`, `@else` or `@end`, which nest.
#pragma once

#include <map>
#include <string>

#include "absl/strings/string_view.h"

namespace reachmon::trainer {

struct Blanks {
  std::map<std::string, bool> flags;
  // Each key is replaced by its text, which is not searched again.
  std::map<std::string, std::string> texts;
};

// `file` is such as "model.h.in".
std::string FillTemplate(absl::string_view file, const Blanks& blanks);

}  // namespace reachmon::trainer
