#pragma once

#include <string>
#include <vector>

#include "trainer/core/model/model_file.h"
#include "trainer/reference/reproduce/trial.h"

namespace reachmon::test {

// x' = transition x + deviations * N(0, I), which must keep its first `bounded`
// states within 1 of zero.
struct GaussianSystem {
  trainer::System AsSystem() const;
  // To about a tenth of itself, however small. Failure is a union of
  // half-spaces of the shocks, so paths are drawn inside one of them, and
  // weighed by how many hold them (Owen, Maximov and Chertkov, 2019).
  double Risk(const trainer::Vector& start, trainer::Rng& rng) const;

  std::string name;
  trainer::Matrix transition;
  trainer::Vector deviations;
  int bounded;
  int horizon;
};

// Of one, two and six states.
const std::vector<GaussianSystem>& SmallRiskSystems();

struct RiskRatios {
  double within_three = 0;  // The share whose risk is right to a factor of 3.
  // The largest factors by which a risk is too low and too high.
  double too_low = 1;
  double too_high = 1;
};

// `count` states of the sample box whose true risk is from 1e-6 to 1e-2.
trainer::Benchmark SmallRiskBenchmark(const GaussianSystem& system, int count);

// Over those.
RiskRatios CompareSmallRisks(const GaussianSystem& system,
                             const trainer::HostModel& model, int count);

}  // namespace reachmon::test
