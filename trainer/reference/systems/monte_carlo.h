#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "schema/problem.pb.h"
#include "trainer/core/base/matrix.h"
#include "trainer/core/model/model_file.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

struct MonteCarloOptions {
  int runs = 2000;  // From each start.
  uint64_t seed = 1;
  // The problem's horizon when negative.
  int steps_left = -1;
  // Without one, the problem's fixed policy is flown; without that, inputs are
  // drawn from their box, as in the samples. A best_of problem needs one.
  Controller controller = nullptr;
};

// For each row of `starts`, the share of simulated runs that succeed.
absl::StatusOr<Vector> MonteCarlo(const System& system,
                                  const schema::Problem& problem,
                                  const Matrix& starts,
                                  const MonteCarloOptions& options = {});

// Flies the choices of a best_of model, which must outlive it.
Controller BestInputs(const HostModel& model);

// `count` states from the sample box that the sets leave undecided with the
// whole horizon left.
absl::StatusOr<Matrix> UndecidedStates(const System& system,
                                       const schema::Problem& problem,
                                       Index count, uint64_t seed);

}  // namespace reachmon::trainer
