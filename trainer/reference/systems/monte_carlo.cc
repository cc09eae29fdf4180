#include "trainer/reference/systems/monte_carlo.h"

#include <utility>
#include <vector>

#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/policy.h"

namespace reachmon::trainer {
namespace {

// Keep the truth independent of samples and trainers that share its seed.
constexpr uint64_t kRunSalt = 0x726f6c6c6f757473;
constexpr uint64_t kStartSalt = 0x7374617274732121;

}  // namespace

absl::StatusOr<Vector> MonteCarlo(const System& system,
                                  const schema::Problem& problem,
                                  const Matrix& starts,
                                  const MonteCarloOptions& options) {
  ASSIGN_OR_RETURN(const schema::Model model, StartModel(problem));
  const Goal goal(model);
  const Policy policy(problem);
  if (policy.is_best_of() && !options.controller) {
    return absl::InvalidArgumentError("a best_of problem needs a controller");
  }
  if (options.steps_left > goal.horizon()) {
    return absl::InvalidArgumentError("more steps are left than the horizon");
  }
  const int steps_left =
      options.steps_left < 0 ? goal.horizon() : options.steps_left;
  const int first_step = goal.horizon() - steps_left;

  Vector shares(starts.rows());
  ParallelFor(starts.rows(), [&](Index row) {
    Rng rng(options.seed ^ kRunSalt, row);
    std::vector<double> state;
    std::vector<double> next(starts.cols());
    std::vector<double> input(system.inputs.size());
    double successes = 0;
    for (int run = 0; run < options.runs; ++run) {
      state.assign(starts.row(row).begin(), starts.row(row).end());
      Goal::Standing standing = goal.Judge(first_step, state.data());
      int step = first_step;
      for (int flown = 0; standing.open && flown < goal.MostSteps(steps_left);
           ++flown) {
        if (options.controller) {
          options.controller(state, step, absl::MakeSpan(input));
        } else if (policy.is_fixed()) {
          policy.Input(step, state.data(), input.data());
        } else {
          system.inputs.Draw(rng, absl::MakeSpan(input));
        }
        system.step(state, input, rng, absl::MakeSpan(next));
        std::swap(state, next);
        step += goal.is_unbounded() ? 0 : 1;
        standing = goal.Judge(step, state.data());
      }
      if (standing.success &&
          (goal.success_lasts() || step == goal.horizon())) {
        ++successes;
      }
    }
    shares[row] = successes / options.runs;
  });
  return shares;
}

Controller BestInputs(const HostModel& model) {
  return [&monitor = model.monitor()](auto state, int step, auto input) {
    thread_local std::vector<float> workspace;
    workspace.resize(monitor.workspace_size());
    const Decision best = monitor.Best(state, monitor.horizon() - step, {},
                                       absl::MakeSpan(workspace));
    std::copy(best.input.begin(), best.input.end(), input.begin());
  };
}

absl::StatusOr<Matrix> UndecidedStates(const System& system,
                                       const schema::Problem& problem,
                                       Index count, uint64_t seed) {
  constexpr int kMostDraws = 100'000;
  ASSIGN_OR_RETURN(const schema::Model model, StartModel(problem));
  const Goal goal(model);
  Rng rng(seed ^ kStartSalt);
  Matrix states(count, system.states.size());
  for (auto state : states.rowwise()) {
    int draws = 0;
    do {
      if (++draws > kMostDraws) {
        return absl::InvalidArgumentError(
            "the sets decide nearly every state of the sample box");
      }
      const absl::Span<double> into(state.data(), state.size());
      system.query ? system.query(rng, into) : system.states.Draw(rng, into);
    } while (!goal.Judge(0, state.data()).open);
  }
  return states;
}

}  // namespace reachmon::trainer
