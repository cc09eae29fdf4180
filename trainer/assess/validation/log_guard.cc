#include "trainer/assess/validation/log_guard.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace reachmon::trainer {
namespace {

constexpr uint32_t kTicksPerStep = 10'000;

// The guard's clock wraps around.
uint32_t TicksOf(double steps) {
  constexpr double kFarthest = 1e14;
  return static_cast<uint32_t>(
      std::llround(std::clamp(steps, -kFarthest, kFarthest) * kTicksPerStep));
}

}  // namespace

GuardOptions LogGuard::DefaultOptions(const HostModel& model) {
  GuardOptions options;
  if (!model.proto().has_certificate()) options.threshold = 0;
  options.period = kTicksPerStep;
  options.drift_in_fallback = true;
  return options;
}

LogGuard::LogGuard(const HostModel& model, const GuardOptions& options,
                   const HostFence* fence)
    : monitor_(model.monitor()),
      fence_(fence),
      step_seconds_(model.proto().path().step_seconds()),
      memory_(GuardFloats(monitor_.states())),
      workspace_(monitor_.workspace_size()),
      input_(model.proto().drift().inputs()),
      guard_(options, absl::MakeSpan(memory_)) {}

GuardResult LogGuard::Step(const double* state, const double* input,
                           double steps, int steps_left) {
  const uint32_t time = TicksOf(steps);
  if (std::exchange(time_, time) == time) {
    result_.guard.stepped = false;
    return result_.guard;
  }
  const auto values = absl::MakeConstSpan(state, monitor_.states());
  if (fence_ != nullptr) {
    FenceQuery query = {steps_left};
    query.age = static_cast<float>(steps * step_seconds_);
    result_ = guard_.Check(monitor_, fence_->onboard(), values, time, query);
  } else {
    result_.guard = guard_.Step(monitor_, values, time, input_, steps_left,
                                absl::MakeSpan(workspace_));
  }
  for (size_t i = 0; i < input_.size() && result_.guard.stepped; ++i) {
    input_[i] = input == nullptr ? NAN : static_cast<float>(input[i]);
  }
  return result_.guard;
}

void LogGuard::Reset() {
  guard_.Reset();
  time_.reset();
}

}  // namespace reachmon::trainer
