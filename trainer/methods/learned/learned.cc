#include "trainer/methods/learned/learned.h"

#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/compile.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/learned/calibrate/drift_model.h"
#include "trainer/methods/learned/calibrate/lower_bound.h"
#include "trainer/methods/learned/calibrate/self_checks.h"
#include "trainer/methods/learned/fit/value_fit.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

// Rollouts, unless a blend with the episodes' outcomes does better. To find
// that out takes a draft of the network, from which the fit can go on.
std::unique_ptr<Labeller> ChooseLabeller(const LearnedSystem& system,
                                         const TrainOptions& options, Rng& rng,
                                         InitialNetwork& initial,
                                         LearnedSummary& summary,
                                         schema::Model& model,
                                         Reporter& reporter) {
  auto rollouts = std::make_unique<RolloutLabeller>();
  if (!HasOutcomes(system) || !ablation::Uses("outcomes")) return rollouts;
  // Rollouts of a real vehicle stray from its thin tracks in ways that do no
  // harm. In a blend, it is for the outcomes to say whether they end well.
  const bool roams = options.extrapolate ||
                     (HidesState(system.dynamics) && ablation::Uses("roaming"));
  const ValueFit draft = FitValues(
      system, initial, *rollouts,
      {rng(), settings::outcomes::kDraftEffort * options.effort, roams},
      reporter);
  initial.network = draft.network;
  std::unique_ptr<OutcomeBlend> blend = OutcomeBlend::Learn(
      {system, draft.network, options.extrapolate}, rng(), reporter);
  if (blend == nullptr) return rollouts;
  summary.outcome_score = blend->score();
  AddSetting(model, "outcome_share",
             blend->beats_rollouts() ? blend->share() : 0);
  if (!blend->beats_rollouts()) return rollouts;
  if (!roams) summary.rollouts = draft.error.counts;
  return blend;
}

void RecordSettings(const TransitionModel& dynamics, const ValueFit& fit,
                    const TrainOptions& options, schema::Model& model) {
  AddSetting(model, "nonlinear_states", dynamics.motion().curved_states());
  AddSetting(model, "network_states", dynamics.motion().network_states());
  AddSetting(model, "noise",
             dynamics.noise_depends_on_state() ? "state-dependent" : "pooled");
  if (options.effort != 1) AddSetting(model, "effort", options.effort);
  if (options.extrapolate) AddSetting(model, "extrapolate", "true");
  if (fit.policy_loss)
    AddSetting(model, "policy_loss", absl::StrFormat("%.3f", *fit.policy_loss));
}

}  // namespace

absl::StatusOr<LearnedSummary> TrainLearned(const Dataset& data,
                                            const TrainOptions& options,
                                            Reporter& reporter,
                                            schema::Model& model) {
  Rng rng(options.seed);
  LearnedSummary summary;

  // Dynamics.
  const LearnedSystem system(model, data, rng(), reporter);
  RETURN_IF_ERROR(system.steering->WriteTo(system, model));
  *model.mutable_support() = system.domain.support();

  // Labels.
  InitialNetwork initial(system, model, options.features, options.risks, rng);
  const std::unique_ptr<Labeller> labeller =
      ChooseLabeller(system, options, rng, initial, summary, model, reporter);

  // Fit.
  const ValueFit fit =
      FitValues(system, initial, *labeller,
                {rng(), options.effort, options.extrapolate}, reporter);

  // Calibrate.
  const LowerBound bound =
      FitLowerBound(system, fit, *labeller, rng(), reporter);
  bound.network.WriteTo(system.PointMap(), model);
  model.set_least_risk(static_cast<float>(bound.least_risk));
  *model.mutable_drift() = FitDrift(system, rng(), reporter);
  RecordSettings(system.dynamics, fit, options, model);

  // Summary.
  ASSIGN_OR_RETURN(const HostModel host, HostModel::FromProto(model));
  summary.unexplored_share = system.domain.unexplored_share();
  for (const int state : system.irrelevant_states)
    summary.irrelevant_states.push_back(model.problem().state(state));
  summary.rollouts += fit.error.counts;
  summary.extrapolates = options.extrapolate;
  summary.fit_error = fit.error.rms;
  summary.step_score = OneStepScore(system, rng());
  summary.policy_loss = fit.policy_loss;
  summary.usual_lower_bound = UsualLowerBound(host, data);
  summary.rounding_error = RoundingError(system, fit.network, host);
  return summary;
}

}  // namespace reachmon::trainer
