#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/table/formats.h"
#include "trainer/io/text/cell_reader.h"
#include "trainer/io/text/dialect.h"
#include "trainer/io/text/last_cells.h"
#include "trainer/io/text/record.h"
#include "trainer/io/text/text_stream.h"

namespace reachmon::trainer {
namespace {

// What a file system leaves after a power loss, and DOS's end-of-file mark.
constexpr absl::string_view kFiller("\0\x1A", 2);

absl::Status LineError(const TextStream& stream, int64_t line,
                       absl::string_view cause) {
  return stream.source().Error(absl::StrCat("line ", line, ": ", cause));
}

absl::Status LineTooLong(const TextStream& stream, int64_t line) {
  return LineError(
      stream, line,
      absl::StrCat(
          "the line is longer than the limit of ", kMaxLineBytes >> 20,
          " MiB, or a quote is never closed; save very wide data as .npy"));
}

class TextTable : public Table {
 public:
  TextTable(TextStream stream, Dialect dialect, Reporter& reporter)
      : stream_(std::move(stream)),
        dialect_(std::move(dialect)),
        reporter_(reporter),
        next_line_(dialect_.data_line) {
    columns_ = std::move(dialect_.columns);
    row_width_ = named_width_ = columns_.size();
    while (named_width_ > 1 && columns_[named_width_ - 1].name.empty()) {
      --named_width_;
    }
    if (dialect_.short_width > 0) {
      named_width_ = dialect_.short_width;
      Warn(dialect_.data_line,
           absl::StrCat("the rows have only ", named_width_,
                        " of the header's ", row_width_,
                        " cells, which are taken for its first columns"));
    }
    AddElements();
    stream_.Consume(dialect_.data_offset);
  }

  const std::string& name() const override { return stream_.source().name(); }

  int numbered() const override { return static_cast<int>(row_width_); }

  bool MergesTopics() const override {
    return std::any_of(
        dialect_.traits.begin(), dialect_.traits.end(),
        [](const ColumnTraits& traits) { return traits.sparse; });
  }

  absl::Status Select(absl::Span<const Field> fields) override {
    for (const Field& field : fields) {
      const auto column = static_cast<size_t>(field.column);
      const auto [cell, element] =
          column < row_width_ ? std::make_pair(column, CellReader::kWhole)
                              : elements_[column - row_width_];
      readers_.emplace_back(columns_[column], cell, element, field.kind,
                            dialect_.traits[cell]);
      if (field.kind != Field::kSurvey)
        named_width_ = std::max(named_width_, cell + 1);
    }
    return absl::OkStatus();
  }

  absl::StatusOr<bool> Next(double* values) override {
    after_break_ = false;
    if (!row_waits_) {
      ASSIGN_OR_RETURN(row_waits_, FindRow());
      if (!row_waits_) {
        ReportAtEnd();
        return false;
      }
    }
    // Bare delimiters are missing values above a row, and padding at the end.
    giving_empty_row_ = empty_rows_ > 0;
    if (giving_empty_row_) {
      --empty_rows_;
      std::fill_n(values, readers_.size(), kNan);
      return true;
    }
    row_waits_ = false;
    for (CellReader& reader : readers_) {
      if (!reader.ReadPlain(record_, *values)) {
        const absl::StatusOr<double> value = reader.Read(record_);
        if (!value.ok()) return Error(value.status().message());
        *values = *value;
      }
      ++values;
    }
    return true;
  }

  std::optional<std::string> Text(int field) const override {
    if (giving_empty_row_) return "";
    return readers_[field].Text(record_);
  }

  bool AfterBreak() const override { return after_break_; }

  // A row with a time and nothing else is of no topic, and has lost its values.
  bool Omits(int field) const override {
    const size_t own = readers_[field].cell();
    if (giving_empty_row_ || !IsEmpty(own)) return false;
    int filled = 0;
    for (size_t cell = 0; cell < row_width_; ++cell) {
      if (IsEmpty(cell)) continue;
      if (dialect_.traits[cell].sparse ||
          (++filled > 1 && dialect_.traits[own].sparse))
        return true;
    }
    return false;
  }

