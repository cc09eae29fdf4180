#pragma once

#include <algorithm>
#include <optional>

#include "absl/status/statusor.h"
#include "trainer/io/table/table.h"

namespace reachmon::trainer {

// How many units of a time column make a second. The unit comes from the file,
// or else from the problem, where `declared` is not 0, or else from a first
// stamp that is a Unix time in s, ms, us or ns. Any other time is in seconds,
// which PairRows() then checks against the step. A failure's message does not
// name the file.
absl::StatusOr<double> TicksPerSecond(const Column& column, double declared,
                                      double first_stamp);

// Such as "ms", for a result of TicksPerSecond().
absl::string_view TimeUnitSymbol(double ticks_per_second);

// The column with a name that loggers give to the time.
std::optional<int> FindTimeColumn(absl::Span<const Column> columns);

// The age in seconds past which a measurement with this mean period is missing.
inline double StaleAfter(double period) { return std::max(5 * period, 0.1); }

}  // namespace reachmon::trainer
