#include "trainer/methods/learned/labeller.h"

#include <algorithm>

namespace reachmon::trainer {

double Labeller::WorkOfStep() const {
  constexpr double kPerCoordinate = 20;
  constexpr double kPerNonlinearState = 150;
  return kPerCoordinate * (2 + system_.coordinates.size()) +
         kPerNonlinearState * system_.dynamics.nonlinear_states() +
         0.5 * static_cast<double>(system_.policy.candidates().rows()) *
             greedy_.sum().features;
}

Labelled Labeller::Label(const Matrix& starts, Heads heads, uint64_t seed,
                         int care) const {
  constexpr Index kProbes = 128;
  constexpr double kWorkOfStart = 1e5;
  constexpr int kMostRepeats = 128;
  // Most paths end early, so their length is measured.
  Rng rng(seed);
  const std::vector<Index> probed = SampleIndices(starts.rows(), kProbes, rng);
  const RolloutCounts probe =
      Glance(starts(probed, Eigen::all), heads, rng()).counts;
  const double steps = static_cast<double>(probe.steps + 1) /
                       static_cast<double>(2 * probed.size() + 1);
  const double repeats = kWorkOfStart / (steps * WorkOfStep());
  return LabelBy(
      care * static_cast<int>(std::clamp<double>(repeats, 2, kMostRepeats)),
      starts, heads, seed);
}

Labelled Labeller::LabelBy(int repeats, const Matrix& starts, Heads heads,
                           uint64_t seed) const {
  const RolloutOptions options{heads,    repeats,   seed,
                               &greedy_, kAllFolds, extrapolate_};
  Labelled result;
  Examples& examples = result.examples;
  examples.points = system_.Points(starts);
  examples.first_head = heads.first;
  examples.labels = RollOut(system_, starts, options, result.counts);
  result.noise = examples.labels.array() * (1 - examples.labels.array()) /
                 static_cast<float>(options.repeats - 1);
  if (observed_ != nullptr) {
    observed_->Blend(examples.points, heads.first, examples.labels);
    result.noise *=
        (1 - observed_->shares.segment(heads.first, heads.count).array())
            .square()
            .matrix()
            .asDiagonal();
  }
  // M transitions cannot rule out an event of chance 1 / M.
  examples.labels *= 1 - 1 / static_cast<float>(system_.data.size() + 2);

  examples.weights = system_.OpenHeads(starts, heads);
  return result;
}

}  // namespace reachmon::trainer
