#include "trainer/io/table/table.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/npy/npy_array.h"
#include "trainer/io/table/formats.h"

namespace reachmon::trainer {
namespace {

struct ForeignFormat {
  absl::string_view magic;
  absl::string_view advice;
};

constexpr ForeignFormat kForeignFormats[] = {
    {"PK\x03\x04",
     "a ZIP archive, such as .xlsx or .npz; save the sheet as CSV or the array "
     "as .npy"},
    {"\xD0\xCF\x11\xE0", "an Excel workbook; save the sheet as CSV"},
    {"\x1F\x8B", "compressed; pipe it through zcat and name the file -"},
    {"\x28\xB5\x2F\xFD",
     "compressed; pipe it through zstdcat and name the file -"},
    {"\xFD\x37zXZ", "compressed; pipe it through xzcat and name the file -"},
    {"\x89HDF", "HDF5 but not a MATLAB file; export it as CSV or .npy"},
    {"PAR1\x15", "Parquet; export it as CSV"},
    {"#ROSBAG", "a ROS bag; export a topic with `rostopic echo -p`"},
    {"\x89MCAP", "a ROS 2 bag; export a topic as CSV"},
    {"SQLite format", "a database or a ROS 2 bag; export it as CSV"},
    {"\x80\x04\x95", "a Python pickle, which is never read; use CSV or .npy"},
    {"\x80\x05\x95", "a Python pickle, which is never read; use CSV or .npy"},
};

// A text file may begin with the word MATLAB too, but has no byte-order mark
// at the end of a 128-byte header. Version 4 has no header at all.
bool IsMat(const Source& source) {
  const absl::string_view head = source.head();
  if (head.size() >= 128) {
    const absl::string_view tail = head.substr(124, 4);
    if ((absl::EndsWith(tail, "IM") && tail[0] == '\0') ||
        (absl::EndsWith(tail, "MI") && tail[1] == '\0')) {
      return true;
    }
  }
  return absl::EndsWithIgnoreCase(source.name(), ".mat") &&
         (absl::StrContains(head, '\0') || absl::StartsWith(head, "MATLAB"));
}

}  // namespace

absl::StatusOr<std::unique_ptr<Table>> OpenTable(const std::string& path,
                                                 const TableHints& hints,
                                                 Reporter& reporter) {
  ASSIGN_OR_RETURN(Source source, Source::Open(path));
  if (NpyArray::Recognises(source)) {
    return OpenNpyTable(std::move(source), hints);
  }
  if (absl::StartsWith(source.head(), "ULog\x01\x12\x35")) {
    return OpenUlogTable(std::move(source), reporter);
  }
  for (const ForeignFormat& format : kForeignFormats) {
    if (absl::StartsWith(source.head(), format.magic)) {
      return source.Error(absl::StrCat("the file is ", format.advice));
    }
  }
  if (IsMat(source)) return OpenMatTable(std::move(source), reporter);
  return OpenTextTable(std::move(source), hints, reporter);
}

}  // namespace reachmon::trainer
