#include "trainer/io/npy/npy_stream.h"

#include <utility>
#include <vector>

#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/npy/npy_array.h"

namespace reachmon::trainer {
namespace {

class ArrayStream : public RowStream {
 public:
  explicit ArrayStream(std::vector<NpyArray> arrays)
      : arrays_(std::move(arrays)) {}

  Index rows() const override {
    Index total = 0;
    for (const NpyArray& array : arrays_) total += array.rows();
    return total;
  }
  bool IsSinglePrecision(Index row) const override {
    return Locate(row).first->type().bytes <= 4;
  }
  absl::Status Read(Index row, Part part,
                    absl::Span<float> into) const override {
    return ReadAs(row, part, into);
  }
  absl::Status Read(Index row, Part part,
                    absl::Span<double> into) const override {
    return ReadAs(row, part, into);
  }

 private:
  std::pair<const NpyArray*, Index> Locate(Index row) const {
    const NpyArray* array = arrays_.data();
    while (row >= array->rows()) row -= (array++)->rows();
    return {array, row};
  }

  template <typename Scalar>
  absl::Status ReadAs(Index row, Part part, absl::Span<Scalar> into) const {
    const auto [array, own_row] = Locate(row);
    const auto states = static_cast<Index>(into.size());
    return array->ReadPiece(own_row, part == Part::kNext ? states : 0, states,
                            into.data());
  }

  std::vector<NpyArray> arrays_;
};

}  // namespace

absl::StatusOr<std::unique_ptr<RowStream>> StreamArrays(
    absl::Span<const std::string> paths, Index states) {
  std::vector<NpyArray> arrays;
  for (const std::string& path : paths) {
    ASSIGN_OR_RETURN(NpyArray array, NpyArray::Open(path));
    if (array.columns() != 2 * states) {
      return Invalid(path, " has ", array.columns(),
                     " columns, but `state_count: ", states, "` needs ",
                     2 * states, ": the state, then the next state");
    }
    arrays.push_back(std::move(array));
  }
  return std::make_unique<ArrayStream>(std::move(arrays));
}

}  // namespace reachmon::trainer
