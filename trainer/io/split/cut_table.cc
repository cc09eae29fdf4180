#include "trainer/io/split/cut_table.h"

#include <cmath>
#include <optional>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/episode_tracker.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/text/csv_writer.h"

namespace reachmon::trainer {
namespace {

// One output. A repeated header tells a reader of a break in the log.
class Piece {
 public:
  explicit Piece(std::string path) : path_(std::move(path)) {}

  void Break() { needs_header_ = true; }

  absl::Status Add(const std::string& header, const std::string& row) {
    constexpr size_t kBufferBytes = 1 << 20;
    if (!file_) {
      ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(path_));
      file_.emplace(std::move(file));
    }
    if (std::exchange(needs_header_, false)) text_ += header;
    text_ += row;
    if (text_.size() < kBufferBytes) return absl::OkStatus();
    return file_->Write(std::exchange(text_, ""));
  }

  absl::Status Finish() {
    if (!file_) return absl::OkStatus();
    RETURN_IF_ERROR(file_->Write(text_));
    return file_->Commit();
  }

 private:
  std::string path_;
  std::optional<OutputFile> file_;
  std::string text_;
  bool needs_header_ = true;
};

std::string HeaderRow(const Table& table, const std::vector<Field>& fields) {
  CsvWriter out;
  for (const Field& field : fields) {
    const Column& column = table.columns()[field.column];
    const bool hides_unit =
        !column.unit.empty() && UnitInName(column.name).empty();
    out.Text(hides_unit ? absl::StrCat(column.name, " [", column.unit, "]")
                        : column.name);
  }
  return out.TakeRow();
}

// A label stays as it is written.
std::string DataRow(const Table& table, const std::vector<double>& values,
                    int label) {
  CsvWriter out;
  for (int i = 0; i < static_cast<int>(values.size()); ++i) {
    const bool is_text = i == label || std::isnan(values[i]);
    const std::optional<std::string> text =
        is_text ? table.Text(i) : std::nullopt;
    if (text) {
      out.Text(*text);
    } else {
      out.Number(values[i]);
    }
  }
  return out.TakeRow();
}

}  // namespace

absl::Status CutTable(const schema::Problem& problem, const std::string& path,
                      const std::vector<std::string>& outputs,
                      const std::function<int(const std::string&)>& choose) {
  TableHints hints;
  hints.names = {"episode"};
  hints.date_order = static_cast<DateOrder>(problem.log().date_order());
  Reporter quiet;
  ASSIGN_OR_RETURN(const std::unique_ptr<Table> table,
                   OpenTable(path, hints, quiet));
  ASSIGN_OR_RETURN(const int episode, ColumnFinder(*table).Find("episode"));
  std::vector<Field> fields;
  int label = 0;
  for (int i = 0; i < table->width(); ++i) {
    if (table->columns()[i].length != table->columns()[episode].length)
      continue;
    if (i == episode) label = static_cast<int>(fields.size());
    fields.push_back({i, i == episode ? Field::kLabel : Field::kSurvey});
  }
  RETURN_IF_ERROR(table->Select(fields));

  const std::string header = HeaderRow(*table, fields);
  std::vector<Piece> pieces(outputs.begin(), outputs.end());
  std::vector<double> values(fields.size());
  while (true) {
    ASSIGN_OR_RETURN(const bool more, table->Next(values.data()));
    if (!more) break;
    const std::optional<std::string> name =
        EpisodeLabel(table->Text(label), values[label]);
    if (table->AfterBreak() || !name) {
      for (Piece& piece : pieces) piece.Break();
    }
    if (!name) continue;
    RETURN_IF_ERROR(pieces[choose(EpisodeName(table->name(), *name))].Add(
        header, DataRow(*table, values, label)));
  }
  for (Piece& piece : pieces) RETURN_IF_ERROR(piece.Finish());
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
