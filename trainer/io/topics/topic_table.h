#pragma once

#include "trainer/io/table/formats.h"
#include "trainer/io/topics/message_log.h"

namespace reachmon::trainer {

// Aligns the topics of any format in time. The columns are `timestamp` and each
// `topic.member`. The first topic that is selected leads: each of its messages
// is a row, in which the others have their latest message.
TableOrError AlignTopics(LogOrError log, const TableHints& hints,
                         Reporter& reporter);

}  // namespace reachmon::trainer
