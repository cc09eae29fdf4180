#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

inline constexpr int64_t kDatasetBudgetBytes = 400'000'000;

// Reads transition tables and logs of any format, as docs/data.md describes.
// Notes how many rows were used and dropped, and warns of duplicate episodes.
// Data past `budget_bytes` is thinned evenly. The result has at least one row;
// rows from transition tables come first.
absl::StatusOr<Dataset> ReadDataset(const schema::Problem& problem,
                                    absl::Span<const std::string> paths,
                                    Reporter& reporter,
                                    int64_t budget_bytes = kDatasetBudgetBytes);

}  // namespace reachmon::trainer
