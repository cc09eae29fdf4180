#include "trainer/methods/network/rivals.h"

#include "trainer/methods/settings.h"

namespace reachmon::trainer {

const float* ShiftLabels(const Examples& block, const float* odds,
                         float* shifted) {
  const float* const labels = block.labels[0];
  std::copy_n(labels, kLanes, shifted);
  for (int first = 0; first + block.rivals <= kLanes; first += block.rivals) {
    const int end = first + block.rivals;
    float shift = 0;
    for (int l = first; l < end; ++l) shift += RiskOf(odds[l]) - labels[l];
    shift /= static_cast<float>(block.rivals);
    for (int l = first; l < end; ++l)
      shifted[l] = std::clamp(labels[l] + shift, 0.0F, 1.0F);
  }
  return shifted;
}

void AddRegretPulls(const Examples& block, const float* odds, float* pulls) {
  using settings::control::kSharpness;
  // Both keep clear of slow denormal numbers.
  constexpr float kLeastOdds = 1e-20F;
  constexpr float kLeastExponent = -30;
  using Row = Eigen::Array<float, kLanes, 1>;
  const int count = block.rivals;
  const auto above_lowest = [&](Row values) {
    for (int first = 0; first + count <= kLanes; first += count)
      values.segment(first, count) -= values.segment(first, count).minCoeff();
    values.tail(kLanes % count).setZero();
    return values;
  };
  const Row bounded = Row::Map(odds).max(kLeastOdds);
  const Row chances =
      (-kSharpness * above_lowest(bounded.log())).max(kLeastExponent).exp();
  Row regrets = above_lowest(Row::Map(block.labels[0]));
  regrets /= 1 + regrets / settings::control::kMostRegret;
  for (int first = 0; first + count <= kLanes; first += count) {
    const float total = chances.segment(first, count).sum();
    const float mean = (chances * regrets).segment(first, count).sum() / total;
    for (int l = first; l < first + count; ++l) {
      pulls[l] += block.regret * kSharpness * chances[l] / total *
                  (regrets[l] - mean) * (1 + 1 / bounded[l]);
    }
  }
}

}  // namespace reachmon::trainer
