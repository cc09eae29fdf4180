#pragma once

#include <chrono>

namespace reachmon::trainer {

struct Cost {
  double seconds = 0;
  // The peak resident memory of the whole process.
  double mebibytes = 0;
};

// Measures from its construction. Making another restarts the peak memory,
// where the kernel allows that; otherwise the peak is that of the whole run.
class Meter {
 public:
  Meter();
  Cost Read() const;

 private:
  std::chrono::steady_clock::time_point start_;
};

}  // namespace reachmon::trainer
