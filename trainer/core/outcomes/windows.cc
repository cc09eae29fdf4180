#include "trainer/core/outcomes/windows.h"

#include <algorithm>
#include <cmath>

namespace reachmon::trainer {
namespace {

// How a path stands after a transition.
enum Ending { kFailed, kSucceeded, kGoesOn };

}  // namespace

Windows::Windows(const Dataset& data, const Goal& goal)
    : data_(data),
      goal_(goal),
      ahead_(data.size(), 1),
      behind_(data.size()),
      open_ahead_(data.size()),
      leaves_after_(data.size()) {
  if (goal.is_unbounded()) {
    FindEndings();
    return;
  }
  if (data.episodes.empty()) return;
  for (Index i = data.size() - 1; i >= 0; --i) {
    if (data.successor[i] >= 0) ahead_[i] += ahead_[data.successor[i]];
    longest_ = std::max(longest_, ahead_[i]);
  }
  // How often a chain stops early at each Ending.
  double stops[3] = {};
  double totals[3] = {};
  for (Index i = data.episodes[0].begin; i < data.size(); ++i) {
    if (data.successor[i] >= 0) behind_[data.successor[i]] = behind_[i] + 1;
    if (behind_[i] + 1 >= longest_) continue;
    const Goal::Standing standing = goal.Judge(
        std::min(behind_[i] + 1, goal.horizon()), data.next.row(i).data());
    const Ending kind = standing.open                              ? kGoesOn
                        : standing.success && goal.success_lasts() ? kSucceeded
                                                                   : kFailed;
    ++totals[kind];
    if (data.successor[i] < 0) ++stops[kind];
  }
  const double ordinary = (stops[kGoesOn] + 1) / (totals[kGoesOn] + 1);
  for (const Ending kind : {kFailed, kSucceeded}) {
    stops_at_[kind] = stops[kind] > 4 * ordinary * totals[kind];
  }
  MarkWaysOut();
  if (!goal.changes_with_step()) FindOpenRuns();
}

void Windows::FindOpenRuns() {
  places_.resize(data_.size());
  for (Index first = 0; first < data_.size(); ++first) {
    if (behind_[first] > 0) continue;
    for (Index row = first; row >= 0; row = data_.successor[row]) {
      places_[row] = static_cast<int32_t>(chained_.size());
      chained_.push_back(static_cast<int32_t>(row));
    }
  }
  for (Index i = data_.size() - 1; i >= 0; --i) {
    if (data_.successor[i] >= 0 &&
        goal_.Judge(0, data_.next.row(i).data()).open)
      open_ahead_[i] = 1 + open_ahead_[data_.successor[i]];
  }
}

// A log that is sampled faster than the step has several chains at each stop.
void Windows::MarkWaysOut() {
  ways_out_ = FindWaysOut(data_, goal_);
  const double step = TimeOfStep(data_);
  for (const WayOut& way : ways_out_) {
    for (Index i = way.row;
         i >= 0 && data_.successor[i] < 0 &&
         std::abs(data_.time[way.row] - data_.time[i]) < 0.9 * step;
         --i)
      leaves_after_[i] = static_cast<uint8_t>(way.steps);
  }
  for (Index i = data_.size() - 1; i >= 0; --i) {
    if (data_.successor[i] >= 0)
      leaves_after_[i] = leaves_after_[data_.successor[i]];
  }
}

void Windows::FindEndings() {
  endings_.assign(data_.size(), Outcome::kUnknown);
  if (data_.episodes.empty()) return;
  for (Index i = data_.size() - 1; i >= data_.episodes[0].begin; --i) {
    const Goal::Standing standing = goal_.Judge(0, data_.next.row(i).data());
    if (!standing.open) {
      endings_[i] = standing.success ? Outcome::kSuccess : Outcome::kFailure;
    } else {
      endings_[i] = data_.successor[i] < 0 ? Outcome::kUnended
                                           : endings_[data_.successor[i]];
    }
  }
}

Windows::Course Windows::Follow(Index row, int steps_left) const {
  int step = goal_.horizon() - steps_left;
  if (!goal_.Judge(step, data_.state.row(row).data()).open) {
    return {Outcome::kDecided};
  }
  if (goal_.is_unbounded()) return {endings_[row]};
  if (ahead_[row] < steps_left && behind_[row] + steps_left > longest_ &&
      leaves_after_[row] == 0) {
    return {Outcome::kUnknown};
  }
  const int leap = std::clamp(steps_left - 1, 0, open_ahead_[row]);
  step += leap;
  for (Index at = leap > 0 ? chained_[places_[row] + leap] : row;;
       at = data_.successor[at]) {
    const Goal::Standing standing =
        goal_.Judge(++step, data_.next.row(at).data());
    if (step == goal_.horizon() || !standing.open) {
      return {standing.success &&
                      (step == goal_.horizon() || goal_.success_lasts())
                  ? Outcome::kSuccess
                  : Outcome::kFailure};
    }
    if (ahead_[at] > 1) continue;
    if (leaves_after_[at] == 1) return {Outcome::kFailure};
    return {Outcome::kUnknown, at, goal_.horizon() - step};
  }
}

Outcome Windows::At(Index row, int steps_left) const {
  const Course course = Follow(row, steps_left);
  if (leaves_after_[row] > 0) {
    return course.steps_left >= leaves_after_[row] ? Outcome::kFailure
                                                   : course.outcome;
  }
  const bool hidden =
      !goal_.is_unbounded() && ahead_[row] < steps_left &&
      course.outcome <= Outcome::kSuccess &&
      !stops_at_[course.outcome == Outcome::kSuccess ? kSucceeded : kFailed];
  return hidden ? Outcome::kUnknown : course.outcome;
}

}  // namespace reachmon::trainer
