#include "trainer/io/propose/propose.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/logs/read_dataset.h"
#include "trainer/io/propose/problem_text.h"

namespace reachmon::trainer {
namespace {

// Reads the logs at the first step that their rates can give, and sets it. The
// error is that of the usual step.
template <typename TextAt>
absl::StatusOr<Dataset> FindStep(const std::vector<std::string>& paths,
                                 const TextAt& text_at, Pace& pace) {
  absl::Status first;
  for (const double step : {0.2, 0.25, 0.333, 0.4, 0.5, 1.0, 2.0, 5.0, 10.0}) {
    ASSIGN_OR_RETURN(const schema::Problem problem,
                     ParseProblem(text_at(Pace{step}), "the proposal"));
    Reporter quiet;
    absl::StatusOr<Dataset> data = ReadDataset(problem, Files(paths), quiet);
    if (data.ok()) {
      pace.step_seconds = step;
      return data;
    }
    first.Update(data.status());
  }
  return first;
}

// The time to stop from the top speed, and to react.
void SetHorizon(const Dataset& data, Pace& pace) {
  constexpr double kReactionSeconds = 1;
  constexpr double kMostSeconds = 10;
  constexpr int kLeastSteps = 3;
  // A share near 1, so that one glitch decides nothing.
  const auto top = [&](Index first) {
    return Quantile(data.state.middleCols(first, 2).rowwise().norm(), 0.99);
  };
  const double speed = top(2);
  const double acceleration = top(4);
  const double seconds =
      std::fmin(speed / acceleration + kReactionSeconds, kMostSeconds);
  pace.horizon = std::max(
      kLeastSteps, static_cast<int>(std::ceil(seconds / pace.step_seconds)));
  pace.reason = absl::StrFormat(
      "The logs reach %.2g m/s and %.2g m/s^2, and %g s is added to react.",
      speed, acceleration, kReactionSeconds);
}

// How far the position's changes are from what the velocity says, as a share of
// that. A set-point is named like a position, but does not move like one.
double Mismatch(const std::string& path, const Layout& layout) {
  constexpr double kMetresPerDegree = 111'200;
  Pace pace;
  const absl::StatusOr<Dataset> data = FindStep(
      {path}, [&](const Pace& at) { return FrameProblem(layout, at); }, pace);
  if (!data.ok()) return HUGE_VAL;
  Matrix moves = (data->next - data->state).leftCols(2);
  if (layout.is_global) {
    moves *= kMetresPerDegree;
    moves.col(1) *= std::cos(data->state(0, 0) * M_PI / 180);
  }
  const Matrix expected = pace.step_seconds * data->state.middleCols(2, 2);
  return (moves - expected).norm() / expected.norm();
}

const Layout& BestGuess(const std::string& path,
                        const std::vector<Layout>& guesses) {
  const Layout* best = guesses.data();
  double least = HUGE_VAL;
  for (const Layout& guess : guesses) {
    const double mismatch = Mismatch(path, guess);
    if (mismatch < least) best = &guess;
    least = std::fmin(least, mismatch);
  }
  return *best;
}

void WarnIfUnread(const absl::Status& status, Reporter& reporter) {
  if (status.ok()) return;
  reporter.Warn(absl::StrCat("edit the problem before training, since with it ",
                             status.message()));
}

std::string ProposeFrame(const std::vector<std::string>& paths,
                         const Layout& layout, Reporter& reporter) {
  constexpr double kLongestGoodStep = 0.5;
  Pace pace;
  const absl::StatusOr<Dataset> data = FindStep(
      paths, [&](const Pace& at) { return FrameProblem(layout, at); }, pace);
  WarnIfUnread(data.status(), reporter);
  if (data.ok()) {
    SetHorizon(*data, pace);
    reporter.Note(absl::StrFormat(
        "A step of %g s gives %d transitions. The horizon is %d steps. %s",
        pace.step_seconds, data->size(), pace.horizon, pace.reason));
  }
  if (pace.step_seconds > kLongestGoodStep) {
    reporter.Warn(
        "the position is logged too slowly for timely warnings; log it at 5 Hz "
        "or more");
  }
  return FrameProblem(layout, pace);
}

std::string ProposePlain(const std::vector<std::string>& paths,
                         const Survey& survey, const std::string& time,
                         Reporter& reporter) {
  Pace pace;
  const auto with_a_set = [&](const Pace& at) {
    return absl::StrReplaceAll(PlainProblem(survey, time, at),
                               {{"\n# safe {", "\nsafe {"}});
  };
  WarnIfUnread(FindStep(paths, with_a_set, pace).status(), reporter);
  reporter.Warn(
      "no time, position and velocity were found together; choose the states, "
      "and give the `safe` set");
  return PlainProblem(survey, time, pace);
}

}  // namespace

absl::StatusOr<std::string> ProposeProblem(
    const std::vector<std::string>& paths, Reporter& reporter) {
  ASSIGN_OR_RETURN(const Survey survey, Survey::Of(paths, reporter));
  if (const std::optional<Layout> known = KnownLayout(survey)) {
    reporter.Note(absl::StrFormat("Found the %s position of %s.",
                                  known->is_global ? "global" : "local",
                                  known->source));
    return ProposeFrame(paths, *known, reporter);
  }
  const Candidates candidates(survey);
  const std::string head = ListCandidates(survey, candidates);
  if (const std::vector<Layout> guesses = candidates.Guesses();
      !guesses.empty()) {
    reporter.Warn(
        "the columns are a guess; check them, their units and "
        "`axes` against the candidates at the top of the file");
    return head + ProposeFrame(paths, BestGuess(paths[0], guesses), reporter);
  }
  return head +
         ProposePlain(paths, survey,
                      candidates.times.empty() ? "" : candidates.times[0],
                      reporter);
}

}  // namespace reachmon::trainer
