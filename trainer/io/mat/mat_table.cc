#include <algorithm>
#include <array>
#include <cstring>
#include <optional>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/bytes/byte_window.h"
#include "trainer/io/bytes/limits.h"
#include "trainer/io/bytes/scalar.h"
#include "trainer/io/mat/mat5_check.h"
#include "trainer/io/mat/matio_library.h"
#include "trainer/io/table/columns.h"
#include "trainer/io/table/formats.h"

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

// It saturates past the limit.
size_t ElementsOf(const matvar_t& variable) {
  if (variable.rank < 2 || variable.rank > 3 || variable.dims == nullptr)
    return 0;
  double count = 1;
  for (int i = 0; i < variable.rank; ++i)
    count *= static_cast<double>(variable.dims[i]);
  return static_cast<size_t>(std::min(count, 1e18));
}

// Within a struct, matio stops at one without a word. HDF5 never compresses the
// name of a class.
bool HasFunctionHandle(const Source& source) {
  constexpr absl::string_view kClass = "function_handle";
  constexpr int64_t kPiece = 1 << 20;
  ByteWindow window(source);
  for (int64_t offset = 0; offset < source.size(); offset += kPiece) {
    const auto bytes = window.At(offset, kPiece + kClass.size());
    if (bytes.ok() && absl::StrContains(*bytes, kClass)) return true;
  }
  return false;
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
    // matio goes on after HDF5 has refused the file.
    if (!file_ || (IsHdf5() && !LastFault().empty())) return Damaged();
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
    if (IsHdf5() && (!LastFault().empty() || HasFunctionHandle(source_))) {
      left_out_ =
          "in version 7.3, a function handle, an object or damage hides the "
          "variables after it; save the vectors alone, or with -v7";
    } else if (!LastFault().empty()) {
      if (columns_.empty()) return Damaged();
      left_out_ = "they cannot be read";
    }
    if (!left_out_.empty()) {
      absl::Status fault = source_.Error("some variables were left out: " +
                                         Printable(left_out_));
      if (columns_.empty()) return fault;
      reporter.Warn(fault.message());
    }
    if (!columns_.empty()) return absl::OkStatus();
    return source_.Error(
        "the file holds no real vector; save a table's columns as variables, "
        "or write it with writetable");
  }

  const std::string& name() const override { return source_.name(); }

  absl::Status Select(absl::Span<const Field> fields) override {
    selected_.clear();
    row_ = block_end_ = 0;
    for (const Field& field : fields) {
      const Vector& vector = vectors_[field.column];
      const std::string column = Printable(columns_[field.column].name);
      if (ElementsOf(*vector.variable) > kMaxMatElements) {
        return source_.Error(absl::StrCat(
            "\"", column, "\" declares ",
            absl::StrJoin(
                absl::MakeSpan(vector.variable->dims, vector.variable->rank),
                " x "),
            " numbers, and the limit is ", kMaxMatElements));
      }
      rows_ = vector.length();
      selected_.push_back({vector, {}});
    }
    return CheckOneLength(*this, fields);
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
  // More are a picture or a table of results.
  static constexpr size_t kMostSignals = 1'024;

  // The values along one axis of an array, at one place on the others.
  struct Vector {
    matvar_t* variable;
    ScalarType type;
    int axis;
    size_t place;  // Counted as MATLAB does, with the first axis fastest.

    size_t length() const { return variable->dims[axis]; }
  };
  struct Selected {
    Vector vector;
    std::unique_ptr<char[]> bytes;
  };

  void AddColumns(matvar_t& variable, const std::string& path) {
    const size_t count = ElementsOf(variable);
    if (count == 0 || width() > kMaxNamedColumns) return;
    if (variable.class_type == MAT_C_STRUCT)
      return AddFields(variable, count, path);
    RepairClass(variable);
    const std::optional<ScalarType> type = TypeOf(variable);
    // MATLAB keeps the insides of its objects in a variable with no name.
    if (!type || path.empty()) return;
    // Time runs down the rows, unless that would give too many signals.
    // Simulink puts it last in an array of three dimensions.
    const bool is_long =
        variable.dims[0] > 1 && variable.dims[1] <= kMostSignals;
    const int axis = variable.rank == 2 && is_long ? 0 : variable.rank - 1;
    const size_t signals = count / variable.dims[axis];
    if (signals > kMostSignals) {
      return Leave(absl::StrCat(
          "\"", path, "\" has more than ", kMostSignals,
          " signals either way; save those that you need as vectors"));
    }
    for (size_t i = 0; i < signals; ++i) {
      Column& column = columns_.emplace_back();
      column.name = signals == 1 ? path : absl::StrCat(path, "[", i, "]");
      column.length = static_cast<int64_t>(variable.dims[axis]);
      vectors_.push_back({&variable, *type, axis, i});
    }
  }

  void AddFields(matvar_t& variable, size_t count, const std::string& path) {
    char* const* names = matio_.field_names(&variable);
    if (variable.data == nullptr || names == nullptr || count > kMostSignals)
      return;
    for (size_t element = 0; element < count; ++element) {
      const std::string owner =
          count == 1 ? path : absl::StrCat(path, "[", element, "]");
      for (size_t i = 0; i < matio_.field_count(&variable); ++i) {
        if (names[i] == nullptr) continue;
        if (matvar_t* const field = matio_.field(&variable, i, element))
          AddColumns(*field, absl::StrCat(owner, ".", names[i]));
      }
    }
  }

  void Leave(std::string cause) {
    if (left_out_.empty()) left_out_ = std::move(cause);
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
    const int place = static_cast<int>(vector.place);
    if (!IsHdf5()) {
      const int signals =
          static_cast<int>(ElementsOf(*vector.variable) / rows_);
      const int first = vector.axis == 0 ? place * static_cast<int>(rows_) + row
                                         : place + signals * row;
      return matio_.read_linear(file_.get(), vector.variable, into, first,
                                vector.axis == 0 ? 1 : signals, count) == 0;
    }
    const int height = static_cast<int>(vector.variable->dims[0]);
    std::array<int, 3> start = {place % height, place / height, 0};
    if (vector.axis == 0) start[1] = place;
    std::array<int, 3> stride = {1, 1, 1};
    std::array<int, 3> edge = {1, 1, 1};
    start[vector.axis] = row;
    edge[vector.axis] = count;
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
  std::string left_out_;  // Why, for the first.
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
