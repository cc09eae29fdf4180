// NumPy's ZIP archive of arrays.
#include <minizip/unzip.h>

#include <algorithm>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/expanded.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/npy/npy_array.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/table/formats.h"

namespace reachmon::trainer {
namespace {

absl::Status DamagedArchive(const Source& archive) {
  return archive.Error(
      "the ZIP archive is damaged or cut off; save it again, and an .xlsx "
      "sheet as CSV");
}

// The archive's current member, which is open.
class MemberStream : public ByteStream {
 public:
  MemberStream(const Source& archive, unzFile zip)
      : archive_(archive), zip_(zip) {}

  absl::StatusOr<size_t> Read(char* into, size_t size) override {
    if (ended_ || size == 0) return 0;
    const int count = unzReadCurrentFile(zip_, into, size);
    ended_ = count != static_cast<int>(size);
    // Closing checks the checksum.
    if (count < 0 || (ended_ && unzCloseCurrentFile(zip_) != UNZ_OK))
      return DamagedArchive(archive_);
    return count;
  }

 private:
  const Source& archive_;
  unzFile zip_;
  bool ended_ = false;
};

class NpzTable : public Table {
 public:
  explicit NpzTable(Source source) : source_(std::move(source)) {}

  absl::Status Open() {
    RETURN_IF_ERROR(source_.AllowRandomAccess());
    zip_.reset(unzOpen64(source_.ReopenPath().c_str()));
    if (!zip_) return DamagedArchive(source_);
    uint64_t expanded = 0;
    int code = unzGoToFirstFile(zip_.get());
    for (; code == UNZ_OK; code = unzGoToNextFile(zip_.get())) {
      unz_file_info64 info = {};
      char file[kMaxTopicNameBytes + 1] = {};
      code = unzGetCurrentFileInfo64(zip_.get(), &info, file, sizeof file - 1,
                                     nullptr, 0, nullptr, 0);
      absl::string_view array = file;
      if (code != UNZ_OK) break;
      if (!absl::ConsumeSuffix(&array, ".npy")) continue;
      expanded += std::min<uint64_t>(info.uncompressed_size, INT64_MAX);
      RETURN_IF_ERROR(CheckExpansion(source_, source_.size(), expanded));
      if (members_.size() == kMaxTopics)
        return source_.Error(
            absl::StrCat("there are more than ", kMaxTopics, " arrays"));
      members_.push_back({std::string(array), unzGetOffset64(zip_.get())});
    }
    if (code != UNZ_END_OF_LIST_OF_FILE) return DamagedArchive(source_);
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
    if (unzSetOffset64(zip_.get(), members_[member].offset) != UNZ_OK ||
        unzOpenCurrentFile(zip_.get()) != UNZ_OK) {
      return DamagedArchive(source_);
    }
    return Source::FromStream(
        absl::StrCat(name(), ": ", Printable(members_[member].name)),
        source_.path(), std::make_unique<MemberStream>(source_, zip_.get()));
  }

  // Archives often hold settings and pictures too, which do no harm.
  absl::Status FindColumns(Reporter& reporter) {
    for (size_t member = 0; member < members_.size(); ++member) {
      const absl::StatusOr<NpyArray> array = OpenArray(member);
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
  struct Member {
    std::string name;
    uint64_t offset;
  };
  struct OpenMember {
    std::unique_ptr<Table> table;
    std::vector<double> row;
  };

  absl::StatusOr<NpyArray> OpenArray(size_t member) const {
    ASSIGN_OR_RETURN(Source source, Extract(member));
    return NpyArray::Open(std::move(source));
  }

  Source source_;
  std::unique_ptr<void, int (*)(unzFile)> zip_{nullptr, unzClose};
  std::vector<Member> members_;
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
