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
#include "trainer/io/table/summary.h"

namespace reachmon::trainer {

struct Column {
  // As the file writes it, with any unit.
  std::string name;
  // Such as "m/s"; empty where the file states none.
  std::string unit;
  // The format itself says that these are times in `unit`.
  bool is_clock = false;
  // Where a file's columns may differ in length, and otherwise 0.
  int64_t length = 0;
  // Another name by which it is found.
  std::string alias = {};
};

// A column to read, and how.
struct Field {
  enum Kind {
    // NaN where the cell is missing. Other text is an error.
    kNumber,
    // A number that is also missing once its topic has fallen silent.
    kMeasurement,
    // A number, or a date or clock time in seconds.
    kTime,
    // As kTime, unless the column holds mostly words; those are as in kLabel.
    kAnything,
    // Any text, which is left to Table::Text().
    kLabel,
    // As kTime, but what cannot be read is as in kLabel.
    kSurvey,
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

  // How many of the first columns go by their places too, as "#1".
  virtual int numbered() const { return 0; }

  // Some columns seem to be filled only in the rows of their own topics.
  virtual bool MergesTopics() const { return false; }

  virtual absl::Status Select(absl::Span<const Field> fields) = 0;
  // Writes one value for each field. Returns false after the last row.
  virtual absl::StatusOr<bool> Next(double* values) = 0;

  // In place of both: a pass over every column.
  virtual absl::StatusOr<std::vector<ColumnSummary>> Summarise();

  // The rest describe the row that Next() last gave.

  // A field's cell as it is written, where the format is text.
  virtual std::optional<std::string> Text(int /*field*/) const {
    return std::nullopt;
  }
  // The file marks that rows were lost, or a recording began, just before it.
  virtual bool AfterBreak() const { return false; }
  // The table merges topics, and this field's cell is empty because the row is
  // of another.
  virtual bool Omits(int /*field*/) const { return false; }

 protected:
  std::vector<Column> columns_;
};

// Of a date that is written in numbers alone. The order is the schema's.
enum class DateOrder { kUnknown, kDayFirst, kMonthFirst, kYearFirst };

struct TableHints {
  // Names that the caller will look for. They tell a header from a title.
  std::vector<std::string> names;
  // A one-dimensional array of this length is one row, not one column.
  int64_t row_length = 0;
  // Further names that it may look for, some of which exist only on request.
  std::vector<std::string> others = {};
  // What the problem's `log` says, if anything.
  std::string time = {};
  double ticks_per_second = 0;
  DateOrder date_order = DateOrder::kUnknown;

  std::vector<std::string> All() const {
    std::vector<std::string> all = names;
    all.insert(all.end(), others.begin(), others.end());
    return all;
  }
};

// Opens a file of any format, told by its content, or a folder of topics. "-"
// is standard input. `reporter` must outlive the table.
absl::StatusOr<std::unique_ptr<Table>> OpenTable(const std::string& path,
                                                 const TableHints& hints,
                                                 Reporter& reporter);

}  // namespace reachmon::trainer
