#pragma once

#include <vector>

#include "trainer/io/table/summary.h"
#include "trainer/io/topics/message_log.h"

namespace reachmon::trainer {

// Each member over its own topic's messages, in one pass.
absl::StatusOr<std::vector<ColumnSummary>> SummariseTopics(MessageLog& log);

}  // namespace reachmon::trainer
