#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

struct Column {
  // As the file writes it, with any unit.
  std::string name;
  // Such as "m/s"; empty where the file states none.
  std::string unit;
  // The format itself says that these are times in `unit`.
  bool is_clock = false;
  // The mean seconds between updates of a ULog topic, and otherwise 0.
  double period = 0;
};

// A column to read, and how.
struct Field {
  enum Kind {
    // NaN where the cell is missing. Other text is an error.
    kNumber,
    // A number that is also missing once its ULog topic has fallen silent.
    kMeasurement,
    // A number, or an ISO 8601 time as Unix seconds.
    kTime,
    // As kTime, unless the column holds mostly words; those are as in kLabel.
    kAnything,
    // Any text, which is left to Table::Text().
    kLabel,
  };
  int column = 0;
  Kind kind = kNumber;
};

// A stream of rows from a file of any format, in bounded memory. Call Select()
// once, then Next() until it returns false. columns.h finds columns by name.
class Table {
 public:
  virtual ~Table() = default;

  // The file's name, for messages.
  virtual const std::string& name() const = 0;
  // Empty for an array, whose columns have only positions.
  const std::vector<Column>& columns() const { return columns_; }
  virtual int width() const { return static_cast<int>(columns_.size()); }

  virtual absl::Status Select(absl::Span<const Field> fields) = 0;
  // Writes one value for each field. Returns false after the last row.
  virtual absl::StatusOr<bool> Next(double* values) = 0;

  // The rest describe the row that Next() last gave.

  // A field's cell as it is written, where the format is text.
  virtual std::optional<std::string> Text(int /*field*/) const {
    return std::nullopt;
  }
  // The file marks that rows were lost, or a recording began, just before it.
  virtual bool AfterBreak() const { return false; }

 protected:
  std::vector<Column> columns_;
};

struct TableHints {
  // Names that the caller will look for. They tell a header from a title.
  std::vector<std::string> names;
  // A one-dimensional array of this length is one row, not one column.
  int64_t row_length = 0;
};

// Opens a text table, .npy, .mat or ULog file, told apart by content. "-" is
// standard input. `reporter` must outlive the table.
absl::StatusOr<std::unique_ptr<Table>> OpenTable(const std::string& path,
                                                 const TableHints& hints,
                                                 Reporter& reporter);

}  // namespace reachmon::trainer
