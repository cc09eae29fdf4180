#pragma once

#include <cmath>
#include <utility>

#include "trainer/core/base/nan.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/table/clock.h"
#include "trainer/io/topics/topic_times.h"

namespace reachmon::trainer {

// Keeps a series at its latest trusted message, as the rows' time goes on.
class TopicCursor {
 public:
  // `series` must outlive the cursor.
  TopicCursor(Series& series, TopicTimes times)
      : series_(&series), times_(std::move(times)) {
    series.Rewind();
  }

  // `now` is NaN for a row whose own time is not trusted.
  absl::Status AdvanceTo(int64_t epoch, double now) {
    age_ = now;
    if (std::isnan(now)) return absl::OkStatus();
    while (true) {
      if (!looked_ahead_) RETURN_IF_ERROR(LookAhead());
      if (at_end_ || std::make_pair(times_.EpochOf(ahead_), times_.Of(ahead_)) >
                         std::make_pair(epoch, now)) {
        break;
      }
      std::swap(current_, ahead_);
      looked_ahead_ = false;
    }
    const bool applies =
        current_.index >= 0 && times_.EpochOf(current_) == epoch;
    age_ = applies ? now - times_.Of(current_) : kNan;
    return absl::OkStatus();
  }

  // Null where there is no value. A command holds until the next, but a
  // measurement goes stale, and so does a value whose successor was skipped.
  const Value* Get(int value, bool is_measurement) const {
    const bool stale = age_ > StaleAfter(times_.period());
    if (std::isnan(age_) || (stale && (is_measurement || skipped_)))
      return nullptr;
    return &current_.values[value];
  }

 private:
  absl::Status LookAhead() {
    looked_ahead_ = true;
    for (skipped_ = false;; skipped_ = true) {
      ASSIGN_OR_RETURN(const bool more, series_->Next(ahead_));
      at_end_ = !more;
      if (at_end_ || !std::isnan(times_.Of(ahead_))) return absl::OkStatus();
    }
  }

  Series* series_;
  TopicTimes times_;
  Series::Message current_;
  Series::Message ahead_;
  bool looked_ahead_ = false;
  bool at_end_ = false;
  bool skipped_ = false;  // Some message between the two.
  double age_ = 0;
};

}  // namespace reachmon::trainer
