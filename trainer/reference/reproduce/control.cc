#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/train.h"
#include "trainer/reference/reproduce/control_trial.h"
#include "trainer/reference/reproduce/experiments.h"
#include "trainer/reference/reproduce/meter.h"
#include "trainer/reference/reproduce/results_table.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/rendezvous.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

struct ControlCase {
  const char* system;
  const char* reference;
  bool in_quick_run;
};

constexpr ControlCase kControlCases[] = {
    {"van-der-pol", "", true},
    {"robot", "0.90 (1)", true},
    {"robot-441", "", false},
    {"package-delivery", "0.97 (2)", true},
    {"controlled-chain-10", "0.586 (3)", false},
    {"controlled-chain-40", "0.586 (3)", false},
    {"rendezvous", "0.87, 1.00 (4)", true}};

constexpr char kControlNotes[] =
    R"(No comparison is like for like: each of these tools is given the model, and reachmon only samples.
(1) IMPaCT's robot, cut to 10 steps and 5 x 5 inputs. The figure is by dynamic programming, not IMPaCT's bounds.
(2) SySCoRe's package delivery, cut to 30 steps and 3 x 3 inputs. The figure is by dynamic programming, not SySCoRe's bound.
(3) ARCH-COMP 2020: the share of the slice where SReachTools shows P >= 0.8, which goes with the column "at 0.8". It is a bound, over continuous inputs.
(4) SReachTools from one state, open loop and with affine feedback, over continuous inputs.

)";

absl::StatusOr<ResultsTable::Row> ControlRow(const ControlCase& test,
                                             const ReproduceOptions& options) {
  constexpr double kSliceLevel = 0.8;
  const System& system = *FindSystem(test.system);
  ASSIGN_OR_RETURN(const schema::Problem problem,
                   ParseProblem(system.problem, system.name));
  const Dataset data = SampleTransitions(system, system.samples, options.seed);
  TrainOptions training;
  training.seed = options.seed;
  training.effort = options.quick ? kLeastEffort : 1;
  Reporter quiet;
  const Meter meter;
  ASSIGN_OR_RETURN(schema::Model trained,
                   Train(problem, data, training, quiet));
  const double seconds = meter.Read().seconds;
  ASSIGN_OR_RETURN(const HostModel model,
                   HostModel::FromProto(std::move(trained)));

  const bool one_state = system.name == Rendezvous().name;
  ASSIGN_OR_RETURN(
      Matrix states,
      UndecidedStates(system, problem, options.quick ? 20 : 200, options.seed));
  if (one_state)
    states = RowVector::Map(kRendezvousStart.data(), states.cols());
  const int runs = (options.quick ? 100 : 1000) * (one_state ? 10 : 1);
  ASSIGN_OR_RETURN(const ControlTrial trial,
                   ControlTrial::Run(system, model, states, runs));
  return ResultsTable::Row{
      system.name,
      test.reference,
      system.planar
          ? Decimals(PlanarTruth(system).Probabilities(states).mean(), 3)
          : "",
      Decimals(trial.flown.mean(), 3),
      Decimals(trial.predicted.mean(), 3),
      Decimals(trial.excess().cwiseAbs().mean(), 3),
      Decimals(trial.excess().maxCoeff(), 3),
      one_state
          ? ""
          : Decimals((trial.flown.array() >= kSliceLevel).cast<double>().mean(),
                     2),
      Decimals(seconds, 1)};
}

}  // namespace

absl::Status ReproduceControl(const ReproduceOptions& options,
                              Reporter& reporter, TableSink print) {
  ResultsTable table("control: success under best_of, over undecided states",
                     {"system", "reference", "optimum", "flown", "predicted",
                      "mean error", "most too high", "at 0.8", "training (s)"});
  for (const ControlCase& test : kControlCases) {
    if (options.quick && !test.in_quick_run) continue;
    reporter.Progress(test.system, 0);
    ASSIGN_OR_RETURN(ResultsTable::Row row, ControlRow(test, options));
    table.Add(std::move(row));
    reporter.Progress(test.system, 1);
  }
  print(absl::StrCat(table.Text(), kControlNotes));
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
