// NumPy's ZIP archive of arrays.
#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/npy/npy_array.h"
#include "trainer/io/npy/zip_archive.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/table/formats.h"

namespace reachmon::trainer {
namespace {

class NpzTable : public Table {
 public:
  explicit NpzTable(Source source) : source_(std::move(source)) {}

  absl::Status Open() {
    RETURN_IF_ERROR(source_.AllowRandomAccess());
    ASSIGN_OR_RETURN(std::vector<ZipMember> files, ListZip(source_));
    uint64_t expanded = 0;
    for (ZipMember& file : files) {
      absl::string_view array = file.name;
      if (!absl::ConsumeSuffix(&array, ".npy")) continue;
      file.name.resize(array.size());
      expanded += std::min<uint64_t>(file.size, INT64_MAX);
      RETURN_IF_ERROR(CheckExpansion(source_, source_.size(), expanded));
      members_.push_back(std::move(file));
    }
    if (!members_.empty()) return absl::OkStatus();
    return source_.Error(
        "the file is a ZIP archive with no NumPy array, such as .xlsx; save "
        "the sheet as CSV");
  }

  // As numpy.savez(file, array) writes it.
  bool is_one_unnamed_array() const {
    return members_.size() == 1 && members_[0].name == "arr_0";
  }

  absl::StatusOr<Source> Extract(size_t member) const {
    return OpenZipMember(
        source_, members_[member],
        absl::StrCat(name(), ": ", Printable(members_[member].name)));
  }

  // Archives often hold settings and pictures too, which do no harm.
  absl::Status FindColumns(Reporter& reporter) {
    for (size_t member = 0; member < members_.size(); ++member) {
      ASSIGN_OR_RETURN(Source start, Extract(member));
      const absl::StatusOr<NpyArray> array = NpyArray::Peek(std::move(start));
      if (!array.ok()) {
        reporter.Note(absl::StrCat("Left out ", array.status().message()));
        continue;
      }
      if (width() + array->columns() > kMaxNamedColumns) {
        return source_.Error(absl::StrCat("the file has more than ",
                                          kMaxNamedColumns, " columns"));
      }
      for (int i = 0; i < array->columns(); ++i) {
        Column& column = columns_.emplace_back();
        column.name = members_[member].name;
        if (array->columns() > 1) absl::StrAppend(&column.name, "[", i, "]");
        column.length = array->rows();
        places_.emplace_back(member, i);
      }
    }
    if (width() > 0) return absl::OkStatus();
    return source_.Error("no array has numbers in one or two dimensions");
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Select(absl::Span<const Field> fields) override {
    std::map<size_t, std::vector<Field>> by_member;
    order_.clear();
    arrays_.clear();
    RETURN_IF_ERROR(CheckOneLength(*this, fields));
    for (const Field& field : fields) {
      const auto [member, index] = places_[field.column];
      order_.emplace_back(member, by_member[member].size());
      by_member[member].push_back({index});
    }
    for (const auto& [member, own] : by_member) {
      ASSIGN_OR_RETURN(Source source, Extract(member));
      ASSIGN_OR_RETURN(arrays_[member].table,
                       OpenNpyTable(std::move(source), {}));
      RETURN_IF_ERROR(arrays_[member].table->Select(own));
      arrays_[member].row.resize(own.size());
    }
    return absl::OkStatus();
  }

  absl::StatusOr<bool> Next(double* values) override {
    for (auto& [member, array] : arrays_) {
      ASSIGN_OR_RETURN(const bool more, array.table->Next(array.row.data()));
      if (!more) return false;
    }
    for (const auto& [member, index] : order_)
      *values++ = arrays_[member].row[index];
    return true;
  }

 private:
  struct OpenMember {
    std::unique_ptr<Table> table;
    std::vector<double> row;
  };

  Source source_;
  std::vector<ZipMember> members_;
  // A member and a position in it: for each column, and for each field.
  std::vector<std::pair<size_t, int>> places_;
  std::vector<std::pair<size_t, size_t>> order_;
  std::map<size_t, OpenMember> arrays_;
};

}  // namespace

TableOrError OpenNpzTable(Source source, const TableHints& hints,
                          Reporter& reporter) {
  auto table = std::make_unique<NpzTable>(std::move(source));
  RETURN_IF_ERROR(table->Open());
  if (table->is_one_unnamed_array()) {
    ASSIGN_OR_RETURN(Source array, table->Extract(0));
    return OpenNpyTable(std::move(array), hints);
  }
  RETURN_IF_ERROR(table->FindColumns(reporter));
  return table;
}

}  // namespace reachmon::trainer
