#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "reachmon/estimate.h"
#include "trainer/assess/validation/quantities.h"
#include "trainer/core/base/matrix.h"
#include "trainer/core/base/nan.h"

namespace reachmon::trainer {

// Equal ranges of the estimate, for calibration.
inline constexpr int kBins = 10;

// A figure and its 95% interval, which is NaN with a single episode.
struct Measure {
  double value = 0;
  double low = kNan;
  double high = kNan;
};

struct Bin {
  int64_t windows = 0;
  double estimate = 0;  // The mean.
  Measure success;
};

// How estimates p compare with outcomes y, at one number of steps left.
struct Scores {
  // The Brier score of always answering the base rate.
  double base_brier() const { return base_rate * (1 - base_rate); }

  Quantities AsQuantities() const;

  int steps = 0;
  int64_t windows = 0;
  int64_t episodes = 0;  // Independent ones that have a window.
  double base_rate = 0;  // The mean of y.
  Measure brier;         // The mean of (p - y)^2.
  Measure log_loss;      // In nats.
  // The mean over windows of |mean p - mean y| in the window's bin.
  Measure calibration_error;
  Measure out_of_support;
  std::array<Bin, kBins> bins;
};

// Scores windows in fixed memory. Windows of an episode overlap, so intervals
// come from resampling whole episodes. Past a few hundred, episodes are dealt
// into that many lots, which are just as independent.
class Scorer {
 public:
  Scorer();

  // The windows of one episode need not come together, but each `episode`, from
  // zero up, must be independent of the others.
  void Add(Index episode, const Estimate& estimate, bool success);

  // Needs at least one window.
  Scores Finish(int steps) const;

 private:
  Matrix sums_;               // A row for each lot.
  std::vector<int16_t> lot_;  // For each episode; -1 until it has a window.
  int64_t episodes_ = 0;
};

}  // namespace reachmon::trainer
