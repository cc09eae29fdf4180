#include "trainer/core/numerics/cosine.h"

#include <cstdint>
#include <vector>

namespace reachmon::trainer {
namespace {

MatrixF Padded(const Eigen::Ref<const Matrix>& rows, double scale) {
  const Index columns =
      (rows.cols() + kFeaturePadding - 1) / kFeaturePadding * kFeaturePadding;
  MatrixF padded = MatrixF::Zero(rows.rows(), columns);
  padded.leftCols(rows.cols()) = (scale * rows).cast<float>();
  return padded;
}

}  // namespace

CosineSum::CosineSum(const Eigen::Ref<const Matrix>& radians,
                     const Eigen::Ref<const Matrix>& weights)
    : features(static_cast<int>(radians.cols())),
      frequencies(Padded(radians, 1 / (2 * kPi))),
      coefficients(Padded(weights, 1)),
      intercepts(VectorF::Zero(weights.rows())) {}

CosineLayer CosineSum::Layer(int first_head, int heads) const {
  return {static_cast<int>(frequencies.rows()) - 1,
          static_cast<int>(frequencies.cols()),
          heads,
          frequencies.data(),
          coefficients.data() + first_head * coefficients.cols(),
          intercepts.data() + first_head};
}

void CosineSum::Evaluate(const float* points, Index count, int first_head,
                         int heads, float* sums) const {
  REACHMON_KERNELS(kCosineKernels)
      .evaluate(Layer(first_head, heads), points, count, sums,
                ThreadScratch(kCosineBlock * frequencies.cols()));
}

MatrixF CosineFeatures(const Matrix& frequencies,
                       const Eigen::Ref<const MatrixF>& points,
                       MatrixF* sines) {
  const Index features = frequencies.cols();
  const CosineSum sum(frequencies, Matrix(0, features));
  MatrixF cosines(points.rows(), sum.frequencies.cols());
  if (sines != nullptr) sines->resizeLike(cosines);
  REACHMON_KERNELS(kCosineKernels)
      .features(sum.Layer(0, 0), points.data(), points.rows(), cosines.data(),
                sines == nullptr ? nullptr : sines->data());
  cosines.conservativeResize(Eigen::NoChange, features);
  if (sines != nullptr) sines->conservativeResize(Eigen::NoChange, features);
  return cosines;
}

float* ThreadScratch(Index size) {
  constexpr size_t kLine = 16;
  thread_local std::vector<float> scratch;
  scratch.resize(std::max(scratch.size(), size + kLine));
  const size_t past_line =
      reinterpret_cast<uintptr_t>(scratch.data()) / sizeof(float) % kLine;
  return scratch.data() + (kLine - past_line);
}

}  // namespace reachmon::trainer
