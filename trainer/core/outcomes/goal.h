#pragma once

#include <algorithm>
#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/model/host_region.h"

namespace reachmon::trainer {

// What a model's sets say of a path, one state at a time. Steps count from 0 to
// the horizon.
class Goal {
 public:
  struct Standing {
    // The path would be a success if the horizon ended at this state.
    bool success;
    // A longer horizon would depend on later states. Once it is false, only a
    // FIRST_HITTING success lasts.
    bool open;
  };

  explicit Goal(const schema::Model& model);

  int horizon() const { return horizon_; }
  // With no deadline the horizon is 1, and a path that goes on stays at step 0.
  bool is_unbounded() const { return is_unbounded_; }
  // How far a path is followed. One that has not ended by then has failed.
  int MostSteps(int steps_left) const {
    return is_unbounded_ && steps_left > 0 ? kMaxHorizon : steps_left;
  }
  int StepAt(int steps_left) const {
    return std::max(0, horizon_ - steps_left);
  }
  bool changes_with_step() const {
    return safe_.size() > 1 || target_.size() > 1;
  }
  bool success_lasts() const { return kind_ == schema::FIRST_HITTING; }
  bool has_target() const { return !target_.empty(); }

  template <typename Scalar>
  Standing Judge(int step, const Scalar* state) const {
    const bool reached =
        has_target() && target_[target_at_[step]].Contains(state);
    if (reached && success_lasts()) return {true, false};
    const bool safe = safe_[safe_at_[step]].Contains(state);
    return {has_target() ? reached : safe, safe};
  }

  // The same for kLanes states, laid out as for HostRegion::ContainsLanes().
  template <int kLanes>
  void JudgeLanes(int step, const double* states, uint32_t (&success)[kLanes],
                  uint32_t (&open)[kLanes]) const {
    safe_[safe_at_[step]].ContainsLanes(states, open);
    if (!has_target()) {
      std::copy_n(open, kLanes, success);
      return;
    }
    target_[target_at_[step]].ContainsLanes(states, success);
    if (!success_lasts()) return;
    for (int l = 0; l < kLanes; ++l) open[l] &= ~success[l];
  }

 private:
  schema::Kind kind_;
  int horizon_;
  bool is_unbounded_;

  std::vector<HostRegion> safe_;
  std::vector<HostRegion> target_;
  // For each step, the region in force.
  std::vector<int> safe_at_;
  std::vector<int> target_at_;
};

}  // namespace reachmon::trainer
