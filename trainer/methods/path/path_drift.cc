#include "trainer/methods/path/path_drift.h"

#include <Eigen/Cholesky>

#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/calibrate/drift_limits.h"
#include "trainer/methods/learned/dynamics/noise/lingering.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

// Least squares on (1, z).
class StraightFit {
 public:
  explicit StraightFit(const Matrix& z)
      : standard_(z), design_(z.rows(), 1 + z.cols()) {
    design_ << Vector::Ones(z.rows()), standard_(z);
    Matrix normal = Gram(design_);
    normal.diagonal().array() += 1e-9 * static_cast<double>(z.rows());
    factor_.compute(normal);
  }

  // Appends the weights to `drift`, and gives the fitted values.
  Vector Fit(const Vector& targets, schema::Drift& drift) const {
    Vector weights = factor_.solve(design_.transpose() * targets);
    Vector fitted = design_ * weights;
    auto slopes = weights.tail(weights.size() - 1);
    slopes.array() *= standard_.inverse_scale.transpose().array();
    weights[0] -= standard_.mean.dot(slopes);
    drift.mutable_weights()->Add(weights.begin(), weights.end());
    return fitted;
  }

 private:
  Standardizer standard_;
  Matrix design_;
  Eigen::LLT<Matrix> factor_;
};

}  // namespace

Matrix StepMotions(const HostFrame& frame, const Dataset& data,
                   const Examples& examples, const std::vector<Index>& kept) {
  Matrix motions(kept.size(), 5);
  for (Index i = 0; i < motions.rows(); ++i) {
    const double* state = data.state.row(examples.rows[kept[i]]).data();
    const double* next = data.next.row(examples.rows[kept[i]]).data();
    const Bearing bearing = frame.BearingOf(state);
    const Pair step = bearing.Turned(bearing.OffsetTo(frame.PositionOf(next)));
    const Pair velocity = bearing.Turned(frame.VelocityOf(next));
    motions.row(i) << step[0], step[1], velocity[0], velocity[1],
        frame.HeightOf(next) - frame.HeightOf(state);
  }
  // A jump of the position must not set the scale.
  for (auto column : motions.colwise()) {
    const double most = 3 * Quantile(column.cwiseAbs(), 0.99);
    if (most > 0) column = column.cwiseMin(most).cwiseMax(-most);
  }
  return motions.leftCols(frame.has_height() ? 5 : 4);
}

schema::Drift FitPathDrift(const Dataset& data, const Examples& examples,
                           const std::vector<Index>& kept,
                           const Matrix& motions) {
  // Floats, and the curve of the motion, leave errors of about this share.
  constexpr double kLeastOfVelocity = 0.01;
  const StraightFit fit(examples.z(kept, Eigen::all).cast<double>());
  const std::vector<Index> rows = Select(examples.rows, kept);
  const Chains chains(SuccessorsAmong(data, rows));
  schema::Drift drift;
  std::vector<internal::DriftTest> tests(motions.cols());
  Matrix errors(motions.rows(), motions.cols());
  for (Index j = 0; j < motions.cols(); ++j) {
    const Vector misses = motions.col(j) - fit.Fit(motions.col(j), drift);
    const double share =
        j / 2 == 1 ? kLeastOfVelocity : settings::drift::kLeastShareOfChange;
    const double usual = ClippedDeviation(misses);
    const double size =
        std::sqrt(motions.col(j - j % 2).array().square().mean());
    const double least = std::hypot(usual / 2, share * size) + 1e-4;
    schema::Drift unwanted;
    const Vector shape =
        fit.Fit((misses.array().square() + least * least).log() / 2, unwanted);
    const Vector shocks = misses.array() / shape.array().exp();
    const double lingering = chains.Correlation(shocks);
    const double noise =
        ClippedDeviation(chains.Innovations(shocks, lingering));
    const Vector log_spreads = fit.Fit(
        shape.array() +
            std::log(std::hypot(noise, (1 - lingering) * share * size / least) +
                     1e-3),
        drift);
    tests[j].least_log_spread = static_cast<float>(log_spreads.minCoeff());
    tests[j].most_log_spread = static_cast<float>(log_spreads.maxCoeff());
    tests[j].lingering = static_cast<float>(lingering);
    errors.col(j) = chains.Innovations(
        misses.array() / log_spreads.array().exp(), lingering);
  }
  SetDriftLimits(
      {errors, {}, chains.successors(), Select(GroupsOf(data), rows)}, tests);
  for (const internal::DriftTest& test : tests) AppendTest(test, drift);
  return drift;
}

}  // namespace reachmon::trainer
