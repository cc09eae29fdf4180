#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "trainer/io/table/table.h"
#include "trainer/io/text/column_traits.h"

namespace reachmon::trainer {

// How a text table is laid out.
struct Dialect {
  char delimiter = ',';
  // One for each cell of a row. An index column has an empty name.
  std::vector<Column> columns;
  std::vector<ColumnTraits> traits;  // Likewise.
  // Where every row has as many cells, and those are too few; or 0.
  size_t short_width = 0;

  // Lines count from 1.
  int header_line = 0;
  std::string header = {};  // Its first line, as written.
  // Where the rows begin, below the header and any row of units.
  size_t data_offset = 0;
  int data_line = 0;
  // A line above the header that looks like one of the rows, or 0.
  int stray_line = 0;
};

// Tries each delimiter and each line of `sample`, the start of a file, as the
// header. The best has the most of the names in `hints`, has rows of its own
// width below it, and has the most names, in that order. A failure's message
// does not name the file.
absl::StatusOr<Dialect> DetectDialect(absl::string_view sample,
                                      const TableHints& hints);

}  // namespace reachmon::trainer
