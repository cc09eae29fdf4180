#pragma once

#include <optional>
#include <vector>

#include "reachmon/guard.h"
#include "trainer/core/fence/host_fence.h"

namespace reachmon::trainer {

// The on-board guard, fed with the rows of one episode. The model and any fence
// must outlive it.
class LogGuard {
 public:
  // The default options, with the certified threshold if there is one and
  // otherwise 0. A logged vehicle never obeyed this guard, so it looks for
  // drift in fallback too.
  static GuardOptions DefaultOptions(const HostModel& model);

  // `fence` is for a model with a frame. Its circles move from the time 0.
  LogGuard(const HostModel& model, const GuardOptions& options,
           const HostFence* fence = nullptr);
  LogGuard(const LogGuard&) = delete;
  LogGuard& operator=(const LogGuard&) = delete;

  // `steps` is the row's time, and `input` what the vehicle was given from then
  // on, or null. A row with the time of the one before gets the same answer,
  // and begins no step.
  GuardResult Step(const double* state, const double* input, double steps,
                   int steps_left);
  void Reset();
  void SetDriftAdvisory(bool advisory) { guard_.SetDriftAdvisory(advisory); }
  // After a step within a fence.
  const FenceRoom& room() const { return result_.room; }

 private:
  const DynamicMonitor& monitor_;
  const HostFence* fence_;
  double step_seconds_;
  std::vector<float> memory_;
  std::vector<float> workspace_;
  std::vector<float> input_;
  DynamicGuard guard_;
  std::optional<uint32_t> time_;
  FenceGuardResult result_;
};

}  // namespace reachmon::trainer
