#pragma once

#include <memory>

#include "trainer/core/problem/policy.h"
#include "trainer/methods/network/risk_network.h"

namespace reachmon::trainer {

struct LearnedSystem;

// How a path comes by its inputs. This base class stands for the data's own
// policy, whose inputs are part of the motion.
class Steering {
 public:
  // `system` must outlive it.
  static std::unique_ptr<Steering> Create(const LearnedSystem& system);
  virtual ~Steering() = default;

  // Writes the inputs' rows of a block of points. `states` has a row of kLanes
  // for each state, and `network` is the one in training.
  virtual void Steer(const RiskNetwork& /*network*/, int /*steps_left*/,
                     const double* /*states*/, Panel& /*points*/) const {}
  // Where a start has an input, replaces it by the one that Steer() would take.
  virtual void Choose(const RiskNetwork& /*network*/, int /*steps_left*/,
                      Matrix& /*starts*/) const {}
  // Writes the origin, and what the runtime needs of the policy.
  virtual absl::Status WriteTo(const LearnedSystem& system,
                               schema::Model& model) const;
};

}  // namespace reachmon::trainer
