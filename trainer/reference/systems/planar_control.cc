#include "trainer/reference/systems/planar_control.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"

namespace reachmon::trainer {
namespace {

constexpr char kRobotProblem[] =
    R"(# A robot steers around an obstacle, by its speed and its heading.
state: ["x", "y"]
input: ["speed", "heading"]
kind: FIRST_HITTING
horizon: 10
safe {
  bound { name: "x" min: -10 max: 10 }
  bound { name: "y" min: -10 max: 10 }
  obstacle {
    bound { name: "x" min: -1.5 max: 1.5 }
    bound { name: "y" min: -1.5 max: 1.5 }
  }
}
target {
  bound { name: "x" min: 5 max: 8 }
  bound { name: "y" min: 5 max: 8 }
}
policy {
  best_of {
    grid { name: "speed" min: -1 max: 1 count: $0 }
    grid { name: "heading" min: -1 max: 1 count: $0 }
  }
}
)";

constexpr char kDeliveryProblem[] =
    R"(# A robot fetches a parcel and delivers it, around a place that loses it.
state: ["x", "y", "parcel"]
input: ["ux", "uy"]
kind: FIRST_HITTING
horizon: 30
safe {
  bound { name: "x" min: -6 max: 6 }
  bound { name: "y" min: -6 max: 6 }
}
target {
  bound { name: "x" min: -4 max: -2 }
  bound { name: "y" min: -4 max: -3 }
  bound { name: "parcel" min: 0.5 }
}
policy {
  best_of {
    grid { name: "ux" min: -1 max: 1 count: 3 }
    grid { name: "uy" min: -1 max: 1 count: 3 }
  }
}
)";

constexpr char kOscillatorProblem[] =
    R"(# A Van der Pol oscillator, in steps of 0.1 s.
state: ["x1", "x2"]
input: ["u"]
kind: FIRST_HITTING
horizon: 20
safe {
  bound { name: "x1" min: -4 max: 4 }
  bound { name: "x2" min: -4 max: 4 }
}
target {
  bound { name: "x1" min: -1.4 max: -0.7 }
  bound { name: "x2" min: -2.9 max: -2 }
}
policy { best_of { grid { name: "u" min: -1 max: 1 count: 5 } } }
)";

}  // namespace

System Robot(int side) {
  const auto mean = [](const double* x, const double* u) {
    return Planar::Point{x[0] + 2 * u[0] * std::cos(u[1]),
                         x[1] + 2 * u[0] * std::sin(u[1])};
  };
  const double deviation = std::sqrt(0.75);
  return WithMotion(
      {side == 5 ? "robot" : absl::StrCat("robot-", side * side),
       absl::Substitute(kRobotProblem, side), Box::Around({11, 11}),
       Box::Around({1, 1}), 10'000, nullptr},
      {mean, {deviation, deviation}, Box::Around({10, 10}), 0.125});
}

System PackageDelivery() {
  const auto mean = [](const double* x, const double* u) {
    return Planar::Point{0.9 * x[0] + u[0], 0.9 * x[1] + u[1]};
  };
  const auto next_mode = [](double parcel, Planar::Point at) {
    const auto [x, y] = at;
    if (x >= 5 && x <= 6 && std::abs(y) <= 1) return 1.0;
    return x >= 0 && x <= 1 && y >= -5 && y <= 1 ? 0 : parcel;
  };
  const double deviation = std::sqrt(0.2);
  System system = WithMotion(
      {"package-delivery", kDeliveryProblem,
       Box{{-6.6, -6.6, 0}, {6.6, 6.6, 1}}, Box::Around({1, 1}), 20'000,
       nullptr},
      {mean, {deviation, deviation}, Box::Around({6, 6}), 0.05, next_mode});
  system.start = [box = system.states](Rng& rng, absl::Span<double> state) {
    box.Draw(rng, state);
    state[2] = std::round(state[2]);
  };
  system.query = [box = system.states](Rng& rng, absl::Span<double> state) {
    box.Draw(rng, state);
    state[2] = 0;
  };
  return system;
}

System VanDerPol() {
  const auto mean = [](const double* x, const double* u) {
    return Planar::Point{x[0] + 0.1 * x[1],
                         x[1] + 0.1 * ((1 - x[0] * x[0]) * x[1] - x[0]) + u[0]};
  };
  return WithMotion({"van-der-pol", kOscillatorProblem, Box::Around({4.4, 4.4}),
                     Box::Around({1}), 10'000, nullptr},
                    {mean, {0.2, 0.2}, Box::Around({4, 4}), 0.05});
}

}  // namespace reachmon::trainer
