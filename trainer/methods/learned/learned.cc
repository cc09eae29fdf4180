#include "trainer/methods/learned/learned.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/outcomes/skill.h"
#include "trainer/core/problem/compile.h"
#include "trainer/methods/learned/censoring.h"
#include "trainer/methods/learned/drift/drift_model.h"
#include "trainer/methods/learned/lower_bound.h"
#include "trainer/methods/learned/observed.h"
#include "trainer/methods/learned/value_fit.h"

namespace reachmon::trainer {
namespace {

void WarnOfDoubts(const ValueFit& fit, Reporter& reporter) {
  constexpr double kOften = 0.05;
  constexpr double kLargeError = 0.05;
  const double paths = std::max<double>(1, fit.error.counts.paths);
  if (const double lost = fit.error.counts.lost_states / paths; lost > kOften) {
    reporter.Warn(absl::StrFormat(
        "%.0f%% of rollouts leave the support of the data and count as "
        "failures, so probabilities may be too low; record data where the "
        "system goes next",
        100 * lost));
  }
  if (const double lost = fit.error.counts.lost_inputs / paths; lost > kOften) {
    reporter.Warn(absl::StrFormat(
        "in %.0f%% of rollouts the policy asks for an input outside the "
        "support of the data; they count as failures. Record data with such "
        "inputs",
        100 * lost));
  }
  constexpr double kSeldom = 0.002;
  if (const double unended = fit.error.counts.unended / paths;
      unended > kSeldom) {
    reporter.Warn(
        absl::StrFormat("%.1f%% of rollouts had not ended after %d steps and "
                        "count as failures, so probabilities may be too low; "
                        "if the system is just slow, take longer steps",
                        100 * unended, kMaxHorizon));
  }
  if (fit.error.rms() > kLargeError) {
    reporter.Warn(absl::StrFormat(
        "the model misses the probabilities by %.2f (root mean square), so "
        "single answers can be far off; raise option `features`, and validate",
        fit.error.rms()));
  }
}

void ReportPolicy(const LearnedSystem& system, const ValueFit& fit,
                  schema::Model& model, Reporter& reporter) {
  constexpr double kLargeLoss = 0.02;
  AddSetting(model, "policy_loss", absl::StrFormat("%.3f", fit.policy_loss));
  const std::string loss = absl::StrFormat(
      "the policy loses about %.3f of success against the best that training "
      "could plan",
      fit.policy_loss);
  if (fit.policy_loss > kLargeLoss) {
    reporter.Warn(loss + "; raise option `features` or option `effort`");
  } else {
    reporter.Note(loss);
  }
  for (const int state : system.bystanders) {
    reporter.Warn(
        absl::StrFormat("no set bounds \"%s\", and in the data it moves no "
                        "state that one does, so the model takes no account of "
                        "it; bound it if it matters, and else leave it out",
                        Printable(model.problem().state(state))));
  }
}

// The Brier score of the chance of success one step on, with each row predicted
// by the fit that did not see it.
ObservedLabels::Score OneStepScore(const LearnedSystem& system, uint64_t seed) {
  constexpr Index kRows = 1'000;
  const Dataset& data = system.data;
  const TransitionModel& dynamics = system.dynamics;
  const int step = system.goal.horizon();
  Rng rng(seed);
  const std::vector<Index> rows = SampleIndices(data.size(), kRows, rng);
  const MatrixF points =
      dynamics.standard()(EncodeRows(system.coordinates, data, rows))
          .cast<float>();
  const auto count = static_cast<double>(rows.size());
  double squared = 0;
  double rate = 0;
  Panel shocks;
  for (Index i = 0; i < points.rows(); ++i) {
    const int fold = dynamics.folds()[rows[i]];
    const Panel copies = BlockOfPoints(points.row(i).replicate(kLanes, 1));
    Matrix states = data.state.row(rows[i]).transpose().replicate(1, kLanes);
    std::vector<int32_t> trails(kLanes, -1);
    dynamics.noise().Draw(copies, fold, rng, trails.data(), shocks);
    dynamics.Advance(copies, shocks, fold, rng, states.data());
    uint32_t success[kLanes];
    uint32_t open[kLanes];
    system.goal.JudgeLanes(step, states.data(), success, open);
    const double chance =
        static_cast<double>(std::count(success, success + kLanes, 1)) / kLanes;
    const double outcome =
        system.goal.Judge(step, data.next.row(rows[i]).data()).success ? 1 : 0;
    squared += (chance - outcome) * (chance - outcome) / count;
    rate += outcome / count;
  }
  return {1, points.rows(), squared, std::max(0.0, rate * (1 - rate))};
}

void ReportScore(const char* outcomes, const ObservedLabels::Score& score,
                 Reporter& reporter) {
  reporter.Note(absl::StrFormat(
      "%s: Brier score %.4f at %d step%s (base rate %.4f, %d windows)",
      outcomes, score.brier, score.steps, score.steps == 1 ? "" : "s",
      score.base_rate_brier, score.windows));
  WarnOfNoSkill(score.brier, score.base_rate_brier, outcomes, reporter);
}

void ReportFit(const HeldOutError& error, bool extrapolate,
               Reporter& reporter) {
  std::string note = absl::StrFormat(
      "held-out states: the model is within %.3f of its labels (root mean "
      "square)",
      error.rms());
  // Paths that may extrapolate are not counted when they do.
  if (!extrapolate) {
    absl::StrAppendFormat(
        &note, "; %.1f%% of rollouts left the data",
        100.0 * (error.counts.lost_states + error.counts.lost_inputs) /
            std::max<double>(1, error.counts.paths));
  }
  reporter.Note(note);
}

// From (1, z) to a point. A constant column plays no part.
Matrix PointMapOf(const LearnedSystem& system) {
  const Standardizer& standard = system.dynamics.standard();
  const int size = system.point_size();
  Matrix map = Matrix::Zero(size, 1 + size);
  for (int j = 0; j < size; ++j) {
    if (standard.scale[j] == 0) continue;
    map(j, 0) = -standard.mean[j] * standard.inverse_scale[j];
    map(j, 1 + j) = standard.inverse_scale[j];
  }
  return map;
}

void ReportTimidLowerBound(const HostModel& host, const Dataset& data,
                           Reporter& reporter) {
  constexpr Index kRows = 2'000;
  constexpr double kUseful = 0.9;
  Rng rng(0);
  const Matrix states =
      data.state(SampleIndices(data.size(), kRows, rng), Eigen::all);
  std::vector<double> lowers;
  for (const Estimate& estimate : host.Evaluate(
           absl::MakeConstSpan(states.data(), states.size()), kFullHorizon)) {
    if (estimate.status == Status::kOk && estimate.AtLeast(0.99F))
      lowers.push_back(estimate.lower);
  }
  if (lowers.empty()) return;
  const double usual = Quantile(
      Vector::Map(lowers.data(), static_cast<Index>(lowers.size())), 0.5);
  if (usual >= kUseful) return;
  reporter.Note(
      absl::StrFormat("where the probability is 0.99 or more, `lower` is "
                      "typically only %.2f, which is too low to act on; record "
                      "more data, or use a certified threshold",
                      usual));
}

double RoundingError(const LearnedSystem& system, const ValueFit& fit,
                     const HostModel& host) {
  const Matrix& candidates = system.policy.candidates();
  const Matrix map = PointMapOf(system);
  const int states = system.coordinates.states();
  double largest = 0;
  Vector z = Vector::Ones(map.cols());
  Rng rng(0);
  const int horizon = system.goal.horizon();
  const Matrix starts = StartSampler(system).Broad(4 * kLanes, horizon, rng);
  std::vector<float> floats(host.monitor().workspace_size());
  const absl::Span<float> workspace = absl::MakeSpan(floats);
  for (Index i = 0; i < starts.rows(); ++i) {
    RowVector start = starts.row(i);
    const int left = 1 + static_cast<int>(i % horizon);
    if (!system.IsOpen(start.data(), left)) continue;
    const absl::Span<const double> state(start.data(), states);
    Decision decision{host.monitor().Evaluate(state, left, workspace), {}};
    if (system.policy.is_best_of()) {
      decision = host.monitor().Best(state, left, {}, workspace);
      start.tail(candidates.cols()) = candidates.row(decision.candidate);
    }
    system.EncodeStart(start.data(), z.data() + 1);
    const double exact =
        fit.network.PredictExactly(map.lazyProduct(z).transpose(), left);
    largest =
        std::max(largest, std::abs(exact - decision.estimate.probability));
  }
  return largest;
}

}  // namespace

absl::StatusOr<LearnedModel> TrainLearned(const schema::Problem& problem,
                                          const Dataset& logged,
                                          const LearnedOptions& options,
                                          Reporter& reporter) {
  ASSIGN_OR_RETURN(schema::Model model, StartModel(problem));
  const std::optional<Dataset> uncensored =
      WithoutCensoredSteps(logged, Goal(model), options.seed);
  const Dataset& data = uncensored ? *uncensored : logged;
  if (uncensored) {
    reporter.Note(
        absl::StrFormat("left out %d transitions from states at which logs "
                        "often stop, since only the lucky ones were logged",
                        logged.size() - data.size()));
  }
  Rng rng(options.seed);
  const LearnedSystem system(model, data, rng(), reporter);
  InitialNetwork initial(system, model, options.features, options.risks, rng);
  // Rollouts of a real vehicle stray from its thin tracks in ways that do no
  // harm. In a blend, it is for the outcomes to say whether they end well.
  const bool roams = options.extrapolate || ObservedLabels::AreNeeded(system);
  ValueFit fit =
      FitValues(system, initial, {rng(), options.effort, roams}, reporter);

  const std::optional<ObservedLabels> observed = ObservedLabels::Learn(
      {system, fit.network, options.extrapolate}, rng(), reporter);
  const ObservedLabels* const blend =
      observed && observed->beats_rollouts() ? &*observed : nullptr;
  if (blend != nullptr || roams != options.extrapolate) {
    const RolloutCounts counts = fit.error.counts;
    initial.network = fit.network;
    ValueFitOptions again = {rng(), options.effort, options.extrapolate};
    if (blend != nullptr)
      again.teacher = [&](Examples& block) { blend->Label(block); };
    fit = FitValues(system, initial, again, reporter);
    if (blend != nullptr) fit.error.counts = counts;
  }

  system.coordinates.WriteTo(model);
  if (system.policy.is_best_of()) {
    RETURN_IF_ERROR(system.policy.WriteTo(system.coordinates, model));
  } else {  // A fixed policy is part of the learned values.
    model.set_inputs(0);
    model.mutable_origin()->Truncate(system.coordinates.states());
  }
  const LowerBound bound = FitLowerBound(system, fit, blend, rng(), reporter);
  bound.network.WriteTo(PointMapOf(system), model);
  model.set_least_risk(static_cast<float>(bound.least_risk));
  *model.mutable_drift() = FitDrift(system, rng(), reporter);
  *model.mutable_support() = system.domain.support();
  AddSetting(model, "nonlinear_states",
             system.dynamics.motion().curved_states());
  AddSetting(model, "network_states",
             system.dynamics.motion().network_states());
  AddSetting(
      model, "noise",
      system.dynamics.noise_depends_on_state() ? "state-dependent" : "pooled");
  if (observed)
    AddSetting(model, "outcome_share", blend != nullptr ? blend->share() : 0);
  if (options.effort != 1) AddSetting(model, "effort", options.effort);
  if (options.extrapolate) AddSetting(model, "extrapolate", "true");

  WarnOfDoubts(fit, reporter);
  if (observed) {
    ReportScore("held-out stretches", observed->score(), reporter);
  } else {
    ReportScore("held-out transitions", OneStepScore(system, rng()), reporter);
  }
  ReportFit(fit.error, blend != nullptr ? roams : options.extrapolate,
            reporter);
  if (system.policy.is_best_of()) ReportPolicy(system, fit, model, reporter);
  ASSIGN_OR_RETURN(const HostModel host, HostModel::FromProto(model));
  ReportTimidLowerBound(host, data, reporter);
  const double rounding = RoundingError(system, fit, host);
  constexpr double kLargeRounding = 1e-3;
  if (rounding > kLargeRounding) {
    reporter.Warn(absl::StrFormat(
        "float32 rounding moves the runtime's answer by up to %.1g; raise "
        "option `features`",
        rounding));
  }
  return LearnedModel{std::move(model), rounding};
}

}  // namespace reachmon::trainer
