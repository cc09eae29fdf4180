#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "companion/flight/live_model.h"
#include "companion/flight/timing.h"
#include "companion/mavlink/packet.h"
#include "reachmon/internal/deriver_state.h"

namespace reachmon::companion {

// The fault of a sample that fails the problem's `keep` or `select`.
inline constexpr char kOutsideUse[] = "outside the model's use";

struct Sample {
  double time = 0;  // Since the first sample, by the problem's clock.
  double boot_time = NAN;
  std::vector<double> state;  // NaN where it is not known.
  std::vector<float> input;
  bool is_selected = true;  // By the problem's `select`, and its `keep`.
  bool is_kept = true;
};

// Makes samples from packets, as the trainer makes rows from a .tlog: one for
// each message of the leading stream, with the latest of the others.
class Feed {
 public:
  // The model must outlive the feed.
  explicit Feed(const LiveModel& model);

  // Null unless the packet makes a sample, which lasts until the next call.
  const Sample* Take(const mavlink::Packet& packet, double now);

  // Why the samples are not to be acted on now, if so.
  std::string Fault(double now) const;

 private:
  struct Source {
    Rhythm arrivals;
    bool is_measured = false;
    bool is_clocked = false;
    Rhythm boot_times;
  };

  bool IsStale(const Source& source, double now) const;
  void Derive(double now);
  void JudgeDelay(double now, double pause);
  double Patience() const;

  const LiveModel& model_;
  const std::string& leader_;
  std::map<std::string, Source> sources_;
  std::vector<double> latest_;  // For each signal.
  std::vector<double> signals_;
  std::vector<double> outputs_;
  std::vector<double> memory_;
  reachmon_deriver_state deriver_;
  std::optional<double> first_time_;
  Sample sample_;

  double whole_time_ = kLongAgo;  // When the state was last known and of use.
  double least_delay_ = NAN;
  double delayed_until_ = kLongAgo;
};

}  // namespace reachmon::companion
