#include "trainer/methods/learned/dynamics/modes.h"

#include <algorithm>
#include <set>

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/dynamics/noise/category_forest.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {

Modes::Modes(const Coordinates& coordinates, const Dataset& data)
    : coordinates_(coordinates) {
  for (int j = 0; j < coordinates.states(); ++j) {
    const std::set<double> values =
        FewValues({&data.state, &data.next}, j, settings::forest::kMostLevels);
    if (values.size() < 2) continue;
    states_.push_back(j);
    Levels& levels = levels_.emplace_back();
    for (const double value : values) levels.push_back({value});
  }
}

size_t Modes::Nearest(const Levels& levels, double value) {
  size_t at = 0;
  while (at + 1 < levels.size() &&
         value - levels[at].value > levels[at + 1].value - value)
    ++at;
  return at;
}

float Modes::Landing(int state, double value) const {
  const std::vector<int>& angles = coordinates_.angles();
  return static_cast<float>(std::count(angles.begin(), angles.end(), state) > 0
                                ? WrapAngle(value)
                                : value - coordinates_.origin()[state]);
}

void Modes::LearnSwitches(const Dataset& data, const MatrixF& points,
                          uint64_t seed) {
  Rng rng(seed);
  for (size_t m = 0; m < states_.size(); ++m) {
    const int mode = states_[m];
    for (Level& level : levels_[m]) {
      std::vector<Index> rows;
      for (Index i = 0; i < data.size(); ++i) {
        if (data.state(i, mode) == level.value) rows.push_back(i);
      }
      std::stable_sort(rows.begin(), rows.end(), [&](Index a, Index b) {
        return data.next(a, mode) < data.next(b, mode);
      });
      level.next.clear();
      for (const Index row : rows) {
        level.next.push_back(
            static_cast<uint8_t>(Nearest(levels_[m], data.next(row, mode))));
      }
      MatrixF features(rows.size(), points.cols() + coordinates_.states());
      features.leftCols(points.cols()) = points(rows, Eigen::all);
      for (int j = 0; j < coordinates_.states(); ++j) {
        // The modes switch in order, so this one and the later ones have not.
        const bool waits =
            j >= mode && std::count(states_.begin(), states_.end(), j) > 0;
        const Matrix& values = waits ? data.state : data.next;
        for (Index i = 0; i < features.rows(); ++i)
          features(i, points.cols() + j) = Landing(j, values(rows[i], j));
      }
      level.forest = CategoryForest(
          features, Categories::Map(level.next.data(), features.rows(), 1),
          /*dependence=*/1, rng());
    }
  }
}

void Modes::Snap(double* state) const {
  for (size_t m = 0; m < states_.size(); ++m) {
    double& value = state[states_[m]];
    value = levels_[m][Nearest(levels_[m], value)].value;
  }
}

size_t Modes::DrawNext(const Level& level, size_t count, const float* features,
                       Rng& rng, float* weight) {
  constexpr double kEven = settings::small_risks::kEvenSwitchShare;
  if (weight == nullptr) return level.next[level.forest.Draw(features, rng)];
  const size_t next =
      rng.Uniform() < kEven
          ? static_cast<size_t>(rng.Below(static_cast<Index>(count)))
          : level.next[level.forest.Draw(features, rng)];
  const auto [first, last] =
      std::equal_range(level.next.begin(), level.next.end(), next);
  const double chance = level.forest.Share(features, first - level.next.begin(),
                                           last - level.next.begin());
  *weight *= static_cast<float>(
      chance / ((1 - kEven) * chance + kEven / static_cast<double>(count)));
  return next;
}

void Modes::Switch(const Panel& points, Rng& rng, double* states,
                   float* weights) const {
  if (states_.empty()) return;
  const int size = coordinates_.size();
  std::vector<float> features(size + coordinates_.states());
  for (int l = 0; l < kLanes; ++l) {
    for (int j = 0; j < size; ++j) features[j] = points[1 + j][l];
    for (int j = 0; j < coordinates_.states(); ++j)
      features[size + j] = Landing(j, states[j * kLanes + l]);
    for (size_t m = 0; m < states_.size(); ++m) {
      double& value = states[states_[m] * kLanes + l];
      const Level& level = levels_[m][Nearest(levels_[m], value)];
      if (level.next.empty()) continue;
      const size_t next =
          DrawNext(level, levels_[m].size(), features.data(), rng,
                   weights == nullptr ? nullptr : &weights[l]);
      value = levels_[m][next].value;
      features[size + states_[m]] = Landing(states_[m], value);
    }
  }
}

void Modes::Restrict(const double* states, float* inside) const {
  for (size_t m = 0; m < states_.size(); ++m) {
    for (const Level& level : levels_[m]) {
      for (int l = 0; l < kLanes && level.next.empty(); ++l) {
        if (states[states_[m] * kLanes + l] == level.value) inside[l] = 0;
      }
    }
  }
}

}  // namespace reachmon::trainer
