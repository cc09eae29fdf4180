#include "trainer/methods/learned/learned.h"

#include <algorithm>

#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/problem/compile.h"
#include "trainer/methods/learned/value_fit.h"

namespace reachmon::trainer {
namespace {

int DefaultFeatures(const LearnedSystem& system) {
  return system.policy.is_best_of() && system.point_size() > 4 ? 384 : 128;
}

void WarnOfDoubts(const ValueFit& fit, Reporter& reporter) {
  constexpr double kOften = 0.05;
  constexpr double kLargeError = 0.05;
  const double paths = std::max<double>(1, fit.counts.paths);
  if (const double lost = fit.counts.lost_states / paths; lost > kOften) {
    reporter.Warn(absl::StrFormat(
        "%.0f%% of rollouts leave the support of the data and count as "
        "failures, so probabilities may be too low; record data where the "
        "system goes next",
        100 * lost));
  }
  if (const double lost = fit.counts.lost_inputs / paths; lost > kOften) {
    reporter.Warn(absl::StrFormat(
        "in %.0f%% of rollouts the policy asks for an input outside the "
        "support "
        "of the data; they count as failures. Record data with such inputs",
        100 * lost));
  }
  if (fit.error > kLargeError) {
    reporter.Warn(absl::StrFormat(
        "the features miss the probabilities by %.2f (root mean square), so "
        "single answers can be far off; raise option `features`, and validate",
        fit.error));
  }
}

// The Brier score of the chance of success one step on, with each row predicted
// by the fit that did not see it.
std::string OneStepScore(const LearnedSystem& system, uint64_t seed) {
  constexpr Index kRows = 2'000;
  constexpr int kDraws = 64;
  const Dataset& data = system.data;
  const int step = system.goal.horizon();
  Rng rng(seed);
  const std::vector<Index> rows = SampleIndices(data.size(), kRows, rng);
  const MatrixF points =
      system.dynamics.standard()(EncodeRows(system.coordinates, data, rows))
          .cast<float>();
  double squared = 0;
  double rate = 0;
  for (Index i = 0; i < points.rows(); ++i) {
    const MatrixF copies = points.row(i).replicate(kDraws, 1);
    Matrix states = data.state.row(rows[i]).replicate(kDraws, 1);
    std::vector<int32_t> trails(kDraws, -1);
    system.dynamics.Advance(copies.data(), kDraws,
                            system.dynamics.folds()[rows[i]], rng,
                            trails.data(), states.data());
    double chance = 0;
    for (const auto state : states.rowwise()) {
      if (system.goal.Judge(step, state.data()).success) chance += 1.0 / kDraws;
    }
    const double outcome =
        system.goal.Judge(step, data.next.row(rows[i]).data()).success ? 1 : 0;
    squared += (chance - outcome) * (chance - outcome) / points.rows();
    rate += outcome / points.rows();
  }
  return absl::StrFormat(
      "held-out transitions: Brier score %.4f at 1 step (base rate %.4f, %d "
      "rows)",
      squared, std::max(0.0, rate * (1 - rate)), points.rows());
}

absl::StatusOr<double> RoundingError(const LearnedSystem& system,
                                     const ValueFit& fit,
                                     const schema::Model& model) {
  ASSIGN_OR_RETURN(const HostModel host, HostModel::FromProto(model));
  const Matrix& candidates = system.policy.candidates();
  const Standardizer& standard = system.dynamics.standard();
  const int size = system.point_size();
  const int states = system.coordinates.states();
  double largest = 0;
  RowVector z(size);
  std::vector<float> floats(host.monitor().workspace_size());
  const absl::Span<float> workspace = absl::MakeSpan(floats);
  for (Index i = 0; i < fit.starts.rows(); ++i) {
    RowVector start = fit.starts.row(i);
    const int head = static_cast<int>(i % system.goal.horizon());
    if (!system.IsOpen(start.data(), head)) continue;
    const absl::Span<const double> state(start.data(), states);
    Decision decision{host.monitor().Evaluate(state, head + 1, workspace), {}};
    if (system.policy.is_best_of()) {
      decision = host.monitor().Best(state, head + 1, {}, workspace);
      start.tail(candidates.cols()) = candidates.row(decision.candidate);
    }
    system.EncodeStart(start.data(), z.data());
    const double exact = fit.network.PredictExactly(
        (z - standard.mean.head(size))
            .cwiseProduct(standard.inverse_scale.head(size)),
        head);
    largest =
        std::max(largest, std::abs(exact - decision.estimate.probability));
  }
  return largest;
}

}  // namespace

absl::StatusOr<LearnedModel> TrainLearned(const schema::Problem& problem,
                                          const Dataset& data,
                                          const LearnedOptions& options,
                                          Reporter& reporter) {
  ASSIGN_OR_RETURN(schema::Model model, StartModel(problem));
  Rng rng(options.seed);
  const LearnedSystem system(model, data, rng(), reporter);
  const std::optional<ObservedLabels> observed =
      LearnFromOutcomes(system, options.extrapolate, rng(), reporter);
  const ValueFit fit = FitValues(
      system,
      {options.features.value_or(DefaultFeatures(system)), rng(),
       options.effort, options.extrapolate, observed ? &*observed : nullptr},
      reporter);

  system.coordinates.WriteTo(model);
  if (system.policy.is_best_of()) {
    RETURN_IF_ERROR(system.policy.WriteTo(system.coordinates, model));
  } else {  // A fixed policy is part of the learned values.
    model.set_inputs(0);
    model.mutable_origin()->Truncate(system.coordinates.states());
  }
  fit.network.WriteTo(system.dynamics.standard(), model);
  *model.mutable_support() = system.domain.support();
  AddSetting(model, "nonlinear_states", system.dynamics.nonlinear_states());
  AddSetting(
      model, "noise",
      system.dynamics.noise_depends_on_state() ? "state-dependent" : "pooled");
  if (observed) {
    AddSetting(model, "outcome_share", observed->shares.maxCoeff());
    AddSetting(model, "outcome_decay", observed->decay);
  }
  if (options.effort != 1) AddSetting(model, "effort", options.effort);
  if (options.extrapolate) AddSetting(model, "extrapolate", "true");

  WarnOfDoubts(fit, reporter);
  reporter.Note(
      observed
          ? absl::StrFormat("held-out episodes: Brier score %.4f at %d steps "
                            "(base rate %.4f, %d windows)",
                            observed->brier, observed->scored_steps,
                            observed->base_rate_brier, observed->scored_windows)
          : OneStepScore(system, rng()));
  reporter.Note(absl::StrFormat(
      "held-out states: the features are within %.3f of the rollouts (root "
      "mean "
      "square); %.1f%% of rollouts left the data",
      fit.error,
      100.0 * (fit.counts.lost_states + fit.counts.lost_inputs) /
          std::max<double>(1, fit.counts.paths)));
  ASSIGN_OR_RETURN(const double rounding, RoundingError(system, fit, model));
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
