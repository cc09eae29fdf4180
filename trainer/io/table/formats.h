#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "trainer/core/base/reporter.h"
#include "trainer/io/table/source.h"
#include "trainer/io/table/table.h"

// The readers behind OpenTable(), each in a file of its own.
namespace reachmon::trainer {

using TableOrError = absl::StatusOr<std::unique_ptr<Table>>;

TableOrError OpenTextTable(Source source, const TableHints& hints,
                           Reporter& reporter);
TableOrError OpenNpyTable(Source source, const TableHints& hints);
TableOrError OpenMatTable(Source source, Reporter& reporter);
TableOrError OpenUlogTable(Source source, Reporter& reporter);

}  // namespace reachmon::trainer
