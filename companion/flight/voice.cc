#include "companion/flight/voice.h"

#include <algorithm>
#include <utility>

#include "companion/flight/format.h"

namespace reachmon::companion {
namespace {

std::string DangerText(const Verdict& verdict) {
  const bool has_fence = !std::isnan(verdict.room.clearance);
  if (verdict.guard.estimate.status == Status::kUnsafe)
    return has_fence ? "outside the fence" : "outside the safe set";
  if (verdict.in_doubt && has_fence)
    return Format("unsure, %.0f m from the fence", verdict.room.clearance);
  if (verdict.in_doubt) return "unsure, may be unsafe";
  // The probability may hold to the horizon, where its lower bound does not.
  if (!std::isfinite(verdict.room.time_to_risk)) return "risk ahead";
  return Format("%s in %.1f s", has_fence ? "fence risk" : "risk",
                verdict.room.time_to_risk);
}

}  // namespace

std::string Report::Summary() const {
  if (!fault.empty()) return "not protecting: " + fault;
  if (!is_under_way) return "on the ground";
  if (hold_has_failed) return "hold failed";
  if (hold == Hold::Phase::kAsking) return "asking to hold";
  if (hold == Hold::Phase::kHolding) return "holding";
  if (verdict.in_danger) return "warning";
  if (verdict.in_doubt) return "unsure";
  return hold == Hold::Phase::kYielding ? "left to the pilot" : "protecting";
}

void Voice::Refrain::Update(bool holds, double now) {
  if (holds && !since_) {
    since_ = now;
    pause_ = first_pause_;
  }
  if (!holds) since_.reset();
}

bool Voice::Refrain::Say(double now) {
  constexpr double kLongestPause = 8;  // In first pauses.
  if (!since_ || now - *since_ < patience_ || now - said_ < pause_)
    return false;
  if (said_ >= *since_)
    pause_ = std::min(2 * pause_, kLongestPause * first_pause_);
  said_ = now;
  return true;
}

std::optional<Notice> Voice::Speak(const Report& report, double now) {
  if (!report.is_under_way) {
    *this = {};
    return std::nullopt;
  }
  const Verdict& verdict = report.verdict;
  const bool protects = report.fault.empty();
  const bool is_outside = verdict.guard.estimate.status == Status::kUnsafe;
  failure_.Update(report.hold_has_failed, now);
  danger_.Update(
      protects && verdict.in_danger && (!verdict.recedes || is_outside), now);
  fault_.Update(!protects, now);
  doubt_.Update(protects && verdict.in_doubt, now);
  std::optional<Notice> notice = Urgent(report, now);
  if (!notice && now - last_ >= 1) notice = Routine(report, now);
  if (notice) last_ = now;
  return notice;
}

std::optional<Notice> Voice::Urgent(const Report& report, double now) {
  using Phase = Hold::Phase;
  if (failure_.Say(now)) return {{Notice::kAlert, "HOLD FAILED, take control"}};
  const auto acts = [](Phase phase) {
    return phase == Phase::kAsking || phase == Phase::kHolding;
  };
  const bool warns = report.hold != Phase::kHolding && danger_.Say(now);
  if (acts(report.hold) && !acts(told_.hold)) {
    told_.hold = report.hold;
    return {{Notice::kCritical, DangerText(report.verdict) + ", holding"}};
  }
  if (warns) return {{Notice::kCritical, DangerText(report.verdict)}};
  return std::nullopt;
}

std::optional<Notice> Voice::Routine(const Report& report, double now) {
  if (fault_.Say(now)) {
    told_.fault = report.fault;
    // That is so at each take-off, and is no cause for alarm.
    return {{report.fault == kOutsideUse ? Notice::kInfo : Notice::kWarning,
             report.Summary()}};
  }
  if (report.hold == Hold::Phase::kYielding &&
      std::exchange(told_.hold, report.hold) != report.hold)
    return {{Notice::kInfo, "no hold until you are clear"}};
  if (report.hold == Hold::Phase::kReady) told_.hold = report.hold;
  if (!report.fault.empty()) return std::nullopt;
  if (!std::exchange(told_.fault, "").empty())
    return {{Notice::kInfo, "protecting"}};
  if (doubt_.Say(now))
    return {{Notice::kWarning, "unsure, flight is unlike training"}};
  if (std::exchange(told_.lacking, report.lacking) != report.lacking &&
      !report.lacking.empty())
    return {{Notice::kWarning, "not watching " + report.lacking}};
  if (report.lacks_hold_mode && !std::exchange(told_.lacks_hold_mode, true))
    return {{Notice::kWarning, "no hold mode known, warnings only"}};
  const int fences = std::exchange(told_.fences, report.fences);
  if (fences != 0 && fences != report.fences)
    return {{Notice::kInfo, "new fence loaded"}};
  return std::nullopt;
}

}  // namespace reachmon::companion
