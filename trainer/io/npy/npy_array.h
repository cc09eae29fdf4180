#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "trainer/io/bytes/scalar.h"
#include "trainer/io/bytes/source.h"

namespace reachmon::trainer {

// Random access to a NumPy .npy array of one or two dimensions. Nothing is
// mapped or cached, so resident memory is only the caller's buffers.
class NpyArray {
 public:
  static bool Recognises(const Source& source);
  static absl::StatusOr<NpyArray> Open(const std::string& path);
  // A one-dimensional array is a column, unless its length is `row_length`.
  static absl::StatusOr<NpyArray> Open(Source source, int64_t row_length = 0);
  // From the first bytes alone. The result has its shape, but cannot be read.
  static absl::StatusOr<NpyArray> Peek(Source source, int64_t row_length = 0);

  const std::string& name() const { return source_.name(); }
  int64_t rows() const { return rows_; }
  int64_t columns() const { return columns_; }
  ScalarType type() const { return type_; }
  // Then each row is spread over the whole file: read many at once.
  bool fortran_order() const { return fortran_order_; }

  // Both calls take float or double, and are safe from several threads. Where
  // the array is in C order and of that very type, they are one read straight
  // into `into`.

  // Whole rows [first, first + count), one after another.
  template <typename T>
  absl::Status ReadRows(int64_t first, int64_t count, T* into) const;
  // Columns [first, first + count) of one row: a piece that can stay in cache.
  template <typename T>
  absl::Status ReadPiece(int64_t row, int64_t first, int64_t count,
                         T* into) const;

 private:
  explicit NpyArray(Source source) : source_(std::move(source)) {}

  // Consecutive elements of the file, to every `stride`th place of `into`.
  template <typename T>
  absl::Status ReadElements(int64_t first, int64_t count, int64_t stride,
                            T* into) const;

  // A block of an array in Fortran order.
  template <typename T>
  absl::Status ReadTransposed(int64_t first_row, int64_t rows,
                              int64_t first_column, int64_t columns,
                              T* into) const;

  Source source_;
  ScalarType type_;
  bool fortran_order_ = false;
  int64_t rows_ = 0;
  int64_t columns_ = 0;
  int64_t data_offset_ = 0;
};

}  // namespace reachmon::trainer
