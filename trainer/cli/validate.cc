#include "trainer/assess/validation/validate.h"

#include "absl/strings/str_format.h"
#include "trainer/assess/report/report.h"
#include "trainer/assess/report/slice.h"
#include "trainer/assess/validation/model_checks.h"
#include "trainer/cli/command.h"
#include "trainer/cli/fence_arguments.h"
#include "trainer/cli/time_cut.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/read_dataset.h"

namespace reachmon::trainer {
namespace {

class ValidateCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return fence_.DrawingAfter(
        {Argument("MODEL", &model_, "The model file").Required(),
         Argument("DATA", &data_,
                  "Logs that the model was not trained on; a transition table "
                  "scores one step only")
             .Required(),
         Argument("--report", &report_, "Also write this HTML report"),
         Argument("--map", &map_,
                  "The two states of the report's map, as X,Y (default: those "
                  "that the sets bound)"),
         Argument("--against", &against_,
                  "Score your own rule beside the model: a formula over the "
                  "logs' columns, for which higher is safer"),
         cut_.From(), cut_.Until(),
         Argument("--steps", &steps_,
                  "The longest horizon to score (default: the model's)")
             .Range(1, kMaxHorizon),
         Argument("--max-brier", &limits_.brier,
                  "Exit with 1 if a horizon's Brier score is above this")
             .Range(0, 1),
         Argument("--max-log-loss", &limits_.log_loss,
                  "The same for the log loss")
             .Range(0, 100),
         Argument("--max-calibration-error", &limits_.calibration_error,
                  "The same for the calibration error")
             .Range(0, 1),
         Argument("--max-out-of-support", &limits_.out_of_support,
                  "The same for the share out of support")
             .Range(0, 1)});
  }

  absl::Status Run(Reporter& reporter) override {
    RETURN_IF_ERROR(CheckReportPath());
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(model_));
    const schema::Problem& problem = model.proto().problem();
    ASSIGN_OR_RETURN(const int steps, StepsLeft(steps_, model));
    RETURN_IF_ERROR(fence_.Read(model.proto(), reporter));
    if (problem.has_frame() && !map_.empty())
      return UsageError(
          "--map is not for a model with a frame, whose maps are of the "
          "ground");
    const absl::StatusOr<std::vector<int>> axes = ParseMapAxes(problem, map_);
    if (!axes.ok()) {
      return UsageError(absl::StrCat("--map: ", axes.status().message()));
    }
    ASSIGN_OR_RETURN(const UserRule rule,
                     UserRule::Parse(against_.empty() ? std::nullopt
                                                      : std::optional(against_),
                                     problem));
    ASSIGN_OR_RETURN(const Dataset data,
                     rule.Read(Files(data_), cut_.from, cut_.until, reporter));
    ASSIGN_OR_RETURN(
        const auto gathered,
        Evidence::Gather(model, data, fence_.choice(), /*as_trials=*/false));
    const Evidence& evidence = *gathered;
    ASSIGN_OR_RETURN(const std::vector<Scores> scores,
                     Validate(evidence, steps, reporter));
    const std::optional<RuleComparison> rules =
        RulesFor(evidence, scores, rule, reporter);
    absl::PrintF("%s", QuantitiesAsCsv(ScoreRows(scores, rules)));

    absl::Status verdict = CheckLimits(evidence, scores, steps, limits_);
    if (!report_.empty()) {
      ReportOptions options = {model_, data_, reporter.warnings(), *axes,
                               rules};
      if (!verdict.ok()) options.warnings.emplace_back(verdict.message());
      ASSIGN_OR_RETURN(const std::string html,
                       Report(evidence, scores, options));
      RETURN_IF_ERROR(WriteFile(report_, html));
    }
    return verdict;
  }

 private:
  absl::Status CheckReportPath() const {
    if (report_.empty()) {
      return map_.empty() ? absl::OkStatus()
                          : UsageError("--map needs --report");
    }
    RETURN_IF_ERROR(CheckNotAnInput(report_, {model_, fence_.path()}));
    RETURN_IF_ERROR(CheckNotAnInput(report_, data_));
    return CheckWritable(report_);
  }

  std::string model_;
  std::vector<std::string> data_;
  TimeCut cut_;
  FenceArguments fence_;
  std::string report_;
  std::string map_;
  std::string against_;
  std::optional<int> steps_;
  Limits limits_;
};

const bool kValidateRegistered =
    Register<ValidateCommand>("validate", "Score a model on new episodes",
                              "validate vehicle.pb flights/validate/* --fence "
                              "site.plan --report report.html");

}  // namespace
}  // namespace reachmon::trainer
