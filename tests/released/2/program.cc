// Uses what release 2 added to the C++ API, with a header that it exported. The
// expected numbers are that release's answers.
#include <cmath>

#include "from_a_log/exported.h"
#include "reachmon/guard.h"

int main() {
  static banked_model::Monitor monitor;
  if (monitor.Load(banked_model::kModel) != reachmon::LoadStatus::kOk) return 1;
  const float state[] = {0.3f, 0.7f};
  if (std::abs(monitor.Evaluate(state).lower - 0.6907721f) > 1e-4f) return 2;

  banked_model::Guard certified;
  const reachmon::GuardResult result = certified.Step(monitor, state, 0);
  if (result.fallback || result.drift || result.late || !result.stepped ||
      result.compared || !result.estimate.accepted)
    return 3;

  reachmon::GuardOptions options;
  if (options.threshold != reachmon::kCertified || options.release_odds != 2 ||
      options.period != 1 || options.hold_steps != 5 || options.latch ||
      options.drift_in_fallback) {
    return 4;
  }
  options.threshold = 0.9f;
  options.use_lower = true;
  float memory[reachmon::GuardFloats(2)];
  reachmon::DynamicGuard cautious(options, absl::MakeSpan(memory));
  if (!cautious.Step(monitor, state, 0).fallback) return 5;
  cautious.Reset();
  return cautious.Step(monitor, {0.1f, -0.2f}, 1, {}, reachmon::kFullHorizon,
                       {})
                 .fallback
             ? 6
             : 0;
}
