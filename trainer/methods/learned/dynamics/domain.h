#pragma once

#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/problem/policy.h"
#include "trainer/core/support/membership.h"
#include "trainer/methods/learned/dynamics/block_region.h"
#include "trainer/methods/learned/dynamics/transition_model.h"

namespace reachmon::trainer {

// Where the data can speak for the system.
class Domain {
 public:
  Domain(const Coordinates& coordinates, int point_size, const Policy& policy,
         const Dataset& data, const TransitionModel& dynamics);

  // Where the model answers: around the data's states, and for best_of its
  // inputs. Under a fixed policy, only where the data has that policy's input.
  const schema::Support& support() const { return support_; }
  const Membership& answers() const { return answers_; }
  const BlockRegion& answered_points() const { return answered_points_; }

  // Where a path may go on: wherever the system was seen, next states included,
  // and past each edge for as far as the motion is shown to hold.
  const BlockRegion& states() const { return states_; }
  // Where the data has such inputs at such states.
  const BlockRegion& inputs() const { return inputs_; }

  // Rows of the data, evenly spread.
  const std::vector<Index>& sample() const { return sample_; }
  // The share of them at which a fixed policy asks for an input that the data
  // does not have there, or 0 if that is rare.
  double unexplored_share() const { return unexplored_share_; }

 private:
  void ExtendStates(const Dataset& data, const TransitionModel& dynamics);
  void FitInputs(const Matrix& z, const std::vector<int>& groups,
                 const Standardizer& standard);
  void FitUnderPolicy(const Coordinates& coordinates, const Policy& policy,
                      const Dataset& data, const TransitionModel& dynamics);

  int state_size_;
  double unexplored_share_ = 0;
  std::vector<Index> sample_;
  schema::Support support_;
  Membership answers_;
  BlockRegion answered_points_;
  BlockRegion states_;
  BlockRegion inputs_;
};

}  // namespace reachmon::trainer
