#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/core/base/reporter.h"
#include "trainer/io/table/summary.h"

namespace reachmon::trainer {

// The numeric columns that all of some logs have, in the first log's order.
// Each has its range over all the logs, and its lowest rate.
class Survey {
 public:
  static absl::StatusOr<Survey> Of(const std::vector<std::string>& paths,
                                   Reporter& reporter);

  const std::vector<ColumnSummary>& columns() const { return columns_; }
  // Null if there is none.
  const ColumnSummary* Find(absl::string_view name) const;

 private:
  std::vector<ColumnSummary> columns_;
};

}  // namespace reachmon::trainer
