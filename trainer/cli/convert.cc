#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/table/table.h"
#include "trainer/io/text/cell.h"
#include "trainer/io/text/csv_writer.h"
#include "trainer/io/text/record.h"

namespace reachmon::trainer {
namespace {

absl::Status ListColumns(const Table& table) {
  CsvWriter out;
  out.Text("column");
  RETURN_IF_ERROR(out.EndRow());
  for (int i = 0; i < table.width(); ++i) {
    const std::string name =
        table.columns().empty() ? absl::StrCat(i) : table.columns()[i].name;
    if (name.empty()) continue;
    out.Text(Printable(name));
    RETURN_IF_ERROR(out.EndRow());
  }
  return absl::OkStatus();
}

absl::Status PrintSummary(Table& table) {
  ASSIGN_OR_RETURN(const std::vector<ColumnSummary> summaries,
                   table.Summarise());
  CsvWriter out;
  for (const char* name : {"column", "rows", "rate_hz", "min", "max", "unit",
                           "missing_share", "first_word"})
    out.Text(name);
  RETURN_IF_ERROR(out.EndRow());
  const auto rounded = [&](double value, int digits) {
    out.Digits(std::isnan(value) ? "" : absl::StrFormat("%.*g", digits, value));
  };
  for (const ColumnSummary& column : summaries) {
    if (column.name.empty()) continue;
    out.Text(Printable(column.name));
    out.Number(static_cast<double>(column.rows));
    rounded(column.rate, 4);
    // A stamp or a latitude needs its digits, where a float's would be noise.
    const double spread = std::log10(std::max(-column.min, column.max) /
                                     (column.max - column.min));
    const int digits =
        7 + (spread > 0 ? static_cast<int>(std::min(spread, 9.0)) : 0);
    rounded(column.min, digits);
    rounded(column.max, digits);
    out.Text(Printable(column.unit));
    rounded(
        static_cast<double>(column.missing) / static_cast<double>(column.rows),
        3);
    out.Text(Printable(column.first_word));
    RETURN_IF_ERROR(out.EndRow());
  }
  return absl::OkStatus();
}

absl::Status PrintColumns(Table& table, const std::vector<std::string>& names) {
  ColumnFinder finder(table);
  std::vector<Field> fields;
  for (const std::string& name : names) {
    ASSIGN_OR_RETURN(const int column, finder.Find(name));
    fields.push_back({column, Field::kAnything});
  }
  RETURN_IF_ERROR(table.Select(fields));
  CsvWriter out;
  for (const std::string& name : names) out.Text(name);
  RETURN_IF_ERROR(out.EndRow());
  std::vector<double> row(fields.size());
  while (true) {
    ASSIGN_OR_RETURN(const bool more, table.Next(row.data()));
    if (!more) return absl::OkStatus();
    for (size_t i = 0; i < row.size(); ++i) {
      const std::optional<std::string> text =
          std::isnan(row[i]) ? table.Text(static_cast<int>(i)) : std::nullopt;
      if (text &&
          ParseCell(*text, DecimalMark::kPoint).kind == CellValue::kText) {
        out.Text(Printable(*text));
      } else {
        out.Number(row[i]);
      }
    }
    RETURN_IF_ERROR(out.EndRow());
  }
}

class Convert : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {Argument("FILE", &path_,
                     "A text table, .npy, .npz, .mat, ULog, ArduPilot or "
                     "Crazyflie log, .tlog or "
                     "ROS bag, perhaps in gzip or zstd; a folder of topics; or "
                     "- for standard input")
                .Required(),
            Argument("--columns", &columns_,
                     "The columns to print, as A,B,... (default: list the "
                     "file's columns)"),
            Argument("--summary", &summary_,
                     "Print each column's rate, range, unit and share missing"),
            Argument("--date-order", &date_order_,
                     "What comes first in a date such as 03/04/2026")
                .OneOf({"day", "month", "year"})};
  }

  absl::Status Run(Reporter& reporter) override {
    if (summary_ && !columns_.empty())
      return UsageError("--summary and --columns cannot be combined");
    TableHints hints;
    if (date_order_ == "day") hints.date_order = DateOrder::kDayFirst;
    if (date_order_ == "month") hints.date_order = DateOrder::kMonthFirst;
    if (date_order_ == "year") hints.date_order = DateOrder::kYearFirst;
    if (!columns_.empty()) {
      Record record;
      record.Split(columns_, ',');
      for (const absl::string_view cell : record.cells) {
        hints.names.push_back(CellText(cell));
      }
      if (record.bad_quote ||
          std::count(hints.names.begin(), hints.names.end(), "") > 0) {
        return UsageError("--columns takes names with commas between them");
      }
    }
    ASSIGN_OR_RETURN(const std::unique_ptr<Table> table,
                     OpenTable(path_, hints, reporter));
    if (summary_) return PrintSummary(*table);
    return hints.names.empty() ? ListColumns(*table)
                               : PrintColumns(*table, hints.names);
  }

 private:
  std::string path_;
  std::string columns_;
  bool summary_ = false;
  std::string date_order_;
};

const bool kConvertRegistered = Register<Convert>(
    "convert", "Print a data file's columns as they are read, as CSV",
    "convert flight.ulg --summary");

}  // namespace
}  // namespace reachmon::trainer
