#include "trainer/methods/path/train_path.h"

#include "absl/strings/str_format.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/core/support/support.h"
#include "trainer/methods/path/held_out.h"
#include "trainer/methods/path/path_drift.h"

namespace reachmon::trainer {
namespace {

// Makes the model load, so that the runtime can put states into their frames.
void AddBlankWeights(const Dataset& data, schema::Model& model) {
  schema::Path& path = *model.mutable_path();
  model.mutable_origin()->Resize(model.problem().state_size(), 0);
  for (int t = 0; t < path.terms_size(); t += 3) {
    if (path.terms(t) != schema::Path::SCALAR) continue;
    const auto state = static_cast<int>(path.terms(t + 1));
    model.set_origin(state,
                     static_cast<float>(Quantile(data.state.col(state), 0.5)));
  }
  const int scores =
      path.place_size() == 3 ? kMostScores : FirstScoreOf(kHeightTrack);
  const auto size = static_cast<int>(path.coordinates());
  model.set_features(1);
  model.set_risks(scores);
  model.add_phases(0);
  model.mutable_frequencies()->Resize(size, 0);
  for (auto* field : {model.mutable_coefficients(), model.mutable_intercepts(),
                      model.mutable_tails()})
    field->Resize(scores, 0);
  model.mutable_gains()->Resize(scores, 1);
  model.mutable_slopes()->Resize(scores * size, 0);
  path.mutable_tracks()->Resize(4 * kTrackCount, 0.5F);
}

absl::Status CheckPathOptions(const TrainOptions& options) {
  if (options.method == Method::kLearned && !options.risks &&
      !options.extrapolate)
    return absl::OkStatus();
  return Invalid(
      "a problem with a `frame` is trained by option `method` learned, without "
      "option "
      "`risks` or option `extrapolate`");
}

absl::Status CheckDegrees(const HostFrame& frame,
                          const schema::Problem& problem, const Dataset& data) {
  if (!frame.on_globe()) return absl::OkStatus();
  for (const auto& [name, most] :
       {std::pair(problem.frame().latitude(), 90),
        std::pair(problem.frame().longitude(), 360)}) {
    const double size = Quantile(
        data.state.col(IndexOf(problem.state(), name)).cwiseAbs(), 0.5);
    if (size <= most) continue;
    return Invalid("\"", name, "\" is about ", size,
                   ", so it is not in degrees or not what the frame says; "
                   "if it is in 1e-7 degrees, make the state a `column` with "
                   "the formula \"`",
                   name, "` / 1e7\"");
  }
  return absl::OkStatus();
}

// Those in the support's box, which leaves out wild values.
std::vector<Index> UsableExamples(const Examples& examples,
                                  const schema::Support& support) {
  const auto lower =
      Eigen::RowVectorXf::Map(support.lower().data(), support.lower_size());
  const auto upper =
      Eigen::RowVectorXf::Map(support.upper().data(), support.upper_size());
  std::vector<Index> usable;
  for (Index i = 0; i < examples.size(); ++i) {
    const auto z = examples.z.row(i).array();
    if (examples.reached[i] > 0 &&
        (z >= lower.array() && z <= upper.array()).all())
      usable.push_back(i);
  }
  return usable;
}

// The windows of the whole horizon, as a number that do not overlap.
absl::StatusOr<double> CountWindows(const Examples& examples,
                                    const Dataset& data,
                                    const std::vector<Index>& usable,
                                    Reporter& reporter) {
  constexpr double kLeastWindows = 3;
  constexpr double kAmpleWindows = 100;
  double windows = 0;
  for (const Index i : usable) {
    if (examples.reached[i] < examples.marks.size()) continue;
    // A log that is sampled faster than the step has several rows to each.
    const Index row = examples.rows[i];
    const Index next = data.successor.empty() ? -1 : data.successor[row];
    windows += 1.0 / examples.horizon /
               static_cast<double>(std::max<Index>(1, next - row));
  }
  windows *=
      static_cast<double>(data.size()) / static_cast<double>(examples.size());
  if (windows < kLeastWindows) {
    return absl::FailedPreconditionError(
        absl::StrFormat("a model with a `frame` learns from logs that run for "
                        "the whole horizon of %d steps, and the data has "
                        "too few such stretches; give longer logs, not single "
                        "transitions, or shorten the `horizon`",
                        examples.horizon));
  }
  if (windows < kAmpleWindows) {
    reporter.Warn(
        absl::StrFormat("the logs are only %.0f horizons long in all: the "
                        "probabilities will be rough",
                        windows));
  }
  return windows;
}

// The frame rests on the vehicle going where its velocity points.
void WarnOfWrongVelocity(const Matrix& motions, const Vector& speeds,
                         double step_seconds, Reporter& reporter) {
  const double ahead = motions.col(0).dot(speeds);
  const double agreement = ahead / (motions.leftCols(2).norm() * speeds.norm());
  const double ratio = ahead / (speeds.squaredNorm() * step_seconds);
  if (agreement < 0.7) {
    reporter.Warn(
        "the position does not move the way that the frame's first `vector` "
        "points; it must be the velocity over "
        "the ground, along the same two axes as the position and in the order "
        "of `axes`");
  } else if (step_seconds > 0 && (ratio < 0.5 || ratio > 2)) {
    reporter.Warn(
        absl::StrFormat("the position moves %.3g times as far as the velocity "
                        "says; a fence takes the position "
                        "to be in metres, or in degrees if it is `latitude` "
                        "and `longitude`, so check its units",
                        ratio));
  }
}

Fold HalvesOf(const std::vector<Index>& usable,
              const std::vector<int>& groups) {
  Fold halves(AssignFolds(Select(groups, usable), 2), 0);
  halves.fitted = Select(usable, halves.fitted);
  halves.held_out = Select(usable, halves.held_out);
  if (halves.fitted.empty() || halves.held_out.empty()) {
    const auto middle = usable.begin() + static_cast<Index>(usable.size() / 2);
    halves.fitted.assign(usable.begin(), middle);
    halves.held_out.assign(middle, usable.end());
  }
  return halves;
}

// The odds of failure may be twice the nearest wall's, in a corridor, and the
// fit may be off. A risk that the data had no room to show is added.
void SetLowerBound(const HeldOutFindings& findings, double windows,
                   schema::Model& model) {
  constexpr double kDeviations = 1.645;
  model.mutable_path()->set_margin(
      static_cast<float>(-std::log(2) - kDeviations * findings.logit_error));
  model.set_least_risk(static_cast<float>(1 / windows));
}

}  // namespace

absl::Status TrainPath(const Dataset& data, const TrainOptions& options,
                       Reporter& reporter, schema::Model& model) {
  const schema::Problem& problem = model.problem();
  constexpr int kFeatures = 16;
  constexpr double kSteps = 3000;
  constexpr char kStage[] = "learning the path";
  RETURN_IF_ERROR(CheckPathOptions(options));
  AddBlankWeights(data, model);
  ASSIGN_OR_RETURN(const HostModel blank, HostModel::FromProto(model));
  const HostFrame frame(blank);
  RETURN_IF_ERROR(CheckDegrees(frame, problem, data));
  reporter.Progress(kStage, 0);
  Rng rng(options.seed);
  const Examples examples(blank, data, rng);
  if (!examples.z.allFinite())
    return Invalid(
        "a state is too large to put in the vehicle's frame; if it marks a "
        "missing value, leave the cell empty");
  const std::vector<int> groups = Select(GroupsOf(data), examples.rows);
  *model.mutable_support() = FitSupport(examples.z.cast<double>(), groups);
  const std::vector<Index> usable = UsableExamples(examples, model.support());
  ASSIGN_OR_RETURN(const double windows,
                   CountWindows(examples, data, usable, reporter));
  const Matrix motions = StepMotions(frame, data, examples, usable);
  WarnOfWrongVelocity(motions, examples.z(usable, 0).cast<double>(),
                      problem.log().step_seconds(), reporter);

  const int steps = std::max(100, static_cast<int>(kSteps * options.effort));
  PathFitOptions fit = {options.features.value_or(kFeatures), steps / 2, false,
                        options.seed};
  const HeldOutFindings findings =
      CrossCheck(examples, HalvesOf(usable, groups), fit);
  reporter.Progress(kStage, 0.5);
  fit.steps = steps;
  fit.mirrored = findings.mirrored;
  PathNetwork(examples, usable, fit).Write(findings.widening, model);
  SetLowerBound(findings, windows, model);
  *model.mutable_drift() = FitPathDrift(data, examples, usable, motions);
  AddSetting(model, "mirrored", findings.mirrored ? "yes" : "no");
  AddSetting(model, "widening", findings.widening);
  reporter.Progress(kStage, 1);
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
