#pragma once

#include <string>

#include "trainer/io/propose/layout.h"

// The words of a proposed problem file.
namespace reachmon::trainer {

struct Pace {
  double step_seconds = 0.2;
  int horizon = 15;
  // What the horizon rests on, as a sentence. It may be empty.
  std::string reason = {};
};

// For a model that takes its fence when it is asked. The velocity is the third
// and fourth state, and the acceleration the fifth and sixth.
std::string FrameProblem(const Layout& layout, const Pace& pace);

// For a table that shows no vehicle. The user must give it a safe set.
std::string PlainProblem(const Survey& survey, const std::string& time,
                         const Pace& pace);

// Comments, for the head of either.
std::string ListCandidates(const Survey& survey, const Candidates& candidates);

}  // namespace reachmon::trainer
