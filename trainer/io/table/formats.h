#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "trainer/core/base/reporter.h"
#include "trainer/io/bytes/source.h"
#include "trainer/io/table/table.h"

// The readers behind OpenTable(), each in a file of its own.
namespace reachmon::trainer {

using TableOrError = absl::StatusOr<std::unique_ptr<Table>>;

TableOrError OpenTextTable(Source source, const TableHints& hints,
                           Reporter& reporter);
TableOrError OpenNpyTable(Source source, const TableHints& hints);
TableOrError OpenMatTable(Source source, Reporter& reporter);
TableOrError OpenNpzTable(Source source, const TableHints& hints,
                          Reporter& reporter);
TableOrError OpenUlogTable(Source source, const TableHints& hints,
                           Reporter& reporter);

bool IsCrazyflieLog(const Source& source);
TableOrError OpenCrazyflieTable(Source source, const TableHints& hints,
                                Reporter& reporter);

bool IsDataflash(const Source& source);
TableOrError OpenDataflashTable(Source source, const TableHints& hints,
                                Reporter& reporter);

bool IsTlog(const Source& source);
TableOrError OpenTlogTable(Source source, const TableHints& hints,
                           Reporter& reporter);

bool IsBag(const Source& source);
TableOrError OpenBagTable(Source source, const TableHints& hints,
                          Reporter& reporter);

// `paths` are the folder's files, in order.
TableOrError OpenBagFolder(const std::string& folder,
                           absl::Span<const std::string> paths,
                           const TableHints& hints, Reporter& reporter);
TableOrError OpenCsvFolder(const std::string& folder,
                           absl::Span<const std::string> paths,
                           const TableHints& hints, Reporter& reporter);
// Picks one of those two.
TableOrError OpenFolder(const std::string& folder, const TableHints& hints,
                        Reporter& reporter);

}  // namespace reachmon::trainer
