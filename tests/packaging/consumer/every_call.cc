// Makes every call of the C++ API, so that its image holds all that they need.
#include <array>

#include "model.h"

namespace {

reachmon_model::Monitor monitor;
reachmon_model::Guard guard;
double memory[32];
reachmon::Deriver deriver(memory, 1);

template <typename Scalar>
bool AskAll(const std::array<Scalar, 2>& state) {
  reachmon::Estimate estimates[1];
  monitor.Profile(state, estimates);
  monitor.EvaluateBatch(state, estimates);
  guard.Reset();
  Scalar derived[2];
  deriver.Derive({1.0}, 0, derived);
  return monitor.Evaluate(state).accepted || monitor.Best(state).kept ||
         monitor.Filter(state, {0.5f}, 0.9f).kept ||
         monitor.Filter(state, monitor.candidate(0), 0.9f).kept ||
         guard.Step(monitor, state, 0).fallback;
}

}  // namespace

int main() {
  size_t bytes = 0;
  reachmon::StatusName(reachmon::MeasureStorage(reachmon_model_bytes, bytes));
  reachmon::StatusName(deriver.Load(reachmon_model_bytes));
  if (monitor.Load(reachmon_model::kModel) != reachmon::LoadStatus::kOk)
    return 1;
  return AskAll<float>({}) && AskAll<double>({}) ? 0 : 2;
}
