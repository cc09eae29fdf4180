#include "trainer/assess/validation/certificate.h"

#include "trainer/assess/validation/certify.h"
#include "trainer/assess/validation/certify_episodes.h"
#include "trainer/assess/validation/model_checks.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::trainer {
namespace {

// Says what the certified threshold will mean in flight.
GuardRecord TryGuard(const Evidence& evidence, schema::Certificate& certificate,
                     Reporter& reporter) {
  constexpr double kMostly = 0.5;
  evidence.WarnOfWaysOut(reporter);
  if (evidence.data().episodes.empty() || certificate.threshold() > 1)
    return {};
  const GuardRecord guard = RecordGuard(
      evidence, static_cast<int>(certificate.steps()), certificate.threshold());
  reporter.Note(absl::StrFormat(
      "At this threshold the guard is in fallback for %.1f%% of the safe time, "
      "with %.1f fallbacks in an episode on average.",
      100 * guard.alarm_share, guard.fallbacks));
  if (guard.alarm_share > kMostly && certificate.warning_steps() > 0) {
    reporter.Warn(
        absl::StrFormat("the alarm sounds for %.0f%% of the safe time, so the "
                        "promise is cheaply kept; raise option `risk`, lower "
                        "option `warning`, or improve the model",
                        100 * guard.alarm_share));
  }
  certificate.set_warning_untested(!guard.any_violation);
  if (!guard.any_violation) {
    reporter.Warn(
        "no episode has a violation, so the warning time is untested: the "
        "promise rests on violations being rare, and one may come unwarned; "
        "certify on flights that have some, or against a tighter limit");
  }
  return guard;
}

}  // namespace

absl::Status CertificateRequest::Validate() const {
  if (!per_episode && !confidence)
    return UsageError(
        "option `confidence` is required, except with option `per_episode`");
  if (!per_episode && warning)
    return UsageError("option `warning` needs option `per_episode`");
  if (per_episode && span)
    return UsageError(
        "option `span` and option `per_episode` cannot be combined");
  const auto is_share = [](double value) { return value > 0 && value < 1; };
  if (is_share(risk) && (!confidence || is_share(*confidence)))
    return absl::OkStatus();
  return UsageError(
      "option `risk` and option `confidence` must lie strictly between 0 and "
      "1, as 0.02 and 0.95 do");
}

absl::StatusOr<CertifiedModel> CertifyModel(const Evidence& evidence,
                                            const CertificateRequest& request,
                                            Reporter& reporter) {
  constexpr int kFloatDigits = 9;
  constexpr int kShareDigits = 6;
  RETURN_IF_ERROR(request.Validate());
  ASSIGN_OR_RETURN(const int steps, StepsLeft(request.steps, evidence.model()));
  const Promise promise = {request.risk, request.confidence.value_or(0)};
  schema::Model model = evidence.model().proto();
  schema::Certificate& certificate = *model.mutable_certificate();
  certificate.set_steps(steps);
  certificate.set_risk(promise.risk);
  certificate.set_confidence(promise.confidence);
  const int warning = request.per_episode ? request.warning.value_or(1) : 0;
  certificate.set_warning_steps(warning);
  if (const FencedLogs* fences = evidence.fences()) {
    certificate.set_covers(fences->covers());
    reporter.Note(
        absl::StrCat("The certificate covers only ", fences->covers(), "."));
  }
  Quantities quantities;
  if (request.per_episode) {
    ASSIGN_OR_RETURN(
        const EpisodeCertification result,
        CertifyEpisodes(evidence, {promise, steps, warning}, reporter));
    certificate.set_threshold(result.threshold);
    certificate.set_episodes(result.episodes);
    const GuardRecord guard = TryGuard(evidence, certificate, reporter);
    quantities = {{"warning", warning},
                  {"episodes", result.episodes},
                  {"violating", result.violating},
                  {"unwarned", result.unwarned},
                  {"alarm_share", guard.alarm_share, kShareDigits},
                  {"total_alarm_share", guard.total_alarm_share, kShareDigits},
                  {"episodes_needed", result.episodes_needed}};
  } else {
    ASSIGN_OR_RETURN(
        const Certification result,
        Certify(evidence, {promise, steps, request.span}, reporter));
    certificate.set_threshold(result.threshold.value);
    certificate.set_episodes(result.episodes);
    TryGuard(evidence, certificate, reporter);
    quantities = {
        {"episodes", result.episodes},
        {"span", result.span},
        {"windows", result.windows},
        {"accepted", result.threshold.accepted},
        {"failures", result.threshold.failures},
        {"accepted_share",
         result.threshold.accepted / std::max<double>(1, result.windows),
         kShareDigits},
        {"episodes_needed", std::round(result.episodes_needed)}};
  }
  quantities.insert(quantities.begin(),
                    {{"threshold", certificate.threshold(), kFloatDigits},
                     {"steps", steps},
                     {"risk", promise.risk},
                     {"confidence", promise.confidence}});
  return CertifiedModel{SealModel(std::move(model)), std::move(quantities)};
}

}  // namespace reachmon::trainer
