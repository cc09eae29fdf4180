#pragma once

#include <optional>
#include <vector>

#include "reachmon/guard.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// The on-board guard, fed with the rows of one episode. The model must outlive
// it.
class LogGuard {
 public:
  // The default options, with the certified threshold if there is one and
  // otherwise 0. A logged vehicle never obeyed this guard, so it looks for
  // drift in fallback too.
  static GuardOptions DefaultOptions(const HostModel& model);

  LogGuard(const HostModel& model, const GuardOptions& options);
  LogGuard(const LogGuard&) = delete;
  LogGuard& operator=(const LogGuard&) = delete;

  // `steps` is the row's time, and `input` what the vehicle was given from then
  // on, or null. A row with the time of the one before gets the same answer,
  // and begins no step.
  GuardResult Step(const double* state, const double* input, double steps,
                   int steps_left);
  void Reset();

 private:
  const DynamicMonitor& monitor_;
  std::vector<float> memory_;
  std::vector<float> workspace_;
  std::vector<float> input_;
  DynamicGuard guard_;
  std::optional<uint32_t> time_;
  GuardResult result_;
};

}  // namespace reachmon::trainer