 private:
  // Splits the next record into `record_`, and its text into `text_`.
  absl::StatusOr<bool> ReadRecord() {
    line_ = next_line_;
    while (true) {
      text_ = stream_.window();
      if (text_.empty() && stream_.at_end()) return false;
      record_.Split(text_, dialect_.delimiter);
      // A quote in a comment does not reach into the next line.
      if ((record_.lines > 1 || record_.bad_quote) &&
          CommentMarker(text_) > 0) {
        text_ =
            text_.substr(0, std::min(text_.find('\n'), text_.size() - 1) + 1);
        record_.Split(text_, dialect_.delimiter);
        record_.unfinished = text_.back() != '\n';
      }
      if ((record_.unfinished ? text_.size() : record_.bytes) > kMaxLineBytes) {
        return LineTooLong(stream_, line_);
      }
      if (!record_.unfinished || stream_.at_end()) break;
      RETURN_IF_ERROR(stream_.Extend());
    }
    text_ = text_.substr(0, record_.bytes);
    stream_.Consume(record_.bytes);
    next_line_ += record_.lines;
    if (text_.back() != '\n') {
      text_ = text_.substr(0, text_.find_last_not_of(kFiller) + 1);
      record_.Split(text_, dialect_.delimiter);
    }
    return true;
  }

  // Reads on to the next record that holds values.
  absl::StatusOr<bool> FindRow() {
    while (true) {
      ASSIGN_OR_RETURN(const bool more, ReadRecord());
      if (!more) return false;
      if (SkipsRecord()) continue;
      if (text_.back() != '\n' && DropsLastLine()) return false;
      if (record_.bad_quote) {
        return Error(
            "a quote is not closed, or text follows it; write a quote "
            "within a cell as \"\"");
      }
      if (!HasWidthOfRow()) return WrongWidth();
      last_cells_.Add(record_.cells.back());
      if (blank_line_ != 0 && row_width_ == 1 && !warned_of_blank_) {
        warned_of_blank_ = true;
        Warn(blank_line_,
             "an empty line is not counted as a row; write nan for a missing "
             "value");
      }
      return true;
    }
  }

  bool HasWidthOfRow() const {
    return record_.cells.size() >= named_width_ &&
           record_.FilledCells() <= row_width_;
  }

  bool SkipsRecord() {
    if (record_.FilledCells() == 0 && !record_.bad_quote) {
      if (record_.cells.size() >= std::max<size_t>(named_width_, 2) ||
          absl::StrContains(text_, '"')) {
        ++empty_rows_;
      } else {
        blank_line_ = line_;
      }
      return true;
    }
    if (absl::ascii_isdigit(text_[0]) || text_[0] == '-') return false;
    // Files that were joined repeat their header.
    if (TrimCell(text_) == TrimCell(dialect_.header)) {
      after_break_ = true;
      return true;
    }
    if (CommentMarker(text_) == 0) return false;
    if (record_.bad_quote || !HasWidthOfRow()) return true;
    const CellValue first = ParseCell(record_.cells[0], DecimalMark::kUnknown);
    if (first.kind == CellValue::kMissing) return false;  // Such as #N/A.
    const bool has_number = std::any_of(
        record_.cells.begin(), record_.cells.end(), [](absl::string_view cell) {
          cell.remove_prefix(CommentMarker(cell));
          return ParseCell(cell, DecimalMark::kPoint).kind ==
                 CellValue::kNumber;
        });
    if (!has_number) return true;
    // A label such as #12 is no comment.
    if (dialect_.traits[0].wordy && row_width_ > 1) return false;
    after_break_ = true;  // A row that was commented out.
    return true;
  }

  // For a line with no line end, which a power loss may have cut.
  bool DropsLastLine() {
    bool cut = record_.bad_quote || record_.cells.size() < named_width_;
    bool doubtful = false;
    for (CellReader& reader : readers_) {
      if (cut || text_.back() == '"' ||
          reader.cell() + 1 != record_.cells.size()) {
        continue;
      }
      const absl::string_view cell = record_.cells.back();
      if (reader.kind() == Field::kLabel) {
        cut = last_cells_.ShortensPrevious(cell);
      } else if (cell.find_first_not_of("+-.,") == cell.npos ||
                 std::any_of(cell.begin(), cell.end(), absl::ascii_isdigit)) {
        cut = !reader.Read(record_).ok() || last_cells_.SurelyCut(cell);
        doubtful = last_cells_.MaybeCut(cell);
      }
    }
    if (cut) {
      Warn(line_, "the last line is cut off, and was left out");
    } else if (doubtful) {
      Warn(line_,
           "the last line has no line end, so its last value may be cut off; "
           "it was used as it stands");
    }
    return cut;
  }

  // The elements of lists follow the file's own columns.
  void AddElements() {
    for (size_t cell = 0; cell < row_width_; ++cell) {
      const Column list = columns_[cell];
      for (size_t i = 0;
           i < dialect_.traits[cell].elements && width() < kMaxNamedColumns;
           ++i) {
        columns_.push_back(
            {absl::StrCat(BareName(list.name), "[", i, "]"), list.unit});
        elements_.emplace_back(cell, i);
      }
    }
  }

