#include "tests/support/control_systems.h"

#include <cmath>

#include "tests/support/system_parts.h"

namespace reachmon::test {
namespace {

using trainer::Box;
using trainer::Planar;
using trainer::System;
using Mean = decltype(Planar::mean);

std::string Rectangle(double left, double right, double bottom, double top) {
  return Bound(0, left, right) + Bound(1, bottom, top);
}

// Safe in [-2, 2]^2 less the obstacles, with a grid of inputs in [-1, 1].
// Without a target it is to stay safe.
System InSquare(std::string name, const std::string& obstacles,
                const std::string& target, const std::vector<int>& grid,
                Mean mean, Planar::Point deviations) {
  std::string problem = absl::StrCat(
      NumberedStates(2), "horizon: 20 safe { ", Rectangle(-2, 2, -2, 2),
      obstacles, "} ",
      target.empty() ? "kind: STAY_SAFE "
                     : "kind: FIRST_HITTING target { " + target + "} ");
  std::string axes;
  for (size_t i = 0; i < grid.size(); ++i) {
    absl::StrAppendFormat(&problem, "input: 'u%d' ", i);
    absl::StrAppendFormat(
        &axes, "grid { name: 'u%d' min: -1 max: 1 count: %d } ", i, grid[i]);
  }
  return trainer::WithMotion(
      {std::move(name), problem + "policy { best_of { " + axes + "} }",
       Box::Around({2.2, 2.2}),
       Box::Around(Repeat({1}, static_cast<int>(grid.size()))), 10'000,
       nullptr},
      {std::move(mean), deviations, Box::Around({2, 2}), 0.025});
}

std::string Obstacle(double left, double right, double bottom, double top) {
  return "obstacle { " + Rectangle(left, right, bottom, top) + "} ";
}

}  // namespace

System WithHorizon(System system, int horizon) {
  const size_t at = system.problem.find("horizon: ");
  system.problem.replace(
      at, system.problem.find_first_of(" \n", at + 9) - at,
      horizon == 0 ? "unbounded: true" : absl::StrCat("horizon: ", horizon));
  return system;
}

std::vector<System> PlanarSystems() {
  using Point = Planar::Point;
  return {
      // Both sides of a narrow gate are safe places to wait.
      InSquare("gate",
               Obstacle(-0.2, 0.2, -2, 0.3) + Obstacle(-0.2, 0.2, 0.7, 2),
               Rectangle(1.2, 1.7, -1.5, -1), {3, 3},
               [](auto x, auto u) {
                 return Point{x[0] + 0.2 * u[0], x[1] + 0.2 * u[1]};
               },
               {0.1, 0.1}),
      // Too weak to climb at once, it has to swing.
      InSquare("swing", "", Rectangle(1.4, 1.9, -0.4, 0.4), {3},
               [](auto x, auto u) {
                 const double speed =
                     x[1] + 0.3 * (0.3 * u[0] - std::sin(x[0]));
                 return Point{x[0] + 0.3 * speed, speed};
               },
               {0.04, 0.07}),
      InSquare("balance", "", "", {5},
               [](auto x, auto u) {
                 return Point{x[0] + 0.25 * x[1],
                              x[1] + 0.25 * (1.5 * std::sin(x[0] / 2) + u[0])};
               },
               {0.1, 0.25}),
      InSquare("whirlpool", Obstacle(-0.6, 0.6, -0.6, 0.6),
               Rectangle(-1.6, -1.2, -0.2, 0.2), {3, 3},
               [](auto x, auto u) {
                 const double turn =
                     0.3 / (1 + x[0] * x[0] / 4 + x[1] * x[1] / 4);
                 return Point{x[0] - turn * x[1] + 0.08 * u[0],
                              x[1] + turn * x[0] + 0.08 * u[1]};
               },
               {0.12, 0.12})};
}

std::vector<System> HeldBackPlanarSystems() {
  using Point = Planar::Point;
  return {
      InSquare("ferry", Obstacle(-1, -0.5, -0.5, 0.25) + Obstacle(0.5, 1, 0, 1),
               Rectangle(-0.25, 0.25, 1.5, 2), {3, 5},
               [](auto x, auto u) {
                 const double speed = 0.12 * (1 + u[0]);
                 return Point{x[0] + speed * std::sin(2 * u[1]) +
                                  0.15 * std::exp(-x[1] * x[1]),
                              x[1] + speed * std::cos(2 * u[1])};
               },
               {0.1, 0.1}),
      InSquare(
          "two_wells", "", Rectangle(0.8, 1.2, -0.2, 0.2), {5},
          [](auto x, auto u) {
            const double force = x[0] - x[0] * x[0] * x[0] - 0.2 * x[1];
            return Point{x[0] + 0.2 * x[1], x[1] + 0.2 * (force + 0.4 * u[0])};
          },
          {0.06, 0.1}),
      InSquare("saddle", Obstacle(0.5, 1, -0.25, 0.25), "", {3, 3},
               [](auto x, auto u) {
                 return Point{1.1 * x[0] + 0.05 * x[1] + 0.15 * u[0],
                              0.9 * x[1] + 0.1 * u[1]};
               },
               {0.17, 0.17})};
}

System PlanarSystem(const std::string& name) {
  for (const auto& systems : {PlanarSystems(), HeldBackPlanarSystems()}) {
    for (const System& system : systems) {
      if (system.name == name) return system;
    }
  }
  return {};
}

}  // namespace reachmon::test
