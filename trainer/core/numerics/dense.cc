#include "trainer/core/numerics/dense.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/dense_isa.h"

namespace reachmon::trainer {
namespace {

constexpr Index kTile = 384;
constexpr Index kSmallTile = 96;
constexpr Index kBlock = 48;

template <typename Scalar, typename View>
void AddTiles(const View& a, const View& b, Form form, Scalar scale,
              Eigen::Ref<RowMatrix<Scalar>>& c, Part part,
              void (*kernel)(const ProductArguments<Scalar>&)) {
  const bool a_transposed = form == Form::kFirstTransposed;
  const bool b_transposed = form == Form::kSecondTransposed;
  const Index depth = a_transposed ? a.rows() : a.cols();
  if (depth == 0) return;
  const Index tile =
      part == Part::kLower && c.rows() < 2 * kTile ? kSmallTile : kTile;
  const Index across = (c.cols() + tile - 1) / tile;
  const Index down = (c.rows() + tile - 1) / tile;
  ParallelFor(down * across, [&](Index t) {
    const Index i = t / across * tile;
    const Index j = t % across * tile;
    if (part == Part::kLower && j > i) return;
    kernel({std::min(tile, c.rows() - i), std::min(tile, c.cols() - j), depth,
            scale, a.data() + (a_transposed ? i : i * a.outerStride()),
            a.outerStride(), a_transposed,
            b.data() + (b_transposed ? j * b.outerStride() : j),
            b.outerStride(), b_transposed, c.data() + i * c.outerStride() + j,
            c.outerStride()});
  });
}

}  // namespace

void AddProduct(const ConstView& a, const ConstView& b, Form form, double scale,
                Eigen::Ref<Matrix> c, Part part) {
  AddTiles(a, b, form, scale, c, part,
           REACHMON_KERNELS(kDenseKernels).add_product);
}

void AddProduct(const ConstViewF& a, const ConstViewF& b, Form form,
                float scale, Eigen::Ref<MatrixF> c, Part part) {
  AddTiles(a, b, form, scale, c, part,
           REACHMON_KERNELS(kDenseKernels).add_product_float);
}

Matrix Product(const ConstView& a, const ConstView& b, Form form) {
  Matrix c =
      Matrix::Zero(form == Form::kFirstTransposed ? a.cols() : a.rows(),
                   form == Form::kSecondTransposed ? b.rows() : b.cols());
  AddProduct(a, b, form, 1, c);
  return c;
}

Matrix Gram(const ConstView& a) {
  Matrix c = Matrix::Zero(a.cols(), a.cols());
  AddProduct(a, a, Form::kFirstTransposed, 1, c, Part::kLower);
  return c.selfadjointView<Eigen::Lower>();
}

// Left-looking: each block column takes all its updates in one deep product.
std::optional<Cholesky> Cholesky::Factor(Matrix matrix) {
  const Index size = matrix.rows();
  Cholesky result;
  result.block_inverses_.resize(size, std::min(size, kBlock));
  for (Index k = 0; k < size; k += kBlock) {
    const Index width = std::min(kBlock, size - k);
    const Index below = size - k - width;
    AddProduct(matrix.block(k, 0, size - k, k), matrix.block(k, 0, width, k),
               Form::kSecondTransposed, -1,
               matrix.block(k, k, size - k, width));
    const Eigen::LLT<Matrix> block(matrix.block(k, k, width, width));
    const Matrix lower = block.matrixL();
    if (block.info() != Eigen::Success || !lower.allFinite()) return {};
    auto inverse = result.block_inverses_.block(k, 0, width, width);
    inverse = block.matrixL().solve(Matrix::Identity(width, width));
    matrix.block(k, k, width, width) = lower;
    matrix.block(k, k + width, width, below).setZero();
    auto panel = matrix.block(k + width, k, below, width);
    panel = Product(panel, inverse, Form::kSecondTransposed);
  }
  result.lower_ = std::move(matrix);
  return result;
}

void Cholesky::SolveLowerFrom(Index first, Eigen::Ref<Matrix> b) const {
  for (Index k = 0; k < b.rows(); k += kBlock) {
    const Index width = std::min(kBlock, b.rows() - k);
    auto rows = b.middleRows(k, width);
    AddProduct(lower_.block(first + k, first, width, k), b.topRows(k),
               Form::kPlain, -1, rows);
    rows = Product(block_inverses_.block(first + k, 0, width, width), rows);
  }
}

Matrix Cholesky::Solve(Matrix b) const {
  SolveLowerFrom(0, b);
  for (Index k = (b.rows() - 1) / kBlock * kBlock; k >= 0; k -= kBlock) {
    const Index width = std::min(kBlock, b.rows() - k);
    const Index below = b.rows() - k - width;
    auto rows = b.middleRows(k, width);
    AddProduct(lower_.block(k + width, k, below, width), b.bottomRows(below),
               Form::kFirstTransposed, -1, rows);
    rows = Product(block_inverses_.block(k, 0, width, width), rows,
                   Form::kFirstTransposed);
  }
  return b;
}

Matrix Cholesky::Inverse() const {
  // W = inverse(L) and then W' W, in strips that skip the zeros of W.
  constexpr Index kStrip = 2 * kBlock;
  const Index size = lower_.rows();
  Matrix w = Matrix::Identity(size, size);
  ParallelRanges(size, kStrip, [&](Index begin, Index end) {
    SolveLowerFrom(begin, w.block(begin, begin, size - begin, end - begin));
  });
  Matrix inverse = Matrix::Zero(size, size);
  ParallelRanges(size, kStrip, [&](Index begin, Index end) {
    AddProduct(w.block(begin, begin, size - begin, end - begin),
               w.block(begin, 0, size - begin, end), Form::kFirstTransposed, 1,
               inverse.block(begin, 0, end - begin, end));
  });
  w = inverse.selfadjointView<Eigen::Lower>();
  return w;
}

}  // namespace reachmon::trainer
