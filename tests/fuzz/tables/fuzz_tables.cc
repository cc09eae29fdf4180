// Reads any bytes as a data file, to the last row.
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <vector>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/mat/mat5_check.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/table/formats.h"

namespace reachmon::trainer {

// Only the check that comes before matio, which has fuzzers of its own.
TableOrError OpenMatTable(Source source, Reporter& /*reporter*/) {
  RETURN_IF_ERROR(source.AllowRandomAccess());
  return source.Error(IsSoundMat5(source) ? "sound" : "damaged");
}

namespace {

void Require(bool condition) {
  if (!condition) std::abort();
}

void ReadAll(const std::string& path, size_t size) {
  Reporter reporter;
  // The size picks what is asked, so that each way meets every file in time.
  TableHints hints = {
      {"x", "y"}, 2, {"/probe.ranges[3]", "/probe.parts[0].names[2]"}};
  if (size % 3 == 0) hints = {};
  const TableOrError opened = OpenTable(path, hints, reporter);
  if (!opened.ok()) return;
  Table& table = **opened;
  Require(table.width() > 0);
  ColumnFinder(table).Find("x").IgnoreError();

  if (size % 6 == 0) return table.Summarise().IgnoreError();

  constexpr int kMostFields = 8;
  std::vector<Field> fields;
  const int count = std::min(table.width(), kMostFields);
  fields.reserve(count);
  for (int i = 0; i < count; ++i) {
    fields.push_back(
        {static_cast<int>(
             (size / 6 + i * (table.width() - 1) / std::max(count - 1, 1)) %
             table.width()),
         static_cast<Field::Kind>((size + i) % (Field::kSurvey + 1))});
  }
  if (!table.Select(fields).ok()) return;
  std::vector<double> row(fields.size());
  for (size_t rows = 1; table.Next(row.data()).value_or(false); ++rows) {
    if (rows > size) return;  // It was compressed, and more would only be slow.
    table.Text(0);
    table.Omits(0);
  }
}

}  // namespace
}  // namespace reachmon::trainer

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using reachmon::trainer::Require;
  static const int file = memfd_create("input", 0);
  Require(ftruncate(file, 0) == 0);
  Require(pwrite(file, data, size, 0) == static_cast<ssize_t>(size));
  reachmon::trainer::ReadAll(absl::StrCat("/dev/fd/", file), size);
  return 0;
}
