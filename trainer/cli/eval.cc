#include "trainer/assess/answers/print.h"
#include "trainer/assess/validation/model_checks.h"
#include "trainer/cli/command.h"
#include "trainer/cli/fence_arguments.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/model_file.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/logs/problem_columns.h"

namespace reachmon::trainer {
namespace {

class Eval : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return fence_.After(
        {Argument("MODEL", &model_path_, "A trained model").Required(),
         Argument("STATES", &states_path_,
                  "A table with one state to a row; - for standard input")
             .Required(),
         Argument("--steps", &steps_,
                  "Steps left (default: the model's horizon)")
             .Range(0, kMaxHorizon),
         Argument("--profile", &profile_,
                  "Add columns for every number of steps left, from 1"),
         Argument("--lower", &lower_,
                  "Add the column `lower`, a cautious probability"),
         Argument("--joint", &joint_,
                  "Treat the rows as independent vehicles, and print one "
                  "row for all"),
         Argument("--threshold", &threshold_,
                  "With --fence: the probability that `time_to_risk` is for "
                  "(default: 0.99)")
             .Range(0, 1)});
  }

  absl::Status Run(Reporter& reporter) override {
    if (joint_ && (profile_ || lower_)) {
      return UsageError("--joint cannot be combined with --profile or --lower");
    }
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(model_path_));
    const schema::Problem& problem = model.proto().problem();
    RETURN_IF_ERROR(CheckListsStates(model, model_path_));
    RETURN_IF_ERROR(fence_.Read(model.proto(), reporter));
    RETURN_IF_ERROR(CheckTakesFence(model.proto(), fence_.given() != nullptr));
    if (threshold_ && fence_.given() == nullptr)
      return UsageError("--threshold needs --fence");
    if (lower_) WarnIfNoLowerBound(model, reporter);
    ASSIGN_OR_RETURN(const int steps, StepsLeft(steps_, model));
    ASSIGN_OR_RETURN(ProblemRows states,
                     OpenStates(problem, states_path_, reporter));
    Question question = {{steps}, fence_.given()};
    question.query.threshold =
        static_cast<float>(threshold_.value_or(question.query.threshold));
    return joint_ ? PrintJoint(model, states, question, reporter)
                  : PrintEstimates(model, states, question, {profile_, lower_},
                                   reporter);
  }

 private:
  std::string model_path_;
  std::string states_path_;
  std::optional<int> steps_;
  std::optional<double> threshold_;
  FenceArguments fence_;
  bool profile_ = false;
  bool lower_ = false;
  bool joint_ = false;
};

const bool kEvalRegistered = Register<Eval>(
    "eval", "Print a model's probability for each state in a table",
    "eval model.pb states.csv --lower");

}  // namespace
}  // namespace reachmon::trainer
