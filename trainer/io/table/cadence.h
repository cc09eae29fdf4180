#pragma once

#include <algorithm>
#include <cstdint>

namespace reachmon::trainer {

// How often a topic's values come while it is alive.
class Cadence {
 public:
  // A time that goes back, as after a restart, ends a pause of no length.
  void Add(double time) {
    const double pause = ++stamps_ == 1 ? 0 : std::max(0.0, time - last_);
    last_ = time;
    span_ += pause;
    longest_ = std::max(longest_, pause);
  }

  // The mean pause, or 0 if there is none. The longest is left out, as it may
  // be a stop or end at a stamp from the future.
  double period() const {
    if (stamps_ <= 2) return span_;
    return (span_ - longest_) / static_cast<double>(stamps_ - 2);
  }

 private:
  int64_t stamps_ = 0;
  double last_ = 0;
  double span_ = 0;
  double longest_ = 0;
};

}  // namespace reachmon::trainer
