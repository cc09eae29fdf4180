#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/io/table/table.h"
#include "trainer/io/text/column_traits.h"
#include "trainer/io/text/record.h"

namespace reachmon::trainer {

// Reads one field from the rows of a text table.
class CellReader {
 public:
  static constexpr int kWhole = -1;

  // `column` outlives the reader, which notes there if it finds times.
  CellReader(Column& column, size_t cell, int element, Field::Kind kind,
             const ColumnTraits& traits)
      : column_(&column),
        cell_(cell),
        element_(element),
        kind_(kind),
        traits_(traits) {}

  size_t cell() const { return cell_; }
  Field::Kind kind() const { return kind_; }
  absl::string_view CellOf(const Record& row) const {
    return cell_ < row.cells.size() ? row.cells[cell_] : absl::string_view();
  }

  // The fast path.
  bool ReadPlain(const Record& row, double& value) const {
    return element_ == kWhole &&
           ParsePlainNumber(CellOf(row), traits_.mark, value);
  }
  // A failure's message names neither the file nor the line.
  absl::StatusOr<double> Read(const Record& row);
  std::string Text(const Record& row) const;
  // It has left dates as text, for want of their order.
  bool met_ambiguous_date() const { return met_ambiguous_date_; }

 private:
  absl::StatusOr<double> Refuse(absl::string_view cell,
                                absl::string_view cause) const;

  Column* column_;
  size_t cell_;
  int element_;
  Field::Kind kind_;
  ColumnTraits traits_;
  std::vector<absl::string_view> elements_;
  bool met_ambiguous_date_ = false;
};

}  // namespace reachmon::trainer
