#include "trainer/core/numerics/statistics.h"

#include <algorithm>

namespace reachmon::trainer {

double Quantile(Vector values, double share) {
  const Index rank =
      std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values[rank];
}

Vector WithoutOutliers(const Vector& values) {
  const double low = Quantile(values, 0.01);
  const double high = Quantile(values, 0.99);
  return values.cwiseMax(low - (high - low) / 2)
      .cwiseMin(high + (high - low) / 2);
}

std::vector<Index> SampleIndices(Index size, Index count, Rng& rng) {
  count = std::min(count, size);
  std::vector<Index> indices(count);
  for (Index i = 0; i < count; ++i) {
    const Index begin = i * size / count;
    indices[i] = begin + rng.Below((i + 1) * size / count - begin);
  }
  return indices;
}

Standardizer::Standardizer(const Matrix& rows)
    : mean(rows.colwise().mean()),
      scale((rows.rowwise() - mean).array().square().colwise().mean().sqrt()),
      inverse_scale(scale.cwiseInverse()) {
  // Below this, an inverse scale would not fit the model's float32.
  constexpr double kLeastScale = 1e-30;
  for (Index j = 0; j < rows.cols(); ++j) {
    if (scale[j] > std::max(kLeastScale, 1e-11 * std::abs(mean[j]))) continue;
    scale[j] = inverse_scale[j] = 0;
  }
}

std::vector<Index> Resample(const VectorF& weights, Index count, Rng& rng) {
  std::vector<Index> drawn;
  const double total = weights.cast<double>().sum();
  if (total <= 0) return drawn;
  double due = rng.Uniform();
  for (Index i = 0; i < weights.size(); ++i) {
    for (due += weights[i] / total * static_cast<double>(count); due >= 1;
         --due) {
      drawn.push_back(i);
    }
  }
  return drawn;
}

std::set<double> FewValues(std::initializer_list<const Matrix*> parts,
                           Index column, size_t most) {
  std::set<double> values;
  for (const Matrix* part : parts) {
    for (const double value : part->col(column)) {
      values.insert(value);
      if (values.size() > most) return {};
    }
  }
  return values;
}

}  // namespace reachmon::trainer
