// What both kinds of exported header say of a model. `prefix` starts each
// macro's name, such as "LANE".
#pragma once

#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "trainer/core/formulas/onboard.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// A macro for each index. One whose name is taken gets its index added.
std::string IndexMacros(absl::string_view prefix,
                        absl::Span<const std::string> names);

// The step in seconds and in microseconds, or nothing if the model has none.
std::string StepMacros(absl::string_view prefix,
                       const schema::Problem& problem);

// The signals that a deriver takes, and the memory that it needs.
std::string SignalMacros(absl::string_view prefix,
                         const OnboardFormulas& formulas, bool library);

// A comment that says why the model needs doubles, or nothing.
std::string PrecisionComment(const HostModel& model);

// Nothing for a model without a frame.
std::string FrameMacro(absl::string_view prefix, const schema::Model& model);

}  // namespace reachmon::trainer
