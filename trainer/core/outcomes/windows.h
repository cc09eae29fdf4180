#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/dataset/dataset.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/core/outcomes/stops.h"

namespace reachmon::trainer {

enum class Outcome : int8_t {
  kFailure = 0,
  kSuccess = 1,
  kUnknown,  // The log ends too soon.
  kUnended,  // The same with no deadline, where it counts as a failure.
  kDecided,  // The sets alone decide at the window's first state.
};

// What happened in the h steps after a row of the data.
//
// A window needs all h steps, since to count a short one only when it has
// failed would overstate failure. But where logs tend to stop because the
// outcome is decided, as at a crash or a landing, to leave those windows out
// would hide that outcome. So they count, if the longest episode would have
// had room for them. A log that stops on its way out fails soon after.
//
// With no deadline a window runs until the sets decide, and a row of a table
// has none.
//
// Both arguments must outlive it.
class Windows {
 public:
  Windows(const Dataset& data, const Goal& goal);

  Outcome At(Index row, int steps_left) const;

  // The same as survival analysis has it: a short window counts for the steps
  // that it has, and is left for the caller to carry on. Only a log that stops
  // at the very edge has failed.
  struct Course {
    Outcome outcome;
    // Unless it is -1: the last transition of a window that is cut short.
    Index last = -1;
    int steps_left = 0;  // After that.
  };
  Course Follow(Index row, int steps_left) const;

  const std::vector<WayOut>& ways_out() const { return ways_out_; }

 private:
  void FindEndings();
  void MarkWaysOut();
  void FindOpenRuns();

  const Dataset& data_;
  const Goal& goal_;
  // For each row, the transitions from it to the end of its chain, and the
  // transitions before it in that chain.
  std::vector<int32_t> ahead_;
  std::vector<int32_t> behind_;
  // Where the sets do not change, a window leaps over the steps that they leave
  // open. These are the rows chain by chain, each row's place among them, and
  // how far it may leap.
  std::vector<int32_t> chained_;
  std::vector<int32_t> places_;
  std::vector<int32_t> open_ahead_;
  std::vector<Outcome> endings_;  // Of each row, with no deadline.
  std::vector<WayOut> ways_out_;
  // For each row, WayOut::steps if its chain ends in one, or 0.
  std::vector<uint8_t> leaves_after_;
  int32_t longest_ = 1;
  bool stops_at_[2] = {false, false};  // A failure, and a success.
};

}  // namespace reachmon::trainer
