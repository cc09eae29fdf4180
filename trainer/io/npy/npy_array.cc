#include "trainer/io/npy/npy_array.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {
namespace {

constexpr absl::string_view kMagic = "\x93NUMPY";
constexpr int64_t kMaxHeaderBytes = 1 << 20;
constexpr char kDamagedHeader[] =
    "the .npy header is damaged; save the array again";

// What follows `key` in the header, which is a Python dictionary.
absl::string_view ValueOf(absl::string_view header, absl::string_view key) {
  for (const char* quote : {"'", "\""}) {
    const size_t at = header.find(absl::StrCat(quote, key, quote));
    if (at == absl::string_view::npos) continue;
    absl::string_view rest =
        absl::StripLeadingAsciiWhitespace(header.substr(at + key.size() + 2));
    if (absl::ConsumePrefix(&rest, ":")) {
      return absl::StripLeadingAsciiWhitespace(rest);
    }
  }
  return {};
}

absl::StatusOr<ScalarType> ParseType(const Source& source,
                                     absl::string_view value) {
  if (absl::StartsWith(value, "[")) {
    return source.Error(
        "the array has named fields; save a plain array of numbers, or CSV");
  }
  const size_t end = value.empty() ? value.npos : value.find(value[0], 1);
  if (end == value.npos) return source.Error(kDamagedHeader);
  const absl::string_view whole = value.substr(1, end - 1);
  absl::string_view code = whole;
  ScalarType type;
  type.big_endian = absl::StartsWith(code, ">");
  code.remove_prefix(code.find_first_of("<>|=") == 0 ? 1 : 0);
  if (absl::StartsWith(code, "O")) {
    return source.Error(
        "the array holds pickled Python objects, which are never read; save "
        "array.astype(float)");
  }
  if (code.size() != 2 || !absl::StrContains("fiub", code[0]) ||
      !absl::StrContains("1248", code[1]) || code == "f1") {
    return source.Error(absl::StrCat(
        "the array's type \"", Printable(whole.substr(0, 20)),
        "\" is not a real number of up to 64 bits; save array.astype(float)"));
  }
  type.bytes = code[1] - '0';
  if (code[0] != 'f') {
    type.kind = code[0] == 'i' ? ScalarType::kSigned : ScalarType::kUnsigned;
  }
  return type;
}

std::optional<std::vector<int64_t>> ParseShape(absl::string_view value) {
  const size_t end = value.find(')');
  if (!absl::StartsWith(value, "(") || end == value.npos) return std::nullopt;
  std::vector<int64_t> shape;
  for (absl::string_view text :
       absl::StrSplit(value.substr(1, end - 1), ',', absl::SkipWhitespace())) {
    // Python 2 wrote long integers with an L.
    text = absl::StripSuffix(absl::StripAsciiWhitespace(text), "L");
    int64_t size = 0;
    if (!absl::SimpleAtoi(text, &size) || size < 0) return std::nullopt;
    shape.push_back(size);
  }
  return shape;
}

// Also gives the offset of the first element.
absl::StatusOr<std::string> ReadHeader(const Source& source, int64_t& end) {
  const absl::string_view head = source.head();
  if (head.size() < 12) return source.Error(kDamagedHeader);
  const int version = static_cast<uint8_t>(head[6]);
  if (version < 1 || version > 3) {
    return source.Error(absl::StrCat(
        ".npy version ", version, " is not known; save it as version 1 to 3"));
  }
  const int64_t begin = version == 1 ? 10 : 12;
  const int64_t size = version == 1 ? LoadScalar<uint16_t>(&head[8])
                                    : LoadScalar<uint32_t>(&head[8]);
  if (size > kMaxHeaderBytes) return source.Error(kDamagedHeader);
  end = begin + size;
  if (end <= static_cast<int64_t>(head.size()))
    return std::string(head.substr(begin, size));
  if (end > source.size()) return source.Error(kDamagedHeader);
  std::string header(size, '\0');
  RETURN_IF_ERROR(source.ReadAt(begin, size, header.data()));
  return header;
}

}  // namespace

bool NpyArray::Recognises(const Source& source) {
  return absl::StartsWith(source.head(), kMagic);
}

absl::StatusOr<NpyArray> NpyArray::Open(const std::string& path) {
  ASSIGN_OR_RETURN(Source source, Source::Open(path));
  return Open(std::move(source));
}

absl::StatusOr<NpyArray> NpyArray::Peek(Source source, int64_t row_length) {
  if (!Recognises(source)) {
    return source.Error("not a .npy file; write it with numpy.save");
  }
  NpyArray array(std::move(source));
  const Source& file = array.source_;
  ASSIGN_OR_RETURN(const std::string header,
                   ReadHeader(file, array.data_offset_));
  ASSIGN_OR_RETURN(array.type_, ParseType(file, ValueOf(header, "descr")));
  const absl::string_view order = ValueOf(header, "fortran_order");
  const bool fortran_order = absl::StartsWith(order, "True");
  const auto shape = ParseShape(ValueOf(header, "shape"));
  if (!shape || !(fortran_order || absl::StartsWith(order, "False"))) {
    return file.Error(kDamagedHeader);
  }
  if (shape->empty() || shape->size() > 2) {
    return file.Error(absl::StrCat("the array has ", shape->size(),
                                   " dimensions; reshape it to two, with one "
                                   "row for each sample"));
  }
  array.rows_ = shape->front();
  array.columns_ = shape->size() == 2 ? shape->back() : 1;
  if (shape->size() == 1 && array.rows_ == row_length && row_length > 0) {
    std::swap(array.rows_, array.columns_);
  }
  if (array.columns_ < 1 || array.columns_ > kMaxArrayColumns) {
    return file.Error(absl::StrCat("the array has ", array.columns_,
                                   " columns; the limit is from 1 to ",
                                   kMaxArrayColumns));
  }
  array.fortran_order_ = fortran_order && array.rows_ > 1 && array.columns_ > 1;
  return array;
}

