#pragma once

#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/io/topics/series.h"

namespace reachmon::trainer {

// Which of a message's stamps is its time.
struct StampChoice {
  double ticks_per_second = 1;
  // The index of a value, or else the recorder's stamp.
  std::optional<int> value = std::nullopt;
};

// The times of a series, as far as they can be trusted. The trusted stamps are
// the most that never go back. That leaves out the backward ones and those from
// the future alike, however they are mixed.
//
// The leader, whose messages are the rows, may have its clock set back for
// good, as after a restart. That begins a new epoch for all series, at the same
// place in the file, and times compare only within an epoch.
class TopicTimes {
 public:
  // `leader` is null for the leader itself.
  static absl::StatusOr<TopicTimes> Judge(Series& series, StampChoice choice,
                                          const TopicTimes* leader);

  // In seconds, or NaN where the stamp is not trusted.
  double Of(const Series::Message& message) const;
  int64_t EpochOf(const Series::Message& message) const;

  int64_t trusted() const { return trusted_; }
  // In seconds, as Cadence has it.
  double period() const { return period_; }
  bool Overlaps(const TopicTimes& other) const {
    return earliest_ <= other.latest_ && other.earliest_ <= latest_;
  }

 private:
  static constexpr double kNever = std::numeric_limits<double>::infinity();

  double Stamp(const Series::Message& message) const;
  // Measures the trusted times, and returns whether they never go back.
  absl::StatusOr<bool> Measure(Series& series);
  absl::Status Sift(Series& series, bool leads);

  StampChoice choice_;
  // A zero is a stamp that was never set, except once at the start of a log.
  bool zero_is_a_time_ = false;
  int64_t zeros_ = 0;
  // A stamp after `horizon_` is from the future, if it was written before the
  // leader's last message.
  double horizon_ = kNever;
  int64_t last_position_ = 0;
  std::vector<int64_t> restarts_;  // The positions at which epochs begin.
  std::vector<bool> in_order_;     // Empty where all messages are.

  int64_t trusted_ = 0;
  double earliest_ = kNever;
  double latest_ = -kNever;
  double period_ = 0;
};

// Whether the recorder's clock was set back, so that two long runs of messages
// cover the same times. To sort those would shuffle two recordings together.
absl::StatusOr<bool> RepeatsItsTimes(Series& series);

}  // namespace reachmon::trainer
