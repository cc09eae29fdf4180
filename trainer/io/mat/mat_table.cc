

#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/mat/mat5_check.h"
#include "trainer/io/mat/matio_library.h"
#include "trainer/io/table/formats.h"
#include "trainer/io/table/limits.h"
#include "trainer/io/table/scalar.h"

namespace reachmon::trainer {
namespace {

// matio tells of damaged data only through its log, and then carries on.
std::string& LastFault() {
  thread_local std::string fault;
  return fault;
}

// NOLINTNEXTLINE(readability-non-const-parameter): matio's signature.
void RecordFault(int level, char* message) {
  if (level <= MATIO_LOG_LEVEL_CRITICAL)
    LastFault().assign(message, std::strcspn(message, "\n"));
}

std::optional<ScalarType> TypeOf(const matvar_t& variable) {
  if (variable.isComplex != 0) return std::nullopt;
  switch (variable.class_type) {
    case MAT_C_DOUBLE:
      return ScalarType{ScalarType::kFloat, 8};
    case MAT_C_SINGLE:
      return ScalarType{ScalarType::kFloat, 4};
    case MAT_C_INT8:
      return ScalarType{ScalarType::kSigned, 1};
    case MAT_C_INT16:
      return ScalarType{ScalarType::kSigned, 2};
    case MAT_C_INT32:
      return ScalarType{ScalarType::kSigned, 4};
    case MAT_C_INT64:
      return ScalarType{ScalarType::kSigned, 8};
    case MAT_C_UINT8:
      return ScalarType{ScalarType::kUnsigned, 1};
    case MAT_C_UINT16:
      return ScalarType{ScalarType::kUnsigned, 2};
    case MAT_C_UINT32:
      return ScalarType{ScalarType::kUnsigned, 4};
    case MAT_C_UINT64:
      return ScalarType{ScalarType::kUnsigned, 8};
    default:
      return std::nullopt;
  }
}

class MatTable : public Table {
 public:
  MatTable(Source source, const MatioLibrary& matio)
      : source_(std::move(source)),
        matio_(matio),
        file_(nullptr, matio.close) {}

