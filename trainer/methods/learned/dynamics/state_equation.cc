#include "trainer/methods/learned/dynamics/state_equation.h"

#include <algorithm>

#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

constexpr double kCenterSignificance = 2.3;
constexpr double kSpreadSignificance = 3.2;
// A residual this small, beside the changes, is float32 rounding.
constexpr double kRounding = 3e-6;

// The weights of Huber's loss, which is linear beyond two typical residuals.
Vector HuberWeights(const Vector& residuals) {
  const Vector sizes = residuals.cwiseAbs();
  const double knee =
      3 * std::max(Quantile(sizes, 0.5), Quantile(sizes, 0.9) / 8);
  if (knee == 0) return Vector::Ones(sizes.size());
  return knee / sizes.array().max(knee);
}

// The variance of the weighted estimate over that of least squares.
double HuberVarianceRatio(const Vector& residuals, const Vector& weights) {
  const double inside = (weights.array() == 1).cast<double>().mean();
  return weights.cwiseProduct(residuals).squaredNorm() /
         (inside * inside * residuals.squaredNorm());
}

}  // namespace

StateEquation::StateEquation(const MatrixF& points,
                             const std::vector<Index>& fold_starts,
                             const Vector& changes, Rng rng)
    : offset_(changes.mean()),
      unit_(std::sqrt((changes.array() - offset_).square().mean())) {
  if (unit_ == 0) return;
  const Index rows = changes.size();
  const int features = rows < 200 ? 96 : rows < 8'000 ? 256 : 384;
  RegressionData data{points, fold_starts, (changes.array() - offset_) / unit_,
                      Vector::Ones(rows)};
  Basis basis = Regression::ChooseBasis(data, features, rng);
  center_ = Regression(data, basis, kCenterSignificance);
  Vector residuals = data.targets - center_.PredictHeldOut(data);
  if (residuals.cwiseAbs().mean() < kRounding) return;

  Vector spreads = FitSpread(data, residuals, rng);
  const Vector shocks = residuals.cwiseQuotient(spreads);
  const bool long_tails =
      HuberVarianceRatio(shocks, HuberWeights(shocks)) < 0.8;
  if (has_even_spread() && !long_tails) return;

  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) {
    data.weights = spreads.cwiseMax(0.3 * Quantile(spreads, 0.5))
                       .array()
                       .square()
                       .inverse();
    if (long_tails) {
      data.weights.array() *=
          HuberWeights(residuals.cwiseQuotient(spreads)).array();
    }
    data.weights /= data.weights.mean();
    if (round == 1) basis = Regression::ChooseBasis(data, features, rng);
    center_ = Regression(data, basis, kCenterSignificance);
    residuals = data.targets - center_.PredictHeldOut(data);
  }
  FitSpread(data, residuals, rng);
}

// Fisher scoring for a gamma regression, with wild residuals capped.
Vector StateEquation::FitSpread(const RegressionData& rows,
                                const Vector& residuals, Rng& rng) {
  constexpr int kRounds = 5;
  constexpr int kFeatures = 64;
  constexpr double kCap = 5;
  const Vector sizes = residuals.cwiseAbs().array() + kRounding;
  const double typical = sizes.cwiseMin(Quantile(sizes, 0.98)).mean();
  Vector logs = Vector::Constant(sizes.size(), std::log(typical));
  RegressionData data{
      rows.points, rows.fold_starts, {}, Vector::Ones(sizes.size())};
  Basis basis;
  for (int round = 0; round < kRounds; ++round) {
    data.targets =
        logs.array() - 1 + (sizes.array() / logs.array().exp()).min(kCap);
    if (round == 0 || round == 2) {
      basis = Regression::ChooseBasis(data, kFeatures, rng);
    }
    log_spread_ = Regression(data, basis, kSpreadSignificance);
    if (log_spread_.is_constant()) {
      log_spread_ = Regression();
      least_log_spread_ = most_log_spread_ = 0;
      return Vector::Ones(sizes.size());
    }
    logs = log_spread_.PredictHeldOut(data);
    least_log_spread_ = static_cast<float>(Quantile(logs, 0.005));
    most_log_spread_ = static_cast<float>(Quantile(logs, 0.998));
    logs = logs.cwiseMax(least_log_spread_).cwiseMin(most_log_spread_);
  }
  return logs.array().exp();
}

void StateEquation::Predict(const float* points, Index count, int fold,
                            double* centers, double* spreads) const {
  thread_local std::vector<float> buffer;
  buffer.resize(count);
  Eigen::Map<Eigen::ArrayXf> values(buffer.data(), count);
  center_.Predict(points, count, fold, buffer.data());
  Eigen::Map<Eigen::ArrayXd>(centers, count) =
      offset_ + unit_ * values.cast<double>();
  if (has_even_spread()) {
    std::fill_n(spreads, count, unit_);
    return;
  }
  log_spread_.Predict(points, count, fold, buffer.data());
  // One at a time: Eigen's vector and scalar exp differ in the last bit, and
  // which it uses would depend on where a thread's buffer lies.
  for (Index i = 0; i < count; ++i) {
    spreads[i] = unit_ * std::exp(std::clamp(buffer[i], least_log_spread_,
                                             most_log_spread_));
  }
}

}  // namespace reachmon::trainer
