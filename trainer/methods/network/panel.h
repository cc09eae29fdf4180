#pragma once

#include <algorithm>
#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/methods/network/layers_isa.h"

namespace reachmon::trainer {

// A float matrix as the vector kernels want it: each row aligned, and padded
// with zeros. By default it is a block, with a lane for each example.
class Panel {
 public:
  Panel() = default;
  explicit Panel(int rows, int columns = kLanes) { Reshape(rows, columns); }
  template <typename Derived>
  static Panel Of(const Eigen::MatrixBase<Derived>& values) {
    Panel panel(static_cast<int>(values.rows()),
                static_cast<int>(values.cols()));
    panel.view() = values.template cast<float>();
    return panel;
  }

  // For scratch space: old values stay, and no memory is given back.
  void Reshape(int rows, int columns = kLanes) {
    rows_ = rows;
    columns_ = columns;
    stride_ = (columns + kPadding - 1) / kPadding * kPadding;
    lines_.resize(std::max<size_t>(lines_.size(), size() / kPadding));
  }
  void SetZero() { std::fill_n(data(), size(), 0.0F); }

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  int stride() const { return stride_; }
  Index size() const { return Index{rows_} * stride_; }
  float* data() { return reinterpret_cast<float*>(lines_.data()); }
  const float* data() const {
    return reinterpret_cast<const float*>(lines_.data());
  }
  float* operator[](Index row) { return data() + row * stride_; }
  const float* operator[](Index row) const { return data() + row * stride_; }

  using Stride = Eigen::OuterStride<>;
  Eigen::Map<MatrixF, 0, Stride> view() {
    return {data(), rows_, columns_, Stride(stride_)};
  }
  Eigen::Map<const MatrixF, 0, Stride> view() const {
    return {data(), rows_, columns_, Stride(stride_)};
  }
  Scalars plain() const { return {data(), stride_, 1}; }
  Scalars transposed() const { return {data(), 1, stride_}; }

 private:
  struct alignas(kPadding * sizeof(float)) Line {
    float values[kPadding];
  };

  int rows_ = 0;
  int columns_ = 0;
  int stride_ = 0;
  std::vector<Line> lines_;
};

inline const LayerKernels& Layers() { return REACHMON_KERNELS(kLayerKernels); }

// A block of up to kLanes points from row `first`, under a first row of ones.
// Spare lanes are zero.
inline Panel BlockOfPoints(const Eigen::Ref<const MatrixF>& points,
                           Index first = 0) {
  const Index count = std::min<Index>(kLanes, points.rows() - first);
  Panel block(static_cast<int>(points.cols()) + 1);
  block.view().row(0).setOnes();
  block.view().block(1, 0, points.cols(), count) =
      points.middleRows(first, count).transpose();
  return block;
}

}  // namespace reachmon::trainer
