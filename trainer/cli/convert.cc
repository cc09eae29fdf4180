#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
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
    return {
        Argument("FILE", &path_,
                 "A text table, .npy, .mat or ULog file; - for standard input")
            .Required(),
        Argument("--columns", &columns_,
                 "The columns to print, as A,B,... (default: list the "
                 "file's columns)")};
  }

  absl::Status Run(Reporter& reporter) override {
    TableHints hints;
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
    return hints.names.empty() ? ListColumns(*table)
                               : PrintColumns(*table, hints.names);
  }

 private:
  std::string path_;
  std::string columns_;
};

const bool kConvertRegistered = Register<Convert>(
    "convert", "Print a data file's columns as they are read, as CSV");

}  // namespace
}  // namespace reachmon::trainer
