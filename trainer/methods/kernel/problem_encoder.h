#pragma once

#include "absl/status/status.h"
#include "schema/model.pb.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/core/problem/policy.h"
#include "trainer/methods/kernel/recursion.h"

namespace reachmon::trainer {

inline absl::Status CheckHasHorizon(const schema::Problem& problem) {
  if (!problem.unbounded()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the paper's estimators step back from a `horizon`; give one, or use the "
      "learned method for an `unbounded` problem");
}

// V_h where the sets decide it, from what they say of the state at that step.
Indicator IndicatorOf(const Goal& goal, Goal::Standing judged, int steps_left);

// Turns a problem's states into an embedding's points: z times `scales()`. One
// Gaussian kernel on the state and the input together is the paper's product
// kernel. Without a policy the inputs are left out.
class ProblemEncoder {
 public:
  // With `standardize`, each coordinate is divided by its spread in `data`.
  ProblemEncoder(const schema::Problem& problem, Goal goal, const Dataset& data,
                 bool standardize);

  const Policy& policy() const { return policy_; }
  const Coordinates& coordinates() const { return coordinates_; }
  const RowVector& scales() const { return scales_; }

  // The z of each transition.
  Matrix Encode(const Dataset& data) const;

  // Both results refer to this encoder and to their argument.
  StateBatch Batch(const Matrix& states) const;
  EmbeddedSample Sample(const Dataset& data) const;

 private:
  Goal goal_;
  Policy policy_;
  Coordinates coordinates_;
  RowVector scales_;
};

}  // namespace reachmon::trainer
