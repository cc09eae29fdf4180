#include "tests/support/cruisers.h"

#include <cmath>

#include "tests/support/system_parts.h"
#include "trainer/assess/validation/log_guard.h"

namespace reachmon::test {
namespace {

using trainer::Index;

constexpr double kWalkDeviation = 0.03;
constexpr int kWalkHorizon = 20;

double WalkInput(double x) { return Clip(-5 * x, 1); }

std::string StaySafe(int states, double limit, const char* more = "") {
  return absl::StrCat(NumberedStates(states),
                      "kind: STAY_SAFE horizon: 10 safe { ",
                      Bound(0, -limit, limit), "} ", more);
}

// Offset, heading, speed, side slip, yaw rate and steering angle, in a lane.
Cruiser LaneCar() {
  return {
      "car",
      StaySafe(6, 0.8),
      {{-1, -0.2, 8, -0.3, -0.3, -0.1}, {1, 0.2, 12, 0.3, 0.3, 0.1}},
      {},
      [](const double* x, const double*, double* y) {
        constexpr double kStep = 0.05;
        const double front =
            5 * std::tanh(4 * (x[5] - (x[3] + 1.2 * x[4]) / x[2]));
        const double rear = 6 * std::tanh(-5 * (x[3] - 1.4 * x[4]) / x[2]);
        y[0] = x[0] + kStep * (x[2] * std::sin(x[1]) + x[3] * std::cos(x[1]));
        y[1] = x[1] + kStep * x[4];
        y[2] = x[2] + kStep * 0.5 * (10 - x[2]);
        y[3] = x[3] + kStep * (front + rear - x[2] * x[4]);
        y[4] = x[4] + kStep * (0.8 * front - 0.9 * rear);
        y[5] =
            x[5] +
            0.3 * (Clip(-0.08 * x[0] - 1.2 * x[1] - 0.15 * x[4], 0.15) - x[5]);
      },
      {0.01, 0.004, 0.05, 0.04, 0.02, 0.003}};
}

Cruiser GustyPendulum() {
  return {"pendulum",
          StaySafe(2, 1),
          trainer::Box::Around({1.3, 2}),
          {},
          [](const double* x, const double*, double* y) {
            y[0] = x[0] + 0.1 * x[1];
            y[1] = x[1] - 0.1 * (4 * std::sin(x[0]) + 1.5 * x[1]);
          },
          {0.01, 0.08},
          0.5};
}

// Position, speed and engine force, under random throttle.
Cruiser Cart() {
  return {"cart",
          StaySafe(3, 1, "input: 'u0' policy { constant { value: 0 } }"),
          trainer::Box::Around({1.2, 1, 1}),
          trainer::Box::Around({1}),
          [](const double* x, const double* u, double* y) {
            y[0] = x[0] + 0.1 * x[1];
            y[1] = x[1] + 0.1 * (x[2] - x[0] - 0.6 * x[1] -
                                 0.5 * x[1] * std::abs(x[1]));
            y[2] = x[2] + 0.4 * (u[0] - x[2]);
          },
          {0.01, 0.03, 0.02}};
}

Cruiser Oscillator() {
  return {"van der Pol",
          StaySafe(2, 2.2),
          trainer::Box::Around({2.5, 2.5}),
          {},
          [](const double* x, const double*, double* y) {
            y[0] = x[0] + 0.08 * x[1];
            y[1] = x[1] + 0.08 * (0.7 * (1 - x[0] * x[0]) * x[1] - x[0]);
          },
          {0.02, 0.04}};
}

// Four masses on stiffening springs, in slow gusts.
Cruiser Masses() {
  return {"masses",
          StaySafe(8, 0.7),
          trainer::Box::Around(Repeat({0.8, 0.8}, 4)),
          {},
          [](const double* x, const double*, double* y) {
            for (int i = 0; i < 8; i += 2) {
              const double stretch = x[(i + 2) % 8] - x[i];
              y[i] = x[i] + 0.1 * x[i + 1];
              y[i + 1] = x[i + 1] + 0.1 * (0.5 * stretch - 2 * x[i] -
                                           std::pow(x[i], 3) - 1.5 * x[i + 1]);
            }
          },
          Repeat({0.005, 0.04}, 4),
          0.7};
}

}  // namespace

trainer::Dataset Cruise(const Cruiser& cruiser, int episodes, int steps,
                        uint64_t seed, const Disturbance& disturbance) {
  const int states = cruiser.starts.size();
  const Index rows = Index{episodes} * steps;
  trainer::Dataset data;
  data.state.resize(rows, states);
  data.next.resize(rows, states);
  data.input.resize(rows, cruiser.inputs.size());
  trainer::Rng rng(seed);
  trainer::RowVector noise(states);
  for (Index row = 0; row < rows; ++row) {
    const auto step = static_cast<int>(row % steps);
    if (step == 0) {
      const auto episode = static_cast<int>(row / steps);
      data.episodes.push_back(
          {absl::StrCat(episode), row, row + steps, episode});
      cruiser.starts.Draw(rng, Out(data.state.row(row).data(), states));
      noise.setZero();
    } else {
      data.state.row(row) = data.next.row(row - 1);
    }
    data.time.push_back(step);
    data.successor.push_back(step + 1 < steps ? static_cast<int32_t>(row + 1)
                                              : -1);
    const Out input(data.input.data() + row * data.input.cols(),
                    data.input.cols());
    cruiser.inputs.Draw(rng, input);
    cruiser.mean(data.state.row(row).data(), input.data(),
                 data.next.row(row).data());
    const double kept = step == 0 ? 0 : cruiser.lingering;
    const Disturbance now =
        step >= disturbance.from ? disturbance : Disturbance{};
    for (int j = 0; j < states; ++j) {
      noise[j] = kept * noise[j] + std::sqrt(1 - kept * kept) * rng.Normal();
      data.next(row, j) +=
          cruiser.deviations[j] *
          (now.noise_scale * noise[j] + (j == now.state ? now.push : 0));
    }
  }
  return data;
}

double DriftShare(const trainer::HostModel& model,
                  const trainer::Dataset& episodes, int from) {
  double flagged = 0;
  for (const trainer::Episode& episode : episodes.episodes) {
    trainer::LogGuard guard(model, trainer::LogGuard::DefaultOptions(model));
    bool drift = false;
    for (Index row = episode.begin; row < episode.end; ++row) {
      const GuardResult result =
          guard.Step(episodes.state.row(row).data(),
                     episodes.input.data() + row * episodes.input.cols(),
                     episodes.time[row], kFullHorizon);
      drift |= result.drift && episodes.time[row] >= from;
    }
    flagged += drift ? 1 : 0;
  }
  return flagged / static_cast<double>(episodes.episodes.size());
}

Cruiser Walk(double lingering, bool steered) {
  return {absl::StrCat(steered ? "steered walk " : "walk ", lingering),
          absl::StrCat("state: 'x0' kind: STAY_SAFE horizon: ", kWalkHorizon,
                       " safe { ", Bound(0, -1, 1), "} ",
                       steered ? "input: 'u0' policy { feedback { law { gain: "
                                 "-5 } min: -1 max: 1 } }"
                               : ""),
          trainer::Box::Around({1.2}),
          steered ? trainer::Box::Around({1.1}) : trainer::Box(),
          [steered](const double* x, const double* u, double* y) {
            y[0] = x[0] + 0.02 * (steered ? u[0] : WalkInput(x[0]));
          },
          {kWalkDeviation},
          lingering};
}

double WalkTruth(double lingering, bool steered, double start) {
  constexpr int kRuns = 50'000;
  constexpr double kNear = 0.02;
  Cruiser walk = Walk(lingering, /*steered=*/false);
  if (steered) walk.starts = {{start}, {start}};
  const int firsts = steered ? 1 : 40;
  const trainer::Dataset runs = Cruise(walk, kRuns, firsts + kWalkHorizon, 7);
  double windows = 0;
  double successes = 0;
  for (Index row = 0; row < runs.size(); ++row) {
    if (runs.time[row] >= firsts ||
        std::abs(runs.state(row, 0) - start) > kNear)
      continue;
    ++windows;
    successes +=
        runs.next.middleRows(row, kWalkHorizon).cwiseAbs().maxCoeff() <= 1 ? 1
                                                                           : 0;
  }
  return successes / windows;
}

const std::vector<Cruiser>& Cruisers() {
  static const auto* const all = new std::vector<Cruiser>{
      LaneCar(), GustyPendulum(), Cart(), Oscillator(), Masses()};
  return *all;
}

}  // namespace reachmon::test
