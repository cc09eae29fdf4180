#include "trainer/methods/network/optimizer.h"

#include <Eigen/Eigenvalues>
#include <cmath>

#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace optimizer = settings::optimizer;

// Empty for a side too long to be worth its axes, which then stay as they are.
Panel SquareFor(int side) {
  return side <= optimizer::kLongestSide
             ? Panel::Of(MatrixF::Identity(side, side))
             : Panel();
}

void SetEigenvectors(const Panel& moments, Panel& axes) {
  if (axes.rows() == 0) return;
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      moments.view().cast<double>());
  if (solver.info() == Eigen::Success)
    axes.view() = solver.eigenvectors().cast<float>();
}

}  // namespace

Optimizer::Optimizer(int rows, int columns)
    : row_axes_(SquareFor(rows)),
      column_axes_(SquareFor(columns)),
      column_axes_transposed_(column_axes_),
      mean_(rows, columns),
      square_(mean_),
      scratch_(mean_) {
  row_moments_.Reshape(row_axes_.rows(), rows);
  column_moments_.Reshape(column_axes_.rows(), columns);
  product_ = column_moments_;
}

void Optimizer::Step(float rate, Panel& gradient, Panel& weights) {
  const LayerKernels& kernels = Layers();
  ++steps_;
  if (steps_ <= optimizer::kAxesPeriod / 4 ||
      steps_ % optimizer::kMomentsPeriod == 0) {
    const int rows = row_moments_.rows();
    kernels.blend(row_moments_.data(), 0, row_moments_.size(),
                  optimizer::kMomentsMemory, row_moments_.data());
    kernels.add_dots(gradient.data(), rows, gradient.data(), rows,
                     gradient.stride(), row_moments_.data(),
                     row_moments_.stride());
    kernels.multiply(gradient.transposed(), product_.rows(), gradient.rows(),
                     gradient.data(), gradient.stride(), product_.data());
    kernels.blend(product_.data(), 1, product_.size(),
                  optimizer::kMomentsMemory, column_moments_.data());
  }
  if (steps_ == next_axes_) {
    next_axes_ += std::min(2 * steps_, optimizer::kAxesPeriod);
    FindAxes();
  }
  const double correction =
      std::sqrt(1 - std::pow(optimizer::kSquareMemory, steps_)) /
      (1 - std::pow(optimizer::kGradientMemory, steps_));
  ToAxes(gradient);
  kernels.adam({optimizer::kGradientMemory, optimizer::kSquareMemory,
                static_cast<float>(rate * correction)},
               gradient.size(), gradient.data(), mean_.data(), square_.data());
  FromAxes(gradient);
  kernels.blend(gradient.data(), -1, gradient.size(), 1, weights.data());
}

// The axes are sorted by their variance, so the squares need not turn with
// them.
void Optimizer::FindAxes() {
  FromAxes(mean_);
  SetEigenvectors(row_moments_, row_axes_);
  SetEigenvectors(column_moments_, column_axes_);
  column_axes_transposed_.view() = column_axes_.view().transpose();
  ToAxes(mean_);
}

void Optimizer::ToAxes(Panel& matrix) {
  Turn(row_axes_.transposed(), column_axes_, matrix);
}

void Optimizer::FromAxes(Panel& matrix) {
  Turn(row_axes_.plain(), column_axes_transposed_, matrix);
}

void Optimizer::Turn(Scalars left, const Panel& right, Panel& matrix) {
  if (right.rows() > 0) {
    Layers().multiply(matrix.plain(), matrix.rows(), matrix.columns(),
                      right.data(), matrix.stride(), scratch_.data());
    std::swap(matrix, scratch_);
  }
  if (row_axes_.rows() > 0) {
    Layers().multiply(left, matrix.rows(), matrix.rows(), matrix.data(),
                      matrix.stride(), scratch_.data());
    std::swap(matrix, scratch_);
  }
}

}  // namespace reachmon::trainer
