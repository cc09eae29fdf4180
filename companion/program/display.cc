#include "companion/program/display.h"

#include <poll.h>
#include <unistd.h>

#include "companion/flight/format.h"

namespace reachmon::companion {
namespace {

constexpr char kClearLine[] = "\r\x1b[K";

std::string StatusLine(const Report& report) {
  const Verdict& verdict = report.verdict;
  if (!report.fault.empty()) return report.Summary();
  std::string line = Format("%-17s probability %.3f", report.Summary().c_str(),
                            verdict.guard.estimate.probability);
  if (!std::isnan(verdict.room.clearance))
    line += Format("  clearance %.1f m", verdict.room.clearance);
  if (verdict.in_danger && std::isfinite(verdict.room.time_to_risk))
    line += Format("  risk in %.1f s", verdict.room.time_to_risk);
  return line;
}

}  // namespace

Display::Display(bool has_fence, bool may_wait)
    : has_fence_(has_fence),
      may_wait_(may_wait),
      is_terminal_(!may_wait && isatty(STDOUT_FILENO) != 0) {
  if (is_terminal_) return;
  Write(STDOUT_FILENO,
        std::string("time,probability,status,lower,late,drift,fallback,state") +
            (has_fence ? ",clearance,time_to_risk\n" : "\n"));
}

Display::~Display() {
  if (is_terminal_) Write(STDOUT_FILENO, "\n");
}

bool Display::Write(int descriptor, const std::string& text) const {
  pollfd room = {descriptor, POLLOUT, 0};
  return (may_wait_ || poll(&room, 1, 0) == 1) &&
         write(descriptor, text.data(), text.size()) ==
             static_cast<ssize_t>(text.size());
}

void Display::Step(double time, const Verdict& verdict, const Report& report) {
  if (is_terminal_) return;
  const GuardResult& guard = verdict.guard;
  std::string row =
      Format("%.10g,%.7g,%s,%.7g,%d,%d,%d,%s", time, guard.estimate.probability,
             StatusName(guard.estimate.status), guard.estimate.lower,
             guard.late, guard.drift, guard.fallback, report.Summary().c_str());
  if (has_fence_ && verdict.is_answer) {
    row +=
        Format(",%.7g,%.7g", verdict.room.clearance, verdict.room.time_to_risk);
  } else if (has_fence_) {
    row += ",nan,nan";
  }
  if (!Write(STDOUT_FILENO, row + "\n")) has_lost_rows_ = true;
}

void Display::Refresh(const Report& report, double now) {
  if (!timer_.IsDue(now, is_terminal_ ? 0.2 : 3)) return;
  if (is_terminal_) {
    Write(STDOUT_FILENO, kClearLine + StatusLine(report));
  } else if (!report.is_under_way && noted_ != report.Summary()) {
    // The pilot hears nothing on the ground, but the operator should.
    Note(noted_ = report.Summary());
  }
}

void Display::Note(const std::string& text) {
  if (is_terminal_) Write(STDOUT_FILENO, kClearLine);
  Write(STDERR_FILENO, text + "\n");
}

}  // namespace reachmon::companion
