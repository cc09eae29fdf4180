#pragma once

#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "trainer/assess/plot/heat_map.h"
#include "trainer/assess/validation/evidence.h"

namespace reachmon::trainer {

// The indices of the states in "X,Y", or in "X" for a map against the steps
// left. Empty text gives none.
absl::StatusOr<std::vector<int>> ParseMapAxes(const schema::Problem& problem,
                                              absl::string_view text);

// A plane through the state space, to be drawn as a map.
struct Slice {
  static constexpr int kStepsLeft = -1;

  int x_state = 0;
  int y_state = kStepsLeft;
  Axis x;
  Axis y;
  // Some of the logged states, with angles wrapped.
  Matrix logged;
  // One of those, amid the rest, at which the other states are held.
  RowVector anchor;
};

// Without `axes`, it takes states that vary, first those that the sets bound.
// The ranges cover the logged states that the sets leave undecided, and the
// sets' nearby bounds.
Slice ChooseSlice(const Evidence& evidence, int steps, std::vector<int> axes);

}  // namespace reachmon::trainer
