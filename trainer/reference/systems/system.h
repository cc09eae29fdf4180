#pragma once

#include <array>
#include <functional>
#include <optional>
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

// Two states with Gaussian noise, and perhaps a third that is a mode, 0 or 1.
// Dynamic programming can solve such a system.
struct Planar {
  using Point = std::array<double, 2>;

  // The next state before noise. `input` is null for a system without any.
  std::function<Point(const double* state, const double* input)> mean;
  Point deviations = {};
  // A box around the safe set, and the side of the cells that it is cut into.
  // The sets' flat faces should lie on their edges.
  Box extent;
  double cell = 0;
  // The mode after landing at a point.
  std::function<double(double mode, Point landing)> next_mode = nullptr;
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
  std::optional<Planar> planar = std::nullopt;
};

// The system that moves as `planar` says.
inline System WithMotion(System system, const Planar& planar) {
  system.planar = planar;
  system.step = [planar](auto state, auto input, Rng& rng, auto next) {
    Planar::Point landing =
        planar.mean(state.data(), input.empty() ? nullptr : input.data());
    for (int i = 0; i < 2; ++i)
      next[i] = landing[i] += planar.deviations[i] * rng.Normal();
    if (planar.next_mode) next[2] = planar.next_mode(state[2], landing);
  };
  return system;
}

// Chooses the input at a step, counted from zero. It is called from several
// threads at once.
using Controller = std::function<void(absl::Span<const double> state, int step,
                                      absl::Span<double> input)>;

}  // namespace reachmon::trainer
