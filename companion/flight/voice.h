#pragma once

#include <optional>
#include <string>

#include "companion/flight/hold.h"
#include "companion/flight/judge.h"

namespace reachmon::companion {

// How things stand.
struct Report {
  bool is_under_way = false;
  std::string fault;    // Why it is not protecting, if so.
  std::string lacking;  // What part of the fence it does not watch.
  int fences = 0;       // How many it has had.
  Verdict verdict;      // Of the last sample that had an answer.
  Hold::Phase hold = Hold::Phase::kReady;
  bool hold_has_failed = false;
  bool lacks_hold_mode = false;

  // The probability, or 0 where it is not to be trusted.
  float Trusted() const {
    return fault.empty() && !verdict.in_doubt
               ? verdict.guard.estimate.probability
               : 0;
  }
  // In a few words.
  std::string Summary() const;
};

struct Notice {
  // As MAV_SEVERITY.
  enum Severity { kAlert = 1, kCritical = 2, kWarning = 4, kInfo = 6 };
  Severity severity;
  std::string text;
};

// Chooses what to tell the pilot: the most urgent thing first, one at a time,
// and a lasting one ever more rarely.
class Voice {
 public:
  std::optional<Notice> Speak(const Report& report, double now);

 private:
  // Something that is said while it lasts.
  class Refrain {
   public:
    // It is first said once it has lasted `patience`, and then after pauses
    // that double from `pause`.
    Refrain(double patience, double pause)
        : patience_(patience), first_pause_(pause) {}
    void Update(bool holds, double now);
    bool Say(double now);

   private:
    double patience_;
    double first_pause_;
    std::optional<double> since_;
    double said_ = kLongAgo;
    double pause_ = 0;
  };

  std::optional<Notice> Urgent(const Report& report, double now);
  std::optional<Notice> Routine(const Report& report, double now);

  Refrain failure_{0, 2};
  Refrain danger_{0, 2};
  Refrain fault_{1, 10};
  Refrain doubt_{2, 20};
  double last_ = kLongAgo;
  // What the pilot has been told in this flight.
  Report told_;
};

}  // namespace reachmon::companion
