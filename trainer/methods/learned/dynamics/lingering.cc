#include "trainer/methods/learned/dynamics/lingering.h"

#include <algorithm>

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

// `overlap` values are worth one that is independent.
double EvidentCorrelation(const Vector& values,
                          const std::vector<int32_t>& next,
                          const std::vector<bool>& whole, int overlap) {
  double products = 0;
  double squares = 0;
  double pairs = 0;
  for (Index i = 0; i < values.size(); ++i) {
    if (next[i] < 0 || !whole[next[i]]) continue;
    products += values[i] * values[next[i]];
    squares += (values[i] * values[i] + values[next[i]] * values[next[i]]) / 2;
    ++pairs;
  }
  if (squares == 0) return 0;
  const double correlation = products / squares;
  const double chance =
      settings::noise::kLeastCorrelation +
      settings::noise::kLingeringDeviations * std::sqrt(overlap / pairs);
  return std::abs(correlation) > chance ? correlation : 0;
}

Vector Tamed(const Vector& values) {
  const Vector centered = values.array() - Quantile(values, 0.5);
  const double most =
      settings::noise::kTamed * Quantile(centered.cwiseAbs(), 0.9);
  const Vector clipped = centered.cwiseMax(-most).cwiseMin(most);
  return clipped.array() - clipped.mean();
}

}  // namespace

double LagCorrelation(const Vector& values,
                      const std::vector<int32_t>& successors) {
  constexpr double kMost = settings::noise::kMostCorrelation;
  return std::clamp(
      EvidentCorrelation(Tamed(values), successors,
                         std::vector<bool>(values.size(), true), 1),
      -kMost, kMost);
}

int Memory(const Vector& values, const std::vector<int32_t>& successors) {
  // Of the stretch that starts at each value: its sum, where the next starts,
  // and whether the chain is long enough for it.
  Vector sums = Tamed(values);
  std::vector<int32_t> next = successors;
  std::vector<bool> whole(values.size(), true);
  int memory = 0;
  for (int length = 1; length <= settings::noise::kLongestMemory; length *= 2) {
    if (EvidentCorrelation(sums, next, whole, length) != 0) memory = length;
    // A successor comes later, so it still has its shorter stretch.
    for (Index i = 0; i < sums.size(); ++i) {
      whole[i] = next[i] >= 0 && whole[next[i]];
      if (whole[i]) sums[i] += sums[next[i]];
      next[i] = whole[i] ? next[next[i]] : -1;
    }
  }
  return memory;
}

}  // namespace reachmon::trainer
