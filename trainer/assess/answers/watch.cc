#include "trainer/assess/answers/watch.h"

#include <cmath>
#include <deque>

#include "absl/strings/str_format.h"
#include "trainer/assess/validation/log_guard.h"
#include "trainer/assess/validation/model_checks.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/logs/episode_tracker.h"
#include "trainer/io/logs/problem_columns.h"

namespace reachmon::trainer {
namespace {

class Watcher {
 public:
  Watcher(const HostModel& model, const GuardOptions& options,
          const WatchOptions& asked, StepSink sink)
      : model_(model),
        problem_(model.proto().problem()),
        options_(options),
        asked_(asked),
        sink_(sink) {}

  absl::Status Read(ProblemRows& rows) {
    if (!rows.is_log()) {
      return Invalid(rows.name(),
                     ": this is a table of single transitions, but a guard "
                     "follows a vehicle through time; give logs");
    }
    tracker_.BeginFile(rows.name());
    first_episode_ += static_cast<int>(guards_.size());
    guards_.clear();
    while (true) {
      ASSIGN_OR_RETURN(const bool more, rows.Next());
      if (!more) return absl::OkStatus();
      RETURN_IF_ERROR(Take(rows));
    }
  }

  absl::Status Finish(Reporter& reporter) const {
    if (steps_ == 0)
      return absl::InvalidArgumentError(
          "the logs have no row with a time and an episode that meets "
          "log.keep and log.select");
    // The first step of an episode has nothing to be compared with.
    const auto episodes = first_episode_ + static_cast<int64_t>(guards_.size());
    const auto percent = [&](int64_t count) { return 100.0 * count / steps_; };
    reporter.Note(absl::StrFormat(
        "%d steps: %.1f%% in fallback, %.1f%% with drift. Rows left out: %d.",
        steps_, percent(fallbacks_), percent(drifts_), left_out_));
    if (TellsDrift(model_.proto()) && 2 * compared_ < steps_ - episodes) {
      reporter.Warn(absl::StrFormat(
          "only %.0f%% of the steps could be checked for drift, which needs "
          "every state and input at intervals of one step",
          percent(compared_)));
    }
    return absl::OkStatus();
  }

 private:
  absl::Status Take(const ProblemRows& row) {
    ASSIGN_OR_RETURN(const EpisodeTracker::Place place, tracker_.Locate(row));
    if (place.episode == RowTag::kNoEpisode) return LeaveOut();
    const size_t index = place.episode - first_episode_;
    if (index == guards_.size())
      guards_.emplace_back(model_, options_, asked_.fence)
          .SetDriftAdvisory(asked_.advisory_drift);
    LogGuard& guard = guards_[index];
    // The model never saw such motion, so the guard begins again after it.
    const bool kept = !row.BreaksKeep();
    if (!kept) guard.Reset();
    if (!std::isfinite(place.time) || (!kept && row.has_time()))
      return LeaveOut();
    const double* state = row.values().data();
    const GuardResult result =
        guard.Step(state, state + model_.monitor().states(),
                   place.time / TimePerStep(problem_),
                   asked_.steps.value_or(kFullHorizon));
    if (!kept) guard.Reset();
    if (!result.stepped) return absl::OkStatus();
    ++steps_;
    fallbacks_ += result.fallback ? 1 : 0;
    drifts_ += result.drift ? 1 : 0;
    compared_ += result.compared ? 1 : 0;
    return sink_({tracker_.NameOf(place.episode), row.rows_read(), place.time,
                  result, guard.room()});
  }

  absl::Status LeaveOut() {
    ++left_out_;
    return absl::OkStatus();
  }

  const HostModel& model_;
  const schema::Problem& problem_;
  GuardOptions options_;
  const WatchOptions& asked_;
  StepSink sink_;
  EpisodeTracker tracker_;
  // A file's episodes may be interleaved, so each has a guard.
  std::deque<LogGuard> guards_;
  int first_episode_ = 0;
  int64_t steps_ = 0;
  int64_t fallbacks_ = 0;
  int64_t drifts_ = 0;
  int64_t compared_ = 0;
  int64_t left_out_ = 0;
};

}  // namespace

absl::Status Watch(const HostModel& model, const TableSources& logs,
                   const WatchOptions& options, StepSink sink,
                   Reporter& reporter) {
  RETURN_IF_ERROR(StepsLeft(options.steps, model).status());
  RETURN_IF_ERROR(CheckTakesFence(model.proto(), options.fence != nullptr));
  GuardOptions guard = LogGuard::DefaultOptions(model);
  if (options.threshold)
    guard.threshold = static_cast<float>(*options.threshold);
  guard.use_lower = options.use_lower;
  guard.hold_steps = options.hold_steps;
  guard.latch = options.latch;
  if (options.use_lower) WarnIfNoLowerBound(model, reporter);
  if (!TellsDrift(model.proto())) {
    reporter.Warn(
        "the model cannot tell drift, so `drift` is always 0; train it "
        "again, with method learned");
  }
  if (!options.threshold && !model.proto().has_certificate()) {
    reporter.Note(
        "With no threshold, a low probability causes no fallback; pass "
        "option `threshold`, or certify the model.");
  }
  if (const int certified =
          static_cast<int>(model.proto().certificate().steps());
      !options.threshold && model.proto().has_certificate() &&
      options.steps.value_or(certified) != certified) {
    reporter.Warn(absl::StrFormat(
        "the certificate holds at %d steps only, so every step is in fallback; "
        "leave out option `steps`, or pass option `threshold`",
        certified));
  }
  Watcher watcher(model, guard, options, sink);
  for (const TableSource& log : logs) {
    ASSIGN_OR_RETURN(ProblemRows rows,
                     OpenRecording(model.proto().problem(), log, reporter));
    RETURN_IF_ERROR(watcher.Read(rows));
  }
  return watcher.Finish(reporter);
}

}  // namespace reachmon::trainer
