#include "trainer/reference/reproduce/control_trial.h"

#include "trainer/core/base/status_macros.h"
#include "trainer/reference/systems/monte_carlo.h"

namespace reachmon::trainer {

absl::StatusOr<ControlTrial> ControlTrial::Run(const System& system,
                                               const HostModel& model,
                                               const Matrix& states, int runs) {
  MonteCarloOptions options;
  options.runs = runs;
  options.controller = BestInputs(model);
  ControlTrial trial;
  ASSIGN_OR_RETURN(trial.flown, MonteCarlo(system, model.proto().problem(),
                                           states, options));
  const std::vector<Estimate> estimates =
      model.Evaluate(absl::MakeConstSpan(states.data(), states.size()));
  trial.predicted.resize(states.rows());
  for (Index i = 0; i < states.rows(); ++i)
    trial.predicted[i] = estimates[i].probability;
  return trial;
}

}  // namespace reachmon::trainer
