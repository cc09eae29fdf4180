#pragma once

#include <optional>

#include "trainer/core/base/matrix.h"

// Large dense algebra on every core, at the processor's full vector width. The
// tiles have fixed sizes, so results do not depend on the thread count.
namespace reachmon::trainer {

using ConstView = Eigen::Ref<const Matrix>;
using ConstViewF = Eigen::Ref<const MatrixF>;

enum class Form {
  kPlain,             // a b
  kFirstTransposed,   // a' b
  kSecondTransposed,  // a b'
};

// Which entries of a symmetric result are wanted. With kLower, those above the
// diagonal are left in no defined state.
enum class Part { kAll, kLower };

// c += scale * (a times b, in the given form).
void AddProduct(const ConstView& a, const ConstView& b, Form form, double scale,
                Eigen::Ref<Matrix> c, Part part = Part::kAll);
void AddProduct(const ConstViewF& a, const ConstViewF& b, Form form,
                float scale, Eigen::Ref<MatrixF> c, Part part = Part::kAll);

Matrix Product(const ConstView& a, const ConstView& b,
               Form form = Form::kPlain);

// a' a.
Matrix Gram(const ConstView& a);

// A = L L'.
class Cholesky {
 public:
  // Reads the lower triangle. Nothing if it is not positive definite.
  static std::optional<Cholesky> Factor(Matrix matrix);

  // inverse(A) b.
  Matrix Solve(Matrix b) const;
  Matrix Inverse() const;
  // L, with zeros above the diagonal.
  const Matrix& lower() const { return lower_; }

 private:
  // Solves in place with the corner of L from row and column `first`, which
  // begins a block.
  void SolveLowerFrom(Index first, Eigen::Ref<Matrix> b) const;

  Matrix lower_;
  // The inverse of each diagonal block of L, stacked, which turns every
  // triangular solve into products.
  Matrix block_inverses_;
};

}  // namespace reachmon::trainer
