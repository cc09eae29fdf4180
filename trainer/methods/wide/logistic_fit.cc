#include "trainer/methods/wide/logistic_fit.h"

#include <limits>
#include <vector>

#include "absl/strings/str_format.h"
#include "trainer/core/problem/compile.h"
#include "trainer/methods/learned/network/fit.h"

namespace reachmon::trainer {
namespace {

// Rows that one fit visits, repeats included.
constexpr double kVisits = 200'000;
constexpr double kRate = 0.03;
constexpr int kFolds = 4;
constexpr Index kEnoughHeldOut = 2000;
constexpr int kMostFeaturesToTune = 64;

Examples Unweighted(const MatrixF& points, const MatrixF& labels) {
  return {points, 0, labels, MatrixF::Ones(labels.rows(), labels.cols())};
}

Network Fitted(const Examples& examples, int features, double decay,
               uint64_t seed) {
  Rng rng(seed);
  Network network(static_cast<int>(examples.points.cols()), features,
                  static_cast<int>(examples.labels.cols()), rng);
  FitNetwork({examples}, {kVisits, decay, kRate, seed}, network);
  return network;
}

// The mean squared error on rows that each fit did not see.
double HeldOutError(const Examples& all, int features, double decay,
                    uint64_t seed) {
  const Index rows = all.points.rows();
  const int heads = static_cast<int>(all.labels.cols());
  double squares = 0;
  Index first = 0;
  for (int fold = 1; fold <= kFolds && first < kEnoughHeldOut; ++fold) {
    const Index count = rows * fold / kFolds - first;
    Examples rest = all;
    rest.weights.middleRows(first, count).setZero();
    const MatrixF predicted =
        Fitted(rest, features, decay, seed)
            .Predict(all.points.middleRows(first, count), 0, heads);
    squares += (predicted - all.labels.middleRows(first, count)).squaredNorm();
    first += count;
  }
  return squares / static_cast<double>(first * heads);
}

struct Decay {
  double value = 0;
  double error = std::numeric_limits<double>::infinity();
};

Decay ChooseDecay(const Examples& examples, int features, uint64_t seed) {
  Decay best;
  for (const double decay : {1e-2, 2e-3, 4e-4, 8e-5, 1.6e-5}) {
    const double error = HeldOutError(
        examples, std::min(features, kMostFeaturesToTune), decay, seed);
    if (error >= best.error) break;
    best = {decay, error};
  }
  return best;
}

// V_h at the next states, given its estimate where the sets leave it open.
VectorF NextValues(const StateBatch& next, int steps_left, VectorF estimates) {
  for (Index i = 0; i < next.size; ++i) {
    const Indicator indicator = next.indicator(i, steps_left);
    if (indicator != Indicator::kOpen) {
      estimates[i] = indicator == Indicator::kSuccess ? 1 : 0;
    }
  }
  return estimates;
}

// Column h is V_h at the next states.
MatrixF RecursionLabels(const EmbeddedSample& sample, const MatrixF& points,
                        int features, uint64_t seed, Reporter& reporter) {
  MatrixF labels(points.rows(), sample.horizon);
  labels.col(0) = NextValues(sample.next, 0, VectorF(points.rows()));
  if (sample.horizon == 1) return labels;

  Matrix next(points.rows(), points.cols());
  for (Index i = 0; i < next.rows(); ++i) {
    sample.next.point(i, 1, 0, next.row(i).data());
  }
  Examples step = Unweighted(points, labels.col(0));
  const double decay = ChooseDecay(step, features, seed).value;
  Network network = Fitted(step, features, decay, seed);
  for (int steps = 1; steps < sample.horizon; ++steps) {
    reporter.Progress("recursion", static_cast<double>(steps) / sample.horizon);
    if (steps > 1)
      FitNetwork({step}, {kVisits / 2, decay, kRate, seed}, network);
    step.labels = NextValues(sample.next, steps,
                             network.Predict(next.cast<float>(), 0, 1));
    labels.col(steps) = step.labels;
  }
  reporter.Progress("recursion", 1);
  return labels;
}

}  // namespace

void FitLogistic(const EmbeddedSample& sample, const PointMap& map,
                 int features, uint64_t seed, Reporter& reporter,
                 schema::Model& model) {
  const MatrixF points = sample.points.cast<float>();
  const Examples examples = Unweighted(
      points,
      RecursionLabels(sample, points, std::min(features, kMostFeaturesToTune),
                      seed, reporter));
  const Decay decay = ChooseDecay(examples, features, seed);
  const MatrixF& labels = examples.labels;
  reporter.Note(absl::StrFormat(
      "held-out transitions: mean squared error %.4f (of a constant: %.4f)",
      decay.error,
      (labels.rowwise() - labels.colwise().mean()).array().square().mean()));

  Standardizer identity;
  identity.mean = RowVector::Zero(points.cols());
  identity.scale = identity.inverse_scale = RowVector::Ones(points.cols());
  Fitted(examples, features, decay.value, seed).WriteTo(identity, model);
  Matrix waves(features, points.cols() + 1);
  waves << MatrixF::Map(model.frequencies().data(), features, points.cols())
               .cast<double>(),
      VectorF::Map(model.phases().data(), features).cast<double>();
  WriteWaves(waves, map, model);
  AddSetting(model, "decay", decay.value);
}

}  // namespace reachmon::trainer
