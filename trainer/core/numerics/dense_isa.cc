#include "trainer/core/numerics/dense_isa.h"

#include <Eigen/Core>

// Eigen's product, at each instruction set's own width.
namespace reachmon::trainer::REACHMON_ISA {
namespace {

template <typename Scalar>
void AddProduct(const ProductArguments<Scalar>& p) {
  using Rows =
      Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
  using Stride = Eigen::OuterStride<>;
  using View = Eigen::Map<const Rows, 0, Stride>;
  const View a(p.a, p.a_transposed ? p.depth : p.rows,
               p.a_transposed ? p.rows : p.depth, Stride(p.a_stride));
  const View b(p.b, p.b_transposed ? p.cols : p.depth,
               p.b_transposed ? p.depth : p.cols, Stride(p.b_stride));
  Eigen::Map<Rows, 0, Stride> c(p.c, p.rows, p.cols, Stride(p.c_stride));
  if (p.a_transposed) {
    c.noalias() += p.scale * a.transpose() * b;
  } else if (p.b_transposed) {
    c.noalias() += p.scale * a * b.transpose();
  } else {
    c.noalias() += p.scale * a * b;
  }
}

}  // namespace

const DenseKernels kDenseKernels = {AddProduct<double>, AddProduct<float>};

}  // namespace reachmon::trainer::REACHMON_ISA
