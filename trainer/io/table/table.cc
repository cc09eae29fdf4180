#include "trainer/io/table/table.h"

#include <filesystem>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/decompress.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/npy/npy_array.h"
#include "trainer/io/table/foreign.h"
#include "trainer/io/table/formats.h"

namespace reachmon::trainer {
namespace {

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
  if (IsDataflash(source))
    return OpenDataflashTable(std::move(source), hints, reporter);
  if (absl::StartsWith(source.head(), "PK\x03\x04"))
    return OpenNpzTable(std::move(source), hints, reporter);
  if (NpyArray::Recognises(source)) {
    return OpenNpyTable(std::move(source), hints);
  }
  if (absl::StartsWith(source.head(), "ULog\x01\x12\x35")) {
    return OpenUlogTable(std::move(source), hints, reporter);
  }
  if (IsCrazyflieLog(source))
    return OpenCrazyflieTable(std::move(source), hints, reporter);
  RETURN_IF_ERROR(RefuseForeignFormat(source));
  if (IsMat(source)) return OpenMatTable(std::move(source), reporter);
  if (IsTlog(source)) return OpenTlogTable(std::move(source), hints, reporter);
  return OpenTextTable(std::move(source), hints, reporter);
}

}  // namespace reachmon::trainer
