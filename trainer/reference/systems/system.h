#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/types/span.h"
#include "trainer/core/base/random.h"

namespace reachmon::trainer {

struct Box {
  static Box Around(const std::vector<double>& half_widths) {
    Box box{half_widths, half_widths};
    for (double& lower : box.lower) lower = -lower;
    return box;
  }

  int size() const { return static_cast<int>(lower.size()); }
  void Draw(Rng& rng, absl::Span<double> point) const {
    for (int i = 0; i < size(); ++i) point[i] = rng.Uniform(lower[i], upper[i]);
  }

  std::vector<double> lower;
  std::vector<double> upper;
};

// A simulated system, with the problem that is asked of it.
struct System {
  // Draws the next state. It is called from several threads at once, and `next`
  // never overlaps `state`.
  using Step = std::function<void(absl::Span<const double> state,
                                  absl::Span<const double> input, Rng& rng,
                                  absl::Span<double> next)>;

  std::string name;
  std::string problem;  // The text of a problem file.
  // Where samples are drawn. `inputs` is empty for a system without any.
  Box states;
  Box inputs;
  Index samples = 1000;
  Step step;
  // When set, it draws a sample's state in place of `states.Draw`.
  std::function<void(Rng& rng, absl::Span<double> state)> start = nullptr;
  // The same for a state at which errors are measured.
  std::function<void(Rng& rng, absl::Span<double> state)> query = nullptr;
};

// Chooses the input at a step, counted from zero. It is called from several
// threads at once.
using Controller = std::function<void(absl::Span<const double> state, int step,
                                      absl::Span<double> input)>;

}  // namespace reachmon::trainer
