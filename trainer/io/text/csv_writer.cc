#include "trainer/io/text/csv_writer.h"

#include <cerrno>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <utility>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {

void CsvWriter::Text(absl::string_view text) {
  absl::StrAppend(&row_, CsvCell(text), ",");
}

void CsvWriter::Digits(absl::string_view digits) {
  absl::StrAppend(&row_, digits, ",");
}

void CsvWriter::Number(double value) { AppendNumber(value); }
void CsvWriter::Number(float value) { AppendNumber(value); }

template <typename T>
void CsvWriter::AppendNumber(T value) {
  if (std::isnan(value)) return Text("nan");
  char digits[32];
  // Counts and stamps are easier to read without an exponent.
  const bool whole = value == std::floor(value) && std::abs(value) < T{1e19};
  char* const end = whole ? std::to_chars(digits, std::end(digits), value,
                                          std::chars_format::fixed)
                                .ptr
                          : std::to_chars(digits, std::end(digits), value).ptr;
  row_.append(digits, end);
  row_ += ',';
}

std::string CsvWriter::TakeRow() {
  row_.back() = '\n';
  return std::exchange(row_, "");
}

absl::Status CsvWriter::EndRow() {
  row_.back() = '\n';
  const bool written =
      std::fwrite(row_.data(), 1, row_.size(), stdout) == row_.size();
  row_.clear();
  if (written) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat("cannot write to standard output: ", std::strerror(errno)));
}

}  // namespace reachmon::trainer
