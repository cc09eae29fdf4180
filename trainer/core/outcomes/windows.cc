#include "trainer/core/outcomes/windows.h"

#include <algorithm>

namespace reachmon::trainer {
namespace {

// How a path stands after a transition.
enum Ending { kFailed, kSucceeded, kGoesOn };

}  // namespace

Windows::Windows(const Dataset& data, const Goal& goal)
    : data_(data), goal_(goal), ahead_(data.size(), 1), behind_(data.size()) {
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

Outcome Windows::At(Index row, int steps_left) const {
  int step = goal_.horizon() - steps_left;
  if (!goal_.Judge(step, data_.state.row(row).data()).open) {
    return Outcome::kDecided;
  }
  if (goal_.is_unbounded()) return endings_[row];
  const bool whole = ahead_[row] >= steps_left;
  if (!whole && (behind_[row] + steps_left > longest_ ||
                 !(stops_at_[kFailed] || stops_at_[kSucceeded]))) {
    return Outcome::kUnknown;
  }
  for (Index at = row;; at = data_.successor[at]) {
    const Goal::Standing standing =
        goal_.Judge(++step, data_.next.row(at).data());
    if (step == goal_.horizon()) {
      return standing.success ? Outcome::kSuccess : Outcome::kFailure;
    }
    if (!standing.open) {
      const bool success = standing.success && goal_.success_lasts();
      if (!whole && !stops_at_[success ? kSucceeded : kFailed])
        return Outcome::kUnknown;
      return success ? Outcome::kSuccess : Outcome::kFailure;
    }
    if (ahead_[at] == 1) return Outcome::kUnknown;
  }
}

}  // namespace reachmon::trainer
