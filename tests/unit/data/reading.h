#pragma once

#include <algorithm>
#include <cstring>
#include <memory>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "tests/support/expect_has.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"
#include "trainer/io/table/columns.h"

namespace reachmon::trainer {

class Reading : public testing::Test {
 protected:
  // The rows as "1 2|3 4", with ! before a row that follows a break; or the
  // error's message.
  std::string ReadPath(const std::string& path,
                       const std::vector<std::string>& names,
                       Field::Kind kind = Field::kNumber) {
    reporter_ = std::make_unique<Reporter>();
    const absl::StatusOr<std::string> rows = Rows(path, names, kind);
    return rows.ok() ? *rows : std::string(rows.status().message());
  }
  std::string Read(absl::string_view bytes,
                   const std::vector<std::string>& names = {"x", "y"},
                   Field::Kind kind = Field::kNumber) {
    return ReadPath(workspace_.Write("data", bytes), names, kind);
  }
  static std::string Written(absl::string_view name) {
    return *ReadFile(test::WrittenLog(name), 1 << 20);
  }
  std::string Warnings() const {
    return absl::StrJoin(reporter_->warnings(), "\n");
  }

  test::Workspace workspace_;

 private:
  absl::StatusOr<std::string> Rows(const std::string& path,
                                   const std::vector<std::string>& names,
                                   Field::Kind kind) {
    ASSIGN_OR_RETURN(const auto table, OpenTable(path, {names}, *reporter_));
    ColumnFinder finder(*table);
    std::vector<Field> fields;
    for (const std::string& name : names) {
      ASSIGN_OR_RETURN(const int column, finder.Find(name));
      fields.push_back({column, kind});
    }
    RETURN_IF_ERROR(table->Select(fields));
    std::vector<std::string> rows;
    std::vector<double> row(fields.size());
    while (true) {
      ASSIGN_OR_RETURN(const bool more, table->Next(row.data()));
      if (!more) return absl::StrJoin(rows, "|");
      rows.push_back(
          (table->AfterBreak() ? "!" : "") +
          absl::StrJoin(row, " ", [](std::string* out, double value) {
            absl::StrAppendFormat(out, "%.13g", value);
          }));
    }
  }

  std::unique_ptr<Reporter> reporter_;
};

template <typename T>
std::string Bytes(std::initializer_list<T> values, bool big_endian = false) {
  std::string bytes;
  for (const T value : values) {
    std::string one(sizeof(T), '\0');
    std::memcpy(one.data(), &value, sizeof(T));
    if (big_endian) std::reverse(one.begin(), one.end());
    bytes += one;
  }
  return bytes;
}

}  // namespace reachmon::trainer
