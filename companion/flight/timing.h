// Times in this folder are seconds on one steady clock.
#pragma once

#include <cmath>
#include <limits>

namespace reachmon::companion {

inline constexpr double kLongAgo = -std::numeric_limits<double>::infinity();

// Says when something is to be done again. The first time is at once.
class Timer {
 public:
  bool IsDue(double now, double interval) {
    if (now - last_ < interval) return false;
    last_ = now;
    return true;
  }
  void Restart(double now) { last_ = now; }

 private:
  double last_ = kLongAgo;
};

// How often something comes.
class Rhythm {
 public:
  void Add(double time) {
    constexpr double kMemory = 8;
    // An outage says nothing of the rate, so it counts as a few missed beats.
    const double pause = std::fmin(time - last_, 4 * interval_);
    if (time > last_ && last_ != kLongAgo) {
      count_ = std::fmin(count_ + 1, kMemory);
      interval_ =
          count_ == 1 ? pause : interval_ + (pause - interval_) / count_;
    }
    last_ = time;
  }
  double last() const { return last_; }
  // NaN until it has come twice.
  double interval() const { return interval_; }

 private:
  double last_ = kLongAgo;
  double interval_ = NAN;
  double count_ = 0;
};

}  // namespace reachmon::companion
