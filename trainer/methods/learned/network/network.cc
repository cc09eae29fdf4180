#include "trainer/methods/learned/network/network.h"

#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {

Network::Network(int size, int features, int heads, Rng& rng) {
  Matrix radians(size + 1, features);
  for (int k = 0; k < features; ++k) {
    // Slow and fast waves, in radians per standard deviation.
    const double reach = 3 * std::exp2(rng.Uniform(-1.5, 1)) / std::sqrt(size);
    for (int j = 0; j < size; ++j) radians(j, k) = reach * rng.Normal();
    radians(size, k) = rng.Uniform(-kPi, kPi);
  }
  sum_ = CosineSum(radians, Matrix::Zero(heads, features));
}

Network Network::After(const MatrixF& map) const {
  Network result = *this;
  result.sum_.frequencies.resize(map.cols() + 1, Eigen::NoChange);
  result.sum_.frequencies << map.transpose() *
                                 sum_.frequencies.topRows(map.rows()),
      sum_.frequencies.bottomRows(1);
  return result;
}

void Network::CopyHead(int from, int to) {
  sum_.coefficients.row(to) = sum_.coefficients.row(from);
  sum_.intercepts[to] = sum_.intercepts[from];
}

void Network::Silence(int head) {
  sum_.coefficients.row(head).setZero();
  sum_.intercepts[head] = -30;
}

MatrixF Network::Predict(const MatrixF& points, int first_head,
                         int heads) const {
  MatrixF result(points.rows(), heads);
  ParallelRanges(points.rows(), 1024, [&](Index begin, Index end) {
    auto rows = result.middleRows(begin, end - begin);
    sum_.Evaluate(points.row(begin).data(), end - begin, first_head, heads,
                  rows.data());
    rows = (1 + (-rows.array()).min(60).exp()).inverse();
  });
  return result;
}

double Network::PredictExactly(const RowVector& point, int head) const {
  double logit = sum_.intercepts[head];
  for (int k = 0; k < sum_.features; ++k) {
    const Vector wave = sum_.frequencies.col(k).cast<double>();
    const double turns =
        point.dot(wave.head(point.size())) + wave[point.size()];
    logit += sum_.coefficients(head, k) * std::cos(2 * kPi * turns);
  }
  return 1 / (1 + std::exp(-logit));
}

void Network::WriteTo(const Standardizer& standard,
                      schema::Model& model) const {
  const Index size = sum_.frequencies.rows() - 1;
  model.set_features(sum_.features);
  model.set_link(schema::LOGISTIC);
  for (int k = 0; k < sum_.features; ++k) {
    double phase = sum_.frequencies(size, k);
    for (Index j = 0; j < size; ++j) {
      const double frequency =
          sum_.frequencies(j, k) * standard.inverse_scale[j];
      model.add_frequencies(static_cast<float>(frequency));
      phase -= frequency * standard.mean[j];
    }
    model.add_phases(static_cast<float>(phase - std::round(phase)));
  }
  for (const auto row : sum_.coefficients.rowwise()) {
    model.mutable_coefficients()->Add(row.data(), row.data() + sum_.features);
  }
  model.mutable_intercepts()->Assign(sum_.intercepts.begin(),
                                     sum_.intercepts.end());
}

}  // namespace reachmon::trainer
