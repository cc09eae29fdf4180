#pragma once

#include <Eigen/Core>

namespace reachmon::trainer {

using Index = Eigen::Index;

// Row-major, so that a sample is contiguous.
template <typename Scalar>
using RowMatrix =
    Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Matrix = RowMatrix<double>;
using MatrixF = RowMatrix<float>;
using Vector = Eigen::VectorXd;
using VectorF = Eigen::VectorXf;
using RowVector = Eigen::RowVectorXd;

inline constexpr double kPi = 3.14159265358979323846;

}  // namespace reachmon::trainer
