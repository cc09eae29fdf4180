#include "trainer/methods/ablation.h"

#include <mutex>

namespace reachmon::trainer::ablation {
namespace {

struct Experiment {
  std::string left_out;
  std::set<std::string> asked = {};
  std::mutex mutex = {};
};
Experiment* experiment = nullptr;

}  // namespace

bool Uses(const std::string& mechanism) {
  if (experiment == nullptr) return true;
  const std::lock_guard lock(experiment->mutex);
  experiment->asked.insert(mechanism);
  return mechanism != experiment->left_out;
}

std::set<std::string> RunWithout(const std::string& mechanism,
                                 absl::FunctionRef<void()> job) {
  Experiment running{mechanism};
  experiment = &running;
  job();
  experiment = nullptr;
  return running.asked;
}

}  // namespace reachmon::trainer::ablation
