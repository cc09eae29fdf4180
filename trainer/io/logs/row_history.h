#pragma once

#include <algorithm>
#include <cmath>
#include <deque>
#include <vector>

#include "trainer/io/logs/pairing.h"

namespace reachmon::trainer {

// An episode's rows since its last break, as far back as formulas look. Times
// are in steps.
class RowHistory {
 public:
  struct Row {
    double time;
    std::vector<double> values;
  };

  // Forgets what lies too far back from `now`, or across a gap or a jump back.
  void AdvanceTo(double now, int most_steps) {
    if (!rows_.empty() && !(now >= rows_.back().time &&
                            now - rows_.back().time <= LongestPause()))
      rows_.clear();
    while (!rows_.empty() && rows_.front().time < now - most_steps - kMaxJitter)
      rows_.pop_front();
  }
  void Add(double now, const std::vector<double>& values) {
    if (std::isfinite(now) && (rows_.empty() || now > rows_.back().time))
      rows_.push_back({now, values});
  }
  void Clear() { rows_.clear(); }

  // The row nearest to `time`. It is null if none is near enough, or if `value`
  // has been missing since.
  const Row* At(double time, int value) const {
    if (rows_.empty() || rows_.front().time > time + kMaxJitter) return nullptr;
    const Row* nearest = nullptr;
    double distance = kMaxJitter;
    for (auto row = rows_.rbegin(); row != rows_.rend(); ++row) {
      if (row->time < time - distance || !std::isfinite(row->values[value]))
        break;
      if (std::abs(row->time - time) > distance) continue;
      distance = std::abs(row->time - time);
      nearest = &*row;
    }
    return nearest;
  }

 private:
  double LongestPause() const {
    const double span = rows_.back().time - rows_.front().time;
    return LongestPauseInRun(
        span > 0 ? span / static_cast<double>(rows_.size() - 1) : 1, 1);
  }

  std::deque<Row> rows_;
};

}  // namespace reachmon::trainer
