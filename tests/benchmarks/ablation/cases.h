#pragma once

#include <functional>
#include <string>
#include <vector>

#include "trainer/core/dataset/dataset.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {

// For each, less is better. It is NaN where a case cannot tell.
enum Figure {
  kError,    // The mean absolute error; on real logs, the Brier score.
  kWorst,    // The largest true risk that passes 0.99; on real logs, the mean.
  kRefused,  // The share of the safe states that do not pass it.
  kSmallRisk,  // The mean error in the logarithm of risks under 0.02.
  kUncovered,  // The share of doubtful states whose `lower` is too high.
  kGap,        // The mean distance of `lower` from the truth.
  kSeconds,
  kFigures
};
using Figures = Eigen::Array<double, 1, kFigures>;

struct Trial {
  std::string problem;
  std::function<trainer::Dataset(int seed)> data;
  std::function<Figures(const trainer::HostModel&)> score;
};

struct Case {
  std::string name;
  // Finds the truth, which can take long.
  std::function<Trial()> prepare;
};

// The random systems are numbered from `first`. Real logs are left out if
// `folder` does not have them.
std::vector<Case> AblationCases(int first, const std::string& folder);

}  // namespace reachmon::test
