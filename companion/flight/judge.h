#pragma once

#include <optional>
#include <string>
#include <vector>

#include "companion/flight/site.h"
#include "companion/flight/tie.h"
#include "reachmon/guard.h"

namespace reachmon::companion {

struct JudgeOptions {
  // The default is the certified one, or else 0.99.
  std::optional<double> threshold;
  bool use_lower = false;
  bool advisory_drift = false;
};

// What one sample means.
struct Verdict {
  GuardResult guard;
  FenceRoom room = {NAN, NAN, -1};  // Without a frame, it has only its time.
  // The state is whole, and there is a fence if the model needs one.
  bool is_answer = false;
  // The estimate is not to be trusted: the state or the motion is new to it.
  bool in_doubt = false;
  // The estimate is under the threshold, or is in doubt with the fence in
  // reach.
  bool in_danger = false;
  // As it moves now, the vehicle gets no nearer to any boundary.
  bool recedes = false;
};

// The least clearance that a vehicle which only hovers may seem to head for.
inline double WaveringFrom(double clearance) {
  return clearance - (clearance > 0 ? std::fmin(0.3, clearance / 2) : 0.3);
}

// The on-board guard, and the fence that it is asked about.
class Judge {
 public:
  // The model must outlive the judge.
  Judge(const LiveModel& model, const JudgeOptions& options);

  // Nothing stands for no fence.
  void SetSite(std::optional<Site> site);
  // Why the site cannot be used, if so.
  std::string Fault(const Vehicle& vehicle, double now) const;

  Verdict Take(const Sample& sample, const Vehicle& vehicle, double now);

 private:
  Verdict Assess(const Sample& sample, const Vehicle& vehicle, double now);
  bool NeedsTie() const;
  void FollowVehicle(const Sample& sample, const Vehicle& vehicle, double now);
  void Place(const Sample& sample);
  void Step(const Sample& sample, Verdict& verdict);
  bool Recedes(const Sample& sample, float clearance) const;
  float SecondsToRisk(const Sample& sample);

  const LiveModel& model_;
  float threshold_;
  JudgeOptions options_;
  std::vector<float> guard_memory_;
  std::vector<float> workspace_;
  std::vector<float> input_;  // Over the last step.
  DynamicGuard guard_;
  std::optional<Sample> last_;  // Up to a step ago.

  std::optional<Site> site_;
  Tie tie_;
  bool is_above_floor_ = false;
  bool is_to_be_placed_ = true;
  bool is_placed_ = false;
  uint8_t fence_fault_ = REACHMON_FENCE_OK;
  std::vector<FenceCell> cells_;
  DynamicFence fence_;
};

}  // namespace reachmon::companion
