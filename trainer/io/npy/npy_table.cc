#include <algorithm>
#include <vector>

#include "trainer/core/base/status_macros.h"
#include "trainer/io/npy/npy_array.h"
#include "trainer/io/table/formats.h"

namespace reachmon::trainer {
namespace {

class NpyTable : public Table {
 public:
  explicit NpyTable(NpyArray array) : array_(std::move(array)) {}

  const std::string& name() const override { return array_.name(); }
  int width() const override { return static_cast<int>(array_.columns()); }

  absl::Status Select(absl::Span<const Field> fields) override {
    for (const Field& field : fields) selected_.push_back(field.column);
    return absl::OkStatus();
  }

  absl::StatusOr<bool> Next(double* values) override {
    if (row_ == array_.rows()) return false;
    if (offset_ == block_.size()) {
      const bool spread = array_.fortran_order() && array_.columns() > 1024;
      const int64_t elements = spread ? 1 << 24 : 1 << 17;
      const int64_t rows = std::clamp<int64_t>(elements / array_.columns(), 1,
                                               array_.rows() - row_);
      block_.resize(rows * array_.columns());
      RETURN_IF_ERROR(array_.ReadRows(row_, rows, block_.data()));
      offset_ = 0;
    }
    for (const int column : selected_) *values++ = block_[offset_ + column];
    offset_ += array_.columns();
    ++row_;
    return true;
  }

 private:
  NpyArray array_;
  std::vector<int> selected_;
  std::vector<double> block_;
  size_t offset_ = 0;  // Of the next row in `block_`.
  int64_t row_ = 0;
};

}  // namespace

TableOrError OpenNpyTable(Source source, const TableHints& hints) {
  ASSIGN_OR_RETURN(NpyArray array,
                   NpyArray::Open(std::move(source), hints.row_length));
  return std::make_unique<NpyTable>(std::move(array));
}

}  // namespace reachmon::trainer
