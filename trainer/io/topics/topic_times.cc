#include "trainer/io/topics/topic_times.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "trainer/core/base/nan.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/table/cadence.h"

namespace reachmon::trainer {
namespace {

struct Stamped {
  double time;
  int64_t index;
  int64_t position;
};

// Where the clock was set back: a stretch lies wholly before the one above it.
std::vector<int64_t> FindRestarts(absl::Span<const Stamped> stamps) {
  constexpr size_t kStretch = 20;
  const auto earlier = [](const Stamped& a, const Stamped& b) {
    return a.time < b.time;
  };
  std::vector<int64_t> restarts;
  for (size_t i = kStretch; i + kStretch <= stamps.size(); ++i) {
    const Stamped* const at = &stamps[i];
    if (earlier(at[0], at[-1]) &&
        earlier(*std::max_element(at, at + kStretch, earlier),
                *std::min_element(at - kStretch, at, earlier))) {
      restarts.push_back(at->position);
    }
  }
  return restarts;
}

// Marks a longest subsequence that never falls, by patience sorting.
void MarkLongestRise(absl::Span<const Stamped> stamps,
                     std::vector<bool>& marks) {
  constexpr size_t kFirst = std::numeric_limits<size_t>::max();
  std::vector<size_t> ends;  // The lowest end of a subsequence of each length.
  std::vector<size_t> previous(stamps.size());
  for (size_t i = 0; i < stamps.size(); ++i) {
    const auto place = std::upper_bound(
        ends.begin(), ends.end(), stamps[i].time,
        [&](double time, size_t end) { return time < stamps[end].time; });
    previous[i] = place == ends.begin() ? kFirst : place[-1];
    if (place == ends.end()) {
      ends.push_back(i);
    } else {
      *place = i;
    }
  }
  for (size_t i = ends.back(); i != kFirst; i = previous[i])
    marks[stamps[i].index] = true;
}

}  // namespace

absl::StatusOr<bool> RepeatsItsTimes(Series& series) {
  std::vector<Stamped> stamps(series.size());
  Series::Message message;
  series.Rewind();
  for (Stamped& stamp : stamps) {
    RETURN_IF_ERROR(series.Next(message).status());
    stamp = {message.head.stamp, message.index, message.index};
  }
  std::vector<int64_t> ends = FindRestarts(stamps);
  if (ends.empty()) return false;
  ends.push_back(series.size());
  // In order of time, blocks that were merely written late follow one another,
  // where runs over the same times take turns.
  std::sort(stamps.begin(), stamps.end(), [](const auto& a, const auto& b) {
    return std::tie(a.time, a.index) < std::tie(b.time, b.index);
  });
  const auto run = [&](size_t i) {
    return std::upper_bound(ends.begin(), ends.end(), stamps[i].index);
  };
  size_t changes = 0;
  for (size_t i = 1; i < stamps.size(); ++i) changes += run(i) != run(i - 1);
  return changes > 10 * ends.size();
}

absl::StatusOr<TopicTimes> TopicTimes::Judge(Series& series, StampChoice choice,
                                             const TopicTimes* leader) {
  constexpr double kLeastSecondsAhead = 60;
  constexpr double kPeriodsFromZero = 5;
  TopicTimes times;
  times.choice_ = choice;
  if (leader != nullptr) {
    times.restarts_ = leader->restarts_;
    times.last_position_ = leader->last_position_;
  }
  if (leader != nullptr && leader->trusted_ > 1) {
    times.horizon_ =
        leader->latest_ +
        std::max(kLeastSecondsAhead, leader->latest_ - leader->earliest_);
  }
  ASSIGN_OR_RETURN(bool rises, times.Measure(series));
  const TopicTimes& start = leader != nullptr ? *leader : times;
  if (times.zeros_ == 1 &&
      start.earliest_ <= std::max(1.0, kPeriodsFromZero * start.period_)) {
    times.zero_is_a_time_ = true;
    ASSIGN_OR_RETURN(rises, times.Measure(series));
  }
  if (!rises) {
    RETURN_IF_ERROR(times.Sift(series, leader == nullptr));
    RETURN_IF_ERROR(times.Measure(series).status());
  }
  return times;
}

double TopicTimes::Of(const Series::Message& message) const {
  const double time = Stamp(message);
  if (!std::isfinite(time) || (time == 0 && !zero_is_a_time_) ||
      (time > horizon_ && message.head.position < last_position_) ||
      (!in_order_.empty() && !in_order_[message.index])) {
    return kNan;
  }
  return time;
}

int64_t TopicTimes::EpochOf(const Series::Message& message) const {
  return std::upper_bound(restarts_.begin(), restarts_.end(),
                          message.head.position) -
         restarts_.begin();
}

double TopicTimes::Stamp(const Series::Message& message) const {
  return (choice_.value ? message.values[*choice_.value].number
                        : message.head.stamp) /
         choice_.ticks_per_second;
}

absl::StatusOr<bool> TopicTimes::Measure(Series& series) {
  zeros_ = trusted_ = 0;
  earliest_ = kNever;
  latest_ = -kNever;
  bool rises = true;
  Cadence cadence;
  Series::Message message;
  series.Rewind();
  while (true) {
    ASSIGN_OR_RETURN(const bool more, series.Next(message));
    if (!more) break;
    zeros_ += Stamp(message) == 0;
    const double time = Of(message);
    if (std::isnan(time)) continue;
    ++trusted_;
    cadence.Add(time);
    rises = rises && time >= latest_;
    earliest_ = std::min(earliest_, time);
    latest_ = std::max(latest_, time);
  }
  if (horizon_ == kNever) last_position_ = message.head.position;
  period_ = cadence.period();
  return rises;
}

absl::Status TopicTimes::Sift(Series& series, bool leads) {
  std::vector<Stamped> stamps;
  Series::Message message;
  series.Rewind();
  while (true) {
    ASSIGN_OR_RETURN(const bool more, series.Next(message));
    if (!more) break;
    if (const double time = Of(message); !std::isnan(time))
      stamps.push_back({time, message.index, message.head.position});
  }
  if (leads) restarts_ = FindRestarts(stamps);
  in_order_.assign(series.size(), false);
  for (absl::Span<const Stamped> rest = stamps; !rest.empty();) {
    const auto restart =
        std::upper_bound(restarts_.begin(), restarts_.end(), rest[0].position);
    size_t size = 0;
    while (size < rest.size() &&
           (restart == restarts_.end() || rest[size].position < *restart)) {
      ++size;
    }
    // Restarts that do not line up with the leader's leave the epoch unknown.
    if (restarts_.empty() || FindRestarts(rest.first(size)).empty())
      MarkLongestRise(rest.first(size), in_order_);
    rest.remove_prefix(size);
  }
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