  bool IsEmpty(size_t cell) const {
    return cell >= record_.cells.size() || record_.cells[cell].empty() ||
           (!absl::ascii_isdigit(record_.cells[cell].back()) &&
            ParseCell(record_.cells[cell], DecimalMark::kUnknown).kind ==
                CellValue::kMissing);
  }

  absl::Status WrongWidth() const {
    const size_t cells = record_.cells.size();
    const char* cure = "complete or remove the line";
    if (IsSpaces(dialect_.delimiter)) {
      cure = "between spaces, write nan for a missing value and quote any text";
    } else if (cells > row_width_) {
      cure = dialect_.delimiter == ','
                 ? "quote cells that hold a comma, such as a decimal comma"
                 : "name every column, and quote cells that hold the delimiter";
    }
    return Error(absl::StrCat("the row has ", cells, " cell",
                              cells == 1 ? "" : "s",
                              ", but the header on line ", dialect_.header_line,
                              " has ", row_width_, "; ", cure));
  }

  void ReportAtEnd() {
    if (std::any_of(readers_.begin(), readers_.end(),
                    [](const CellReader& reader) {
                      return reader.met_ambiguous_date();
                    })) {
      reporter_.Warn(
          absl::StrCat(name(),
                       ": dates were left as text, since the order of day "
                       "and month is in doubt; set option `date-order`"));
    }
    if (empty_rows_ == 0) return;
    reporter_.Note(absl::StrCat(name(), ": left out ", empty_rows_,
                                " empty row(s) at the end"));
    empty_rows_ = 0;
  }

  absl::Status Error(absl::string_view cause) const {
    return LineError(stream_, line_, cause);
  }
  void Warn(int64_t line, absl::string_view message) {
    reporter_.Warn(LineError(stream_, line, message).message());
  }

  TextStream stream_;
  Dialect dialect_;
  Reporter& reporter_;
  std::vector<CellReader> readers_;
  // For each column past the file's own: the cell, and the place in its list.
  std::vector<std::pair<size_t, int>> elements_;
  size_t row_width_ = 0;
  size_t named_width_ = 0;  // The fewest cells that a row may have.
  LastCells last_cells_;

  Record record_;
  absl::string_view text_;
  int64_t line_ = 0;
  int64_t next_line_ = 0;
  // `record_` is a row that is yet to be given, after `empty_rows_` others.
  bool row_waits_ = false;
  int64_t empty_rows_ = 0;
  bool giving_empty_row_ = false;
  bool after_break_ = false;
  int64_t blank_line_ = 0;
  bool warned_of_blank_ = false;
};

// The start of the file: whole lines, enough for a header and rows below it.
absl::StatusOr<absl::string_view> Sample(TextStream& stream) {
  while (true) {
    const absl::string_view text = stream.window();
    if (stream.at_end())
      return text.substr(0, text.find_last_not_of(kFiller) + 1);
    const size_t whole = text.rfind('\n') + 1;
    const auto lines = std::count(text.begin(), text.end(), '\n');
    if (text.size() - whole > kMaxLineBytes)
      return LineTooLong(stream, lines + 1);
    if (lines > 2 * kMaxLinesAboveHeader ||
        (text.size() > kMaxLineBytes / 4 && lines > 2) ||
        whole > kMaxLineBytes) {
      return text.substr(0, whole);
    }
    RETURN_IF_ERROR(stream.Extend());
  }
}

}  // namespace

TableOrError OpenTextTable(Source source, const TableHints& hints,
                           Reporter& reporter) {
  ASSIGN_OR_RETURN(TextStream stream, TextStream::Open(std::move(source)));
  ASSIGN_OR_RETURN(const absl::string_view sample, Sample(stream));
  if (absl::StrContains(sample.substr(0, sample.find('\n')), '\0')) {
    return stream.source().Error(
        "the file is not a text table, nor in another format that `reachmon "
        "convert --help` lists");
  }
  absl::StatusOr<Dialect> dialect = DetectDialect(sample, hints);
  if (!dialect.ok()) return stream.source().Error(dialect.status().message());
  if (dialect->stray_line != 0) {
    reporter.Warn(
        LineError(stream, dialect->stray_line,
                  absl::StrCat("this looks like a row, but lies above the "
                               "header on line ",
                               dialect->header_line, ", and was left out"))
            .message());
  }
  return std::make_unique<TextTable>(std::move(stream), *std::move(dialect),
                                     reporter);
}

}  // namespace reachmon::trainer
