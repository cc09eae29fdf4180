#include "trainer/methods/learned/dynamics/noise/lingering.h"

#include <algorithm>

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/settings.h"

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

// Wild values are moved in.
Vector Tamed(const Vector& values) {
  const Vector centered = values.array() - Quantile(values, 0.5);
  const double most =
      settings::noise::kTamed * Quantile(centered.cwiseAbs(), 0.9);
  const Vector clipped = centered.cwiseMax(-most).cwiseMin(most);
  return clipped.array() - clipped.mean();
}

}  // namespace

Chains::Chains(std::vector<int32_t> successors)
    : successors_(std::move(successors)),
      predecessors_(successors_.size(), -1) {
  for (int32_t i = 0; i < static_cast<int32_t>(successors_.size()); ++i) {
    if (successors_[i] >= 0) predecessors_[successors_[i]] = i;
  }
}

Vector Chains::Innovations(const Vector& values, double correlation) const {
  return Vector::NullaryExpr(values.size(), [&](Index row) {
    return Innovation(values, row, correlation);
  });
}

double Chains::Correlation(const Vector& values) const {
  constexpr double kMost = settings::noise::kMostCorrelation;
  return std::clamp(
      EvidentCorrelation(Tamed(values), successors_,
                         std::vector<bool>(values.size(), true), 1),
      -kMost, kMost);
}

int Chains::Memory(const Vector& values) const {
  // Of the stretch that starts at each value: its sum, where the next starts,
  // and whether the chain is long enough for it.
  Vector sums = Tamed(values);
  std::vector<int32_t> next = successors_;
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
