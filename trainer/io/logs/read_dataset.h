#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/io/table/table_source.h"

namespace reachmon::trainer {

inline constexpr int64_t kDatasetBudgetBytes = 400'000'000;

// A part of each episode, in seconds from its start, or in rows if the problem
// has no time column.
struct TimeSpan {
  bool is_whole() const { return from <= 0 && until == HUGE_VAL; }

  double from = -HUGE_VAL;
  double until = HUGE_VAL;
};

// Reads transition tables and logs of any format, as docs/reference/data.md
// describes. Notes how many rows were used and dropped, and warns of duplicate
// episodes. Data past `budget_bytes` is thinned evenly. The result has at least
// one row; rows from transition tables come first. What log.hold_out_from names
// is left out.
absl::StatusOr<Dataset> ReadDataset(const schema::Problem& problem,
                                    const TableSources& sources,
                                    Reporter& reporter,
                                    int64_t budget_bytes = kDatasetBudgetBytes);

// The same for judging a model, with the strays of each episode. `from` is
// log.hold_out_from unless it is given.
absl::StatusOr<Dataset> ReadHeldOut(const schema::Problem& problem,
                                    const TableSources& sources,
                                    std::optional<double> from,
                                    std::optional<double> until,
                                    Reporter& reporter);

}  // namespace reachmon::trainer
