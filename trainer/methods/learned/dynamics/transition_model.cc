#include "trainer/methods/learned/dynamics/transition_model.h"

#include <algorithm>
#include <numeric>

#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

Matrix Changes(const Dataset& data, const std::vector<Index>& rows,
               const std::vector<int>& angles) {
  Matrix changes = data.next(rows, Eigen::all) - data.state(rows, Eigen::all);
  for (const int angle : angles)
    changes.col(angle) = changes.col(angle).unaryExpr(&WrapAngle);
  return changes;
}

// Sorts the rows by fold, and returns where each fold starts.
std::vector<Index> SortByFold(const std::vector<uint8_t>& folds,
                              std::vector<Index>& rows) {
  std::stable_sort(rows.begin(), rows.end(),
                   [&](Index a, Index b) { return folds[a] < folds[b]; });
  std::vector<Index> starts(kFolds + 1);
  for (const Index row : rows) ++starts[folds[row] + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

}  // namespace

Matrix EncodeRows(const Coordinates& coordinates, const Dataset& data,
                  const std::vector<Index>& rows) {
  return coordinates.Encode(data.state(rows, Eigen::all),
                            coordinates.inputs() > 0
                                ? Matrix(data.input(rows, Eigen::all))
                                : Matrix());
}

TransitionModel::TransitionModel(const Coordinates& coordinates,
                                 const Dataset& data, uint64_t seed,
                                 Reporter& reporter)
    : coordinates_(coordinates),
      groups_(GroupsOf(data)),
      folds_(AssignFolds(groups_, kFolds)),
      modes_(coordinates, data) {
  Rng rng(seed);
  std::vector<Index> fitted = FittedRows(data, rng);
  standard_ = Standardizer(EncodeRows(coordinates, data, fitted));
  // A constant column stays in its own units, so that a path is seen to leave
  // it.
  standard_.inverse_scale =
      (standard_.scale.array() > 0).select(standard_.inverse_scale, 1);
  motion_ = Motion(Sample(data, folds_, fitted), /*try_network=*/true, rng(),
                   reporter);
  FitNoise(data, rng);
}

TransitionModel::TransitionModel(const TransitionModel& whole,
                                 const Dataset& part, uint64_t seed)
    : coordinates_(whole.coordinates_),
      groups_(GroupsOf(part)),
      folds_(AssignFolds(groups_, kFolds)),
      modes_(whole.modes_),
      standard_(whole.standard_) {
  Rng rng(seed);
  std::vector<Index> fitted = FittedRows(part, rng);
  Reporter silent;
  motion_ = Motion(Sample(part, folds_, fitted),
                   whole.motion_.network_states() > 0, rng(), silent);
  FitNoise(part, rng);
}

std::vector<Index> TransitionModel::FittedRows(const Dataset& data,
                                               Rng& rng) const {
  namespace motion = settings::motion;
  return SampleRows(data,
                    std::min(settings::kMostRows, motion::kMostTableEntries /
                                                      ((Factors::kCurves + 2) *
                                                       coordinates_.size())),
                    rng);
}

void TransitionModel::FitNoise(const Dataset& data, Rng& rng) {
  MatrixF points;
  MatrixF rare_shocks(0, coordinates_.states());
  if (data.rare)
    rare_shocks =
        FindShocks(data.rare->transitions,
                   std::vector<uint8_t>(data.rare->transitions.size()), points);
  Shocks shocks(data, FindShocks(data, folds_, points), std::move(rare_shocks));
  noise_ = Noise::Create(std::move(shocks), points, coordinates_.inputs() > 0,
                         rng());
  modes_.LearnSwitches(data, points, rng());
}

MotionSample TransitionModel::Sample(const Dataset& data,
                                     const std::vector<uint8_t>& folds,
                                     std::vector<Index>& rows) const {
  MotionSample sample;
  sample.fold_starts = SortByFold(folds, rows);
  sample.points = standard_(EncodeRows(coordinates_, data, rows)).cast<float>();
  sample.changes = Changes(data, rows, coordinates_.angles());
  sample.changes(Eigen::all, modes_.states()).setZero();
  sample.successors = SuccessorsAmong(data, rows);
  sample.has_inputs = coordinates_.inputs() > 0;
  return sample;
}

MatrixF TransitionModel::FindShocks(const Dataset& data,
                                    const std::vector<uint8_t>& folds,
                                    MatrixF& points) const {
  points.resize(data.size(), coordinates_.size());
  MatrixF shocks(data.size(), coordinates_.states());
  ParallelRanges(data.size(), 8192, [&](Index begin, Index end) {
    std::vector<Index> rows(end - begin);
    std::iota(rows.begin(), rows.end(), begin);
    const MotionSample sample = Sample(data, folds, rows);
    points(rows, Eigen::all) = sample.points;
    const HeldOutMotion expected = motion_.HeldOut(sample);
    Matrix found =
        (sample.changes - expected.changes).cwiseQuotient(expected.spreads);
    for (int j = 0; j < shocks.cols(); ++j) {
      const double unit = motion_.equations()[j].unit();
      found.col(j) *= unit > 0 ? 1 / unit : 0;
    }
    shocks(rows, Eigen::all) = found.cast<float>();
  });
  return shocks;
}

void TransitionModel::EncodeStates(const double* states, Panel& points) const {
  const int count = coordinates_.states();
  for (int j = 0; j < count; ++j) {
    Moves().standardize(states + j * kLanes,
                        coordinates_.origin()[j] + standard_.mean[j],
                        standard_.inverse_scale[j], points[1 + j]);
  }
  const auto standardize = [&](int j, double sign) {
    const double scale = standard_.inverse_scale[j];
    Layers().blend(points[0], static_cast<float>(-standard_.mean[j] * scale),
                   kLanes, static_cast<float>(sign * scale), points[1 + j]);
  };
  int sine = count;
  for (const int angle : coordinates_.angles()) {
    for (int l = 0; l < kLanes; ++l) {
      const double radians = states[angle * kLanes + l];
      points[1 + angle][l] = static_cast<float>(
          std::abs(radians) < 8 * kPi ? radians : WrapAngle(radians));
    }
    Layers().cosine(points[1 + angle], kLanes, points[1 + sine]);
    standardize(angle, 1);
    standardize(sine++, -1);  // The cosine's slope is minus the sine.
  }
}

void TransitionModel::Advance(const Panel& points, const Panel& shocks,
                              int fold, Rng& rng, double* states,
                              float* weights) const {
  thread_local Panel centers;
  thread_local Panel spreads;
  motion_.Predict(points, fold, rng, centers, spreads);
  for (int j = 0; j < coordinates_.states(); ++j) {
    const StateEquation& equation = motion_.equations()[j];
    Moves().move(equation.offset(), equation.unit(), centers[j], spreads[j],
                 shocks[j], states + j * kLanes);
  }
  modes_.Switch(points, rng, states, weights);
}

}  // namespace reachmon::trainer