  absl::Status Open(Reporter& reporter) {
    RETURN_IF_ERROR(source_.AllowRandomAccess());
    matio_.set_log("reachmon", RecordFault);
    LastFault().clear();
    file_.reset(matio_.open(source_.ReopenPath().c_str(), MAT_ACC_RDONLY));
    if (!file_ && source_.is_copy()) {
      return source_.Error(
          "this MATLAB file cannot be read from a pipe; give its path");
    }
    if (!file_) return Damaged();
    if (matio_.version(file_.get()) == MAT_FT_MAT5 && !IsSoundMat5(source_)) {
      return Damaged();
    }
    while (matvar_t* variable = matio_.next_variable(file_.get())) {
      variables_.emplace_back(variable, matio_.free_variable);
      if (variable->name != nullptr) AddColumns(*variable, variable->name);
      if (columns_.size() > kMaxNamedColumns) {
        return source_.Error(absl::StrCat("the file has more than ",
                                          kMaxNamedColumns, " columns"));
      }
    }
    if (!columns_.empty() && !LastFault().empty()) {
      reporter.Warn(
          source_.Error("some variables cannot be read, and were left out")
              .message());
    }
    if (!columns_.empty()) return absl::OkStatus();
    if (!LastFault().empty()) return Damaged();
    return source_.Error(
        "the file holds no real vector; save a table's columns as variables, "
        "or write it with writetable");
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Select(absl::Span<const Field> fields) override {
    for (const Field& field : fields) {
      const Vector& vector = vectors_[field.column];
      const std::string column = Printable(columns_[field.column].name);
      const size_t* dims = vector.variable->dims;
      if (dims[0] > kMaxMatElements / dims[1]) {
        return source_.Error(
            absl::StrCat("\"", column, "\" declares ", dims[0], " x ", dims[1],
                         " numbers, and the limit is ", kMaxMatElements));
      }
      if (!selected_.empty() && vector.length() != rows_) {
        return source_.Error(absl::StrCat(
            "\"", column, "\" has ", vector.length(), " values, but \"",
            Printable(columns_[fields[0].column].name), "\" has ", rows_,
            "; give every column the same length"));
      }
      rows_ = vector.length();
      selected_.push_back({vector, {}});
    }
    return absl::OkStatus();
  }

  absl::StatusOr<bool> Next(double* values) override {
    if (row_ == rows_) return false;
    if (row_ == block_end_) RETURN_IF_ERROR(ReadBlock());
    for (const auto& [vector, bytes] : selected_) {
      *values++ = DecodeScalar(
          vector.type, bytes.get() + (row_ - block_begin_) * vector.type.bytes);
    }
    ++row_;
    return true;
  }

 private:
  // A row vector, or one column of a matrix.
  struct Vector {
    matvar_t* variable;
    ScalarType type;
    int column;

    bool is_row() const { return variable->dims[0] == 1; }
    size_t length() const { return variable->dims[is_row() ? 1 : 0]; }
  };
  struct Selected {
    Vector vector;
    std::unique_ptr<char[]> bytes;
  };

  void AddColumns(matvar_t& variable, const std::string& path) {
    if (variable.rank != 2 || variable.dims == nullptr ||
        variable.dims[0] == 0 || variable.dims[1] == 0) {
      return;
    }
    if (variable.class_type == MAT_C_STRUCT) {
      if (variable.dims[0] != 1 || variable.dims[1] != 1 ||
          variable.data == nullptr) {
        return;
      }
      char* const* names = matio_.field_names(&variable);
      for (size_t i = 0; i < matio_.field_count(&variable); ++i) {
        matvar_t* field = matio_.field(&variable, i, 0);
        if (field == nullptr || names == nullptr || names[i] == nullptr)
          continue;
        AddColumns(*field, absl::StrCat(path, ".", names[i]));
      }
      return;
    }
    RepairClass(variable);
    const std::optional<ScalarType> type = TypeOf(variable);
    // MATLAB keeps the insides of its objects in a variable with no name.
    if (!type || path.empty()) return;
    // A wider matrix is an image or a table of results, not a set of signals.
    constexpr size_t kWidestMatrix = 1'024;
    const bool is_vector = variable.dims[0] == 1 || variable.dims[1] == 1;
    if (!is_vector && variable.dims[1] > kWidestMatrix) return;
    for (int i = 0; i < (is_vector ? 1 : static_cast<int>(variable.dims[1]));
         ++i) {
      columns_.push_back(
          {is_vector ? path : absl::StrCat(path, "[", i, "]"), ""});
      vectors_.push_back({&variable, *type, i});
    }
  }

  // Blocks are large, since a compressed variable is inflated from its start
  // for each.
  absl::Status ReadBlock() {
    constexpr size_t kBlockValues = 16 << 20;
    const size_t rows = std::min(kBlockValues / selected_.size(), rows_ - row_);
    for (auto& [vector, bytes] : selected_) {
      // Not zeroed, so that a size that is only declared takes no memory.
      if (!bytes) bytes.reset(new char[rows * vector.type.bytes]);
      LastFault().clear();
      if (!ReadValues(vector, static_cast<int>(rows), bytes.get()) ||
          !LastFault().empty()) {
        return Damaged();
      }
    }
    block_begin_ = row_;
    block_end_ = row_ + rows;
    return absl::OkStatus();
  }

  // From `row_` on. Before version 7.3, matio's slab reader ignores where a
  // slab of whole columns starts; in 7.3 its linear reader is slow.
  bool ReadValues(const Vector& vector, int count, char* into) const {
    const int row = static_cast<int>(row_);
    if (!IsHdf5()) {
      return matio_.read_linear(file_.get(), vector.variable, into,
                                vector.column * static_cast<int>(rows_) + row,
                                1, count) == 0;
    }
    std::array<int, 2> start = {row, vector.column};
    std::array<int, 2> stride = {1, 1};
    std::array<int, 2> edge = {count, 1};
    if (vector.is_row()) {
      std::swap(start[0], start[1]);
      std::swap(edge[0], edge[1]);
    }
    return matio_.read_slab(file_.get(), vector.variable, into, start.data(),
                            stride.data(), edge.data()) == 0;
  }

  bool IsHdf5() const { return matio_.version(file_.get()) == MAT_FT_MAT73; }

  // matio does not recognise the class names that h5py writes, but HDF5 turns
  // any numbers into doubles. In MATLAB's own files, a variable of no known
  // class is the handle of an object.
  void RepairClass(matvar_t& variable) const {
    const absl::string_view header = source_.head().substr(0, kMatHeaderBytes);
    if (variable.class_type == MAT_C_EMPTY && IsHdf5() &&
        (absl::StrContains(header, "Python") ||
         !absl::StrContains(header, "Platform"))) {
      variable.class_type = MAT_C_DOUBLE;
      variable.data_type = MAT_T_DOUBLE;
    }
  }

  absl::Status Damaged() const {
    return source_.Error(absl::StrCat(
        "the MATLAB file is damaged or cut off; save it again",
        LastFault().empty() ? ""
                            : absl::StrCat(" (", Printable(LastFault()), ")")));
  }

  Source source_;
  const MatioLibrary& matio_;
  std::unique_ptr<mat_t, int (*)(mat_t*)> file_;
  std::vector<std::unique_ptr<matvar_t, void (*)(matvar_t*)>> variables_;
  std::vector<Vector> vectors_;  // One for each column.
  std::vector<Selected> selected_;
  size_t rows_ = 0;
  size_t row_ = 0;
  size_t block_begin_ = 0;
  size_t block_end_ = 0;
};

}  // namespace

TableOrError OpenMatTable(Source source, Reporter& reporter) {
  const absl::StatusOr<const MatioLibrary*> matio = MatioLibrary::Load();
  if (!matio.ok()) return source.Error(matio.status().message());
  auto table = std::make_unique<MatTable>(std::move(source), **matio);
  RETURN_IF_ERROR(table->Open(reporter));
  return table;
}

}  // namespace reachmon::trainer
