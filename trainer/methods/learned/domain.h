#pragma once

#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/core/problem/policy.h"
#include "trainer/core/support/membership.h"

namespace reachmon::trainer {

// Where the data can speak for the system.
class Domain {
 public:
  Domain(const Coordinates& coordinates, const Policy& policy,
         const Dataset& data, Reporter& reporter);

  // Where the model answers: around the data's states, and for best_of its
  // inputs. Under a fixed policy, only where the data has that policy's input.
  const schema::Support& support() const { return support_; }
  bool Answers(const double* z) const { return answers_.Contains(z); }
  const Membership& answers() const { return answers_; }

  // Where a rollout may go on: wherever the system was seen, next states
  // included.
  bool HasState(const double* z) const { return states_.Contains(z); }
  // A path overshoots any finite sample now and then. It may spend
  // kMostFringeSteps steps in a row on a fringe of a quarter of the range.
  static constexpr int kMostFringeSteps = 2;
  bool IsOnFringe(const double* z) const { return fringe_.Contains(z); }
  // Whether the data has inputs like z's at states like z's.
  bool HasInput(const double* z) const;

  // Rows of the data, evenly spread.
  const std::vector<Index>& sample() const { return sample_; }

 private:
  void FitInputs(const Matrix& z, const std::vector<int>& groups);
  void FitUnderPolicy(const Coordinates& coordinates, const Policy& policy,
                      const Dataset& data, Reporter& reporter);

  int state_size_;
  std::vector<Index> sample_;
  schema::Support support_;
  Membership answers_;
  Membership states_;
  Membership fringe_;
  Membership inputs_;
  // The data's own policy, as a linear map of (state, 1), and how far its
  // inputs strayed from that.
  Matrix usual_input_;
  Membership deviations_;
};

}  // namespace reachmon::trainer
