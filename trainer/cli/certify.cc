#include "trainer/assess/validation/certify.h"

#include "absl/strings/str_format.h"
#include "trainer/assess/validation/certify_episodes.h"
#include "trainer/cli/command.h"
#include "trainer/cli/model_checks.h"
#include "trainer/cli/time_cut.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/read_dataset.h"

namespace reachmon::trainer {
namespace {

class CertifyCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {
        Argument("MODEL", &model_, "The model file").Required(),
        Argument("DATA", &data_,
                 "Logs of independent episodes that the model was not trained "
                 "on")
            .Required(),
        Argument(
            "--risk", &risk_,
            "The largest share of accepted states that may fail, such as "
            "0.02; with --per-episode, of episodes with an unwarned violation")
            .Required(),
        Argument("--confidence", &confidence_,
                 "The probability that the promise holds, such as 0.95; "
                 "required, except with --per-episode"),
        Argument("--per-episode", &per_episode_,
                 "Promise that violations are warned of, which takes far fewer "
                 "episodes"),
        Argument("--warning", &warning_,
                 "With --per-episode: how many steps ahead a warning must come "
                 "(default: 1)")
            .Range(1, kMaxHorizon),
        Argument("-o,--output", &output_,
                 "Write the model with the threshold in it; may be MODEL"),
        cut_.From(),
        cut_.Until(),
        Argument("--steps", &steps_,
                 "The number of steps left to certify (default: the horizon)")
            .Range(1, kMaxHorizon),
        Argument("--span", &span_,
                 "Draw each window from this many first steps of its episode "
                 "(default: all that the longer episodes have room for)")
            .Range(1, 2e9)};
  }

  absl::Status Run(Reporter& reporter) override {
    RETURN_IF_ERROR(CheckArguments());
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(model_));
    ASSIGN_OR_RETURN(const int steps, StepsLeft(steps_, model));
    ASSIGN_OR_RETURN(const Dataset data,
                     ReadHeldOut(model.proto().problem(), data_, cut_.from,
                                 cut_.until, reporter));
    const Evidence evidence(model, data);
    return per_episode_ ? ForEpisodes(evidence, steps, reporter)
                        : ForStates(evidence, steps, reporter);
  }

 private:
  Promise promise() const { return {risk_, confidence_.value_or(0)}; }

  absl::Status CheckArguments() const {
    if (!per_episode_ && !confidence_)
      return UsageError("--confidence is required, except with --per-episode");
    if (!per_episode_ && warning_)
      return UsageError("--warning needs --per-episode");
    if (per_episode_ && span_)
      return UsageError("--span and --per-episode cannot be combined");
    const auto is_share = [](double value) { return value > 0 && value < 1; };
    if (!is_share(risk_) || (confidence_ && !is_share(*confidence_))) {
      return UsageError(
          "--risk and --confidence must lie strictly between 0 and 1, as in "
          "--risk 0.02 --confidence 0.95");
    }
    if (output_.empty()) return absl::OkStatus();
    RETURN_IF_ERROR(CheckNotAnInput(output_, data_));
    return CheckWritable(output_);
  }

  absl::Status Store(const HostModel& model, float threshold, int steps,
                     int64_t episodes) const {
    if (output_.empty()) return absl::OkStatus();
    schema::Model certified = model.proto();
    schema::Certificate& certificate = *certified.mutable_certificate();
    certificate.set_threshold(threshold);
    certificate.set_steps(steps);
    certificate.set_risk(risk_);
    certificate.set_confidence(promise().confidence);
    certificate.set_episodes(episodes);
    certificate.set_warning_steps(per_episode_ ? warning_.value_or(1) : 0);
    return WriteFile(output_, SealModel(std::move(certified)));
  }

  absl::Status ForStates(const Evidence& evidence, int steps,
                         Reporter& reporter) const {
    ASSIGN_OR_RETURN(const Certification result,
                     Certify(evidence, {promise(), steps, span_}, reporter));
    RETURN_IF_ERROR(Store(evidence.model(), result.threshold.value, steps,
                          result.episodes));
    // Nine digits give back the same float.
    absl::PrintF(
        "threshold,steps,risk,confidence,episodes,span,windows,accepted,"
        "failures,accepted_share,episodes_needed\n"
        "%.9g,%d,%.15g,%.15g,%d,%d,%d,%d,%d,%.6g,%.0f\n",
        result.threshold.value, steps, risk_, promise().confidence,
        result.episodes, result.span, result.windows, result.threshold.accepted,
        result.threshold.failures,
        result.threshold.accepted / std::max<double>(1, result.windows),
        result.episodes_needed);
    return absl::OkStatus();
  }

  absl::Status ForEpisodes(const Evidence& evidence, int steps,
                           Reporter& reporter) const {
    const int warning = warning_.value_or(1);
    ASSIGN_OR_RETURN(
        const EpisodeCertification result,
        CertifyEpisodes(evidence, {promise(), steps, warning}, reporter));
    RETURN_IF_ERROR(
        Store(evidence.model(), result.threshold, steps, result.episodes));
    absl::PrintF(
        "threshold,steps,risk,confidence,warning,episodes,violating,unwarned,"
        "alarm_share,total_alarm_share,episodes_needed\n"
        "%.9g,%d,%.15g,%.15g,%d,%d,%d,%d,%.6g,%.6g,%d\n",
        result.threshold, steps, risk_, promise().confidence, warning,
        result.episodes, result.violating, result.unwarned, result.alarm_share,
        result.total_alarm_share, result.episodes_needed);
    return absl::OkStatus();
  }

  std::string model_;
  std::vector<std::string> data_;
  TimeCut cut_;
  double risk_ = 0;
  std::optional<double> confidence_;
  bool per_episode_ = false;
  std::optional<int> warning_;
  std::string output_;
  std::optional<int> steps_;
  std::optional<int> span_;
};

const bool kCertifyRegistered = Register<CertifyCommand>(
    "certify", "Find a threshold that bounds the risk");

}  // namespace
}  // namespace reachmon::trainer
