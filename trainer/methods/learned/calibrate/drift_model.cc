#include "trainer/methods/learned/calibrate/drift_model.h"

#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/methods/learned/calibrate/drift_limits.h"
#include "trainer/methods/learned/calibrate/motion_copy.h"
#include "trainer/methods/learned/dynamics/noise/lingering.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

double RootMeanSquare(const Vector& values) {
  return std::sqrt(values.array().square().mean());
}

// The least spread of a state, below which float32 would raise alarms.
double RoundingOf(const LearnedSystem& system, Index state) {
  constexpr double kTiny = 1e-20;
  return kTiny +
         settings::drift::kRoundingOfScale *
             system.dynamics.standard().scale[state] +
         settings::drift::kRoundingOfOrigin *
             std::abs(system.coordinates.origin()[state]);
}

// `rows` begin with weights of (1, point). Appends them as weights of v.
void AppendOnRawValues(const LearnedSystem& system, Matrix rows,
                       schema::Drift& drift) {
  const Standardizer& standard = system.dynamics.standard();
  RowVector center = standard.mean;
  center.tail(system.coordinates.inputs()) +=
      system.coordinates.origin().tail(system.coordinates.inputs());
  auto slopes = rows.middleCols(1, center.size());
  slopes.array().rowwise() *= standard.inverse_scale.array();
  rows.col(0) -= slopes * center.transpose();
  drift.mutable_weights()->Add(rows.data(), rows.data() + rows.size());
}

schema::Drift Written(const LearnedSystem& system, const MotionCopy& copy,
                      const Matrix& changes, const Matrix& log_spreads,
                      const std::vector<internal::DriftTest>& tests) {
  schema::Drift drift;
  drift.set_inputs(system.coordinates.inputs());
  if (const std::optional<Perceptron>& network = copy.network()) {
    drift.set_width(network->width());
    AppendOnRawValues(system, network->weights(0).view().cast<double>(), drift);
    const MatrixF second = network->weights(1).view();
    drift.mutable_weights()->Add(second.data(), second.data() + second.size());
  }
  for (Index j = 0; j < changes.cols(); ++j) {
    AppendOnRawValues(system, changes.col(j).transpose(), drift);
    AppendOnRawValues(system, log_spreads.col(j).transpose(), drift);
    AppendTest(tests[j], drift);
  }
  return drift;
}

}  // namespace

schema::Drift FitDrift(const LearnedSystem& system, uint64_t seed,
                       Reporter& reporter) {
  namespace drift = settings::drift;
  constexpr char kStage[] = "setting the limits for drift";
  // A mode's switches are no errors, and vanish beside this log of a spread.
  constexpr double kIgnored = 70;
  reporter.Progress(kStage, 0);
  Rng rng(seed);
  const TransitionModel& dynamics = system.dynamics;
  std::vector<Index> rows = SampleRows(system.data, drift::kMostRows, rng);
  const MotionSample sample =
      dynamics.Sample(system.data, dynamics.folds(), rows);
  const HeldOutMotion original = dynamics.motion().HeldOut(sample);
  const Chains chains(sample.successors);
  // The copy that flies errs more on a new flight than on its own, so the
  // limits come from two more, each of which saw half of the folds.
  std::vector<Index> parts[3];
  for (Index i = 0; i < sample.points.rows(); ++i) {
    parts[i < sample.fold_starts[kFolds / 2] ? 0 : 1].push_back(i);
    parts[2].push_back(i);
  }
  std::optional<MotionCopy> copies[3];
  const uint64_t copy_seed = rng();
  ParallelFor(3, [&](Index c) {
    copies[c].emplace(dynamics.motion(), sample, original,
                      parts[c].empty() ? parts[2] : parts[c],
                      Rng(copy_seed, c));
  });
  const auto held_out = [&](const Matrix& targets) {
    Matrix copied(targets.rows(), targets.cols());
    for (int half = 0; half < 2; ++half) {
      const MotionCopy& other = *copies[1 - half];
      copied(parts[half], Eigen::all) =
          other.Predict(other.Fit(targets))(parts[half], Eigen::all);
    }
    return copied;
  };
  const MotionCopy& copy = *copies[2];
  const Matrix change_weights = copy.Fit(original.changes);
  const Matrix misfits = original.changes - copy.Predict(change_weights);
  Matrix errors = sample.changes - original.changes + misfits;

  std::vector<internal::DriftTest> tests(errors.cols());
  Matrix log_spreads(errors.rows(), errors.cols());
  for (Index j = 0; j < errors.cols(); ++j) {
    const Vector shape = original.spreads.col(j);
    const Vector shocks = errors.col(j).cwiseQuotient(shape);
    const double lingering = chains.Correlation(shocks);
    tests[j].lingering = static_cast<float>(lingering);
    const double noise =
        ClippedDeviation(chains.Innovations(shocks, lingering));
    const double room =
        RoundingOf(system, j) +
        (1 - lingering) *
            std::hypot(drift::kMisfitRoom * RootMeanSquare(misfits.col(j)),
                       drift::kCurvatureRoom *
                           RootMeanSquare(copy.curvature().col(j)));
    const double least = (1 - lingering) * drift::kLeastShareOfChange *
                         RootMeanSquare(original.changes.col(j));
    log_spreads.col(j) = ((noise * shape).array().square() + room * room)
                             .max(least * least)
                             .log() /
                         2;
  }
  log_spreads(Eigen::all, dynamics.modes().states()).setConstant(kIgnored);
  const Matrix spread_weights = copy.Fit(log_spreads);
  const Matrix copied = held_out(log_spreads);
  Matrix changes = held_out(original.changes);
  errors = sample.changes - changes;
  for (Index j = 0; j < errors.cols(); ++j) {
    const double least = log_spreads.col(j).minCoeff();
    const double most = log_spreads.col(j).maxCoeff();
    tests[j].least_log_spread = static_cast<float>(least);
    tests[j].most_log_spread = static_cast<float>(most);
    const Eigen::ArrayXd spreads =
        copied.col(j).array().max(least).min(most).exp();
    errors.col(j) =
        chains.Innovations(errors.col(j).array() / spreads, tests[j].lingering);
    changes.col(j).array() /= spreads;
  }
  const std::vector<float> gain_limits = SetDriftLimits(
      {errors, changes, sample.successors, Select(dynamics.groups(), rows)},
      tests);
  reporter.Progress(kStage, 1);
  schema::Drift written =
      Written(system, copy, change_weights, spread_weights, tests);
  written.mutable_gain_limits()->Add(gain_limits.begin(), gain_limits.end());
  return written;
}

}  // namespace reachmon::trainer