absl::StatusOr<NpyArray> NpyArray::Open(Source source, int64_t row_length) {
  if (Recognises(source)) RETURN_IF_ERROR(source.AllowRandomAccess());
  ASSIGN_OR_RETURN(NpyArray array, Peek(std::move(source), row_length));
  const Source& file = array.source_;
  const int64_t row_bytes = array.columns_ * array.type_.bytes;
  const int64_t data_bytes = file.size() - array.data_offset_;
  if (array.rows_ > data_bytes / row_bytes) {
    return file.Error(absl::StrCat(
        "the header declares ", array.rows_, " x ", array.columns_,
        " numbers, but only ", data_bytes,
        " bytes follow; the file is cut off, so copy or save it again"));
  }
  if (array.rows_ * row_bytes < data_bytes) {
    return file.Error(absl::StrCat(
        data_bytes - array.rows_ * row_bytes,
        " bytes follow the end of the array; save one array to a file"));
  }
  return array;
}

template <typename T>
absl::Status NpyArray::ReadElements(int64_t first, int64_t count,
                                    int64_t stride, T* into) const {
  const int64_t offset = data_offset_ + first * type_.bytes;
  if (stride == 1 && type_.kind == ScalarType::kFloat &&
      type_.bytes == sizeof(T) && !type_.big_endian) {
    return source_.ReadAt(offset, count * sizeof(T), into);
  }
  constexpr int64_t kPiece = 8192;
  char buffer[kPiece * sizeof(double)];
  const bool single = type_.kind == ScalarType::kFloat &&
                      type_.bytes == sizeof(float) && !type_.big_endian;
  for (int64_t done = 0; done < count; done += kPiece) {
    const int64_t size = std::min(kPiece, count - done);
    RETURN_IF_ERROR(source_.ReadAt(offset + done * type_.bytes,
                                   size * type_.bytes, buffer));
    for (int64_t i = 0; i < size; ++i) {
      into[(done + i) * stride] =
          single
              ? LoadScalar<float>(buffer + i * sizeof(float))
              : static_cast<T>(DecodeScalar(type_, buffer + i * type_.bytes));
    }
  }
  return absl::OkStatus();
}

template <typename T>
absl::Status NpyArray::ReadTransposed(int64_t first_row, int64_t rows,
                                      int64_t first_column, int64_t columns,
                                      T* into) const {
  // Reading over short columns is cheaper than a system call for each.
  constexpr int64_t kShortColumnBytes = 4096;
  constexpr int64_t kColumnsAtOnce = 64;
  const int64_t column_bytes = rows_ * type_.bytes;
  if (column_bytes > kShortColumnBytes) {
    for (int64_t i = 0; i < columns; ++i) {
      RETURN_IF_ERROR(ReadElements((first_column + i) * rows_ + first_row, rows,
                                   columns, into + i));
    }
    return absl::OkStatus();
  }
  std::vector<char> buffer(kColumnsAtOnce * column_bytes);
  for (int64_t done = 0; done < columns; done += kColumnsAtOnce) {
    const int64_t count = std::min(kColumnsAtOnce, columns - done);
    RETURN_IF_ERROR(
        source_.ReadAt(data_offset_ + (first_column + done) * column_bytes,
                       count * column_bytes, buffer.data()));
    for (int64_t row = 0; row < rows; ++row) {
      for (int64_t i = 0; i < count; ++i) {
        into[row * columns + done + i] = static_cast<T>(DecodeScalar(
            type_,
            &buffer[i * column_bytes + (first_row + row) * type_.bytes]));
      }
    }
  }
  return absl::OkStatus();
}

template <typename T>
absl::Status NpyArray::ReadRows(int64_t first, int64_t count, T* into) const {
  if (!fortran_order_) {
    return ReadElements(first * columns_, count * columns_, 1, into);
  }
  return ReadTransposed(first, count, 0, columns_, into);
}

template <typename T>
absl::Status NpyArray::ReadPiece(int64_t row, int64_t first, int64_t count,
                                 T* into) const {
  if (!fortran_order_) {
    return ReadElements(row * columns_ + first, count, 1, into);
  }
  return ReadTransposed(row, 1, first, count, into);
}

template absl::Status NpyArray::ReadRows(int64_t, int64_t, float*) const;
template absl::Status NpyArray::ReadRows(int64_t, int64_t, double*) const;
template absl::Status NpyArray::ReadPiece(int64_t, int64_t, int64_t,
                                          float*) const;
template absl::Status NpyArray::ReadPiece(int64_t, int64_t, int64_t,
                                          double*) const;

}  // namespace reachmon::trainer
