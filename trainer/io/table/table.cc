#include "trainer/io/table/table.h"

#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/decompress.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/npy/npy_array.h"
#include "trainer/io/table/formats.h"

namespace reachmon::trainer {
namespace {

struct ForeignFormat {
  absl::string_view magic;
  absl::string_view advice;
};

constexpr ForeignFormat kForeignFormats[] = {
    {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
    {"BZh91AY", "compressed; pipe it through bzcat and name the file -"},
    {"\xFD\x37zXZ", "compressed; pipe it through xzcat and name the file -"},
    {"\x89HDF", "HDF5 but not a MATLAB file; export it as CSV or .npy"},
    {"PAR1\x15", "Parquet; export it as CSV"},
    {"Octave-1-", "in Octave's own format; save it with `save -v7`"},
    {"\x80\x04\x95", "a Python pickle, which is never read; use CSV or .npy"},
    {"\x80\x05\x95", "a Python pickle, which is never read; use CSV or .npy"},
};

// An object begins with a name in quotes and a colon, which no header does.
bool IsJson(absl::string_view head) {
  const auto take = [&head](absl::string_view start) {
    head = absl::StripLeadingAsciiWhitespace(head);
    return absl::ConsumePrefix(&head, start);
  };
  take("\xEF\xBB\xBF");
  take("[");
  if (!take("{") || !take("\"")) return false;
  head.remove_prefix(std::min(head.find('"'), head.size()));
  return take("\"") && take(":");
}

// Version 4 starts with its first variable: a type of four decimal digits, two
// sizes, a flag, and the length of a name that ends in a zero.
bool IsMat4(absl::string_view head, bool big_endian) {
  constexpr size_t kNameAt = 20;
  if (head.size() < kNameAt) return false;
  const auto word = [&](size_t i) {
    return LoadScalar<uint32_t>(&head[4 * i], big_endian);
  };
  const uint32_t type = word(0) - (big_endian ? 1000 : 0);
  const absl::string_view name = head.substr(kNameAt, word(4));
  return type <= 52 && type % 10 <= 2 && word(3) <= 1 && name.size() > 1 &&
         name.find('\0') == word(4) - 1 && absl::ascii_isalpha(name[0]);
}

// A text file may begin with the word MATLAB too, but has no byte-order mark
// at the end of a 128-byte header.
bool IsMat(const Source& source) {
  const absl::string_view head = source.head();
  if (head.size() >= 128) {
    const absl::string_view tail = head.substr(124, 4);
    if ((absl::EndsWith(tail, "IM") && tail[0] == '\0') ||
        (absl::EndsWith(tail, "MI") && tail[1] == '\0')) {
      return true;
    }
  }
  if (IsMat4(head, false) || IsMat4(head, true)) return true;
  return absl::EndsWithIgnoreCase(source.name(), ".mat") &&
         (absl::StrContains(head, '\0') || absl::StartsWith(head, "MATLAB"));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Table>> OpenTable(const std::string& path,
                                                 const TableHints& hints,
                                                 Reporter& reporter) {
  if (std::error_code absent;
      path != "-" && std::filesystem::is_directory(path, absent))
    return OpenFolder(path, hints, reporter);
  ASSIGN_OR_RETURN(Source source, OpenExpanded(path));
  if (CodecOf(source.head()))
    return source.Error("the file is compressed twice; decompress it once");
  if (IsBag(source)) return OpenBagTable(std::move(source), hints, reporter);
  if (absl::StartsWith(source.head(), "\xA3\x95"))
    return OpenDataflashTable(std::move(source), hints, reporter);
  if (absl::StartsWith(source.head(), "PK\x03\x04"))
    return OpenNpzTable(std::move(source), hints, reporter);
  if (NpyArray::Recognises(source)) {
    return OpenNpyTable(std::move(source), hints);
  }
  if (absl::StartsWith(source.head(), "ULog\x01\x12\x35")) {
    return OpenUlogTable(std::move(source), hints, reporter);
  }
  for (const ForeignFormat& format : kForeignFormats) {
    if (absl::StartsWith(source.head(), format.magic)) {
      return source.Error(absl::StrCat("the file is ", format.advice));
    }
  }
  if (absl::StartsWith(source.head(), "# Created by Octave") &&
      absl::StrContains(source.head(), "# name: "))
    return source.Error(
        "the file is in Octave's text format; save it with `save -v7`");
  if (IsJson(source.head()))
    return source.Error(
        "the file is JSON, not a table; a fence goes with option `fence`, and "
        "a log must be exported as CSV");
  if (IsMat(source)) return OpenMatTable(std::move(source), reporter);
  if (IsTlog(source)) return OpenTlogTable(std::move(source), hints, reporter);
  return OpenTextTable(std::move(source), hints, reporter);
}

}  // namespace reachmon::trainer
