#include "tests/support/fence_truth.h"

#include <algorithm>
#include <cmath>

#include "trainer/core/base/parallel.h"
#include "trainer/core/fence/drawn_fence.h"

namespace reachmon::test {
namespace {

bool IsInZone(const schema::Zone& zone, double x, double y) {
  if (zone.has_circle())
    return std::hypot(x - zone.circle().x(), y - zone.circle().y()) <
           zone.circle().radius();
  const schema::Polygon& p = zone.polygon();
  bool inside = false;
  for (int i = 0, j = p.x_size() - 1; i < p.x_size(); j = i++) {
    if ((p.y(i) > y) != (p.y(j) > y) &&
        x < p.x(i) + (p.x(j) - p.x(i)) * (y - p.y(i)) / (p.y(j) - p.y(i)))
      inside = !inside;
  }
  return inside;
}

// Where some runs from a state end, in metres from it.
std::vector<trainer::Pair> EndsOfRuns(const Piloted& vehicle,
                                      const PilotedState& start, int runs,
                                      trainer::Rng& rng) {
  std::vector<trainer::Pair> ends;
  for (int run = 0; run < runs; ++run) {
    PilotedState state = start;
    for (int step = 0; step < kPilotedHorizon; ++step) vehicle.step(state, rng);
    ends.push_back({state[0] - start[0], state[1] - start[1]});
  }
  return ends;
}

double UsualReach(const Piloted& vehicle) {
  constexpr int kStates = 200;
  trainer::Rng rng(0);
  double square = 0;
  for (int i = 0; i < kStates; ++i) {
    const trainer::Pair end = EndsOfRuns(vehicle, vehicle.Draw(rng), 1, rng)[0];
    square += (end[0] * end[0] + end[1] * end[1]) / kStates;
  }
  return std::sqrt(square);
}

// Each wall is 1 to 3 times as far as the runs end from the middle line.
schema::Fence DrawCorridor(const Piloted& vehicle, const PilotedState& state,
                           const trainer::Bearing& bearing, trainer::Rng& rng) {
  constexpr int kRuns = 50;
  constexpr double kLength = 1000;
  double square = 0;
  for (const trainer::Pair& end : EndsOfRuns(vehicle, state, kRuns, rng))
    square += std::pow(bearing.Turned(end)[1], 2) / kRuns;
  const double left = std::sqrt(square) * rng.Uniform(1, 3);
  const double right = std::sqrt(square) * rng.Uniform(1, 3);
  schema::Fence fence;
  schema::Polygon& polygon = *fence.add_inside()->mutable_polygon();
  for (const auto& [along, across] : {std::pair(kLength, left),
                                      {-kLength, left},
                                      {-kLength, -right},
                                      {kLength, -right}}) {
    polygon.add_x(state[0] + along * bearing.axis[0] -
                  across * bearing.axis[1]);
    polygon.add_y(state[1] + along * bearing.axis[1] +
                  across * bearing.axis[0]);
  }
  return fence;
}

double TrueProbability(const Piloted& vehicle, const PilotedState& start,
                       const schema::Fence& fence, trainer::Rng& rng) {
  constexpr int kRuns = 2000;
  int stays = 0;
  PilotedState state;
  for (int run = 0; run < kRuns; ++run) {
    state = start;
    bool inside = true;
    for (int step = 0; step < kPilotedHorizon && inside; ++step) {
      vehicle.step(state, rng);
      inside = IsInFence(fence, state[0], state[1]);
    }
    stays += inside ? 1 : 0;
  }
  return 1.0 * stays / kRuns;
}

// Moves the position and any point to UTM-like coordinates.
void MoveFarAway(const schema::Path& path, PilotedState& state) {
  const double shift[] = {500e3, 5200e3};
  for (int i = 0; i < 2; ++i) {
    state[i] += shift[i];
    for (int t = 0; t < path.terms_size(); t += 3) {
      if (path.terms(t) == schema::Path::POINT)
        state[path.terms(t + 1 + i)] += shift[i];
    }
  }
}

}  // namespace

bool IsInFence(const schema::Fence& fence, double x, double y) {
  const auto holds = [&](const schema::Zone& zone) {
    return IsInZone(zone, x, y);
  };
  const auto& inside = fence.inside();
  return (fence.unite() ? std::any_of(inside.begin(), inside.end(), holds)
                        : std::all_of(inside.begin(), inside.end(), holds)) &&
         std::none_of(fence.outside().begin(), fence.outside().end(), holds);
}

FenceAccuracy MeasureFenceAccuracy(const Piloted& vehicle,
                                   const trainer::HostModel& model,
                                   FenceScene scene, int states,
                                   uint64_t seed) {
  const double size =
      (scene == FenceScene::kTight ? 2 : 6) * UsualReach(vehicle);
  std::vector<std::pair<Estimate, double>> results(states);
  trainer::ParallelFor(states, [&](trainer::Index i) {
    trainer::Rng rng(seed, i);
    PilotedState state = vehicle.Draw(rng);
    MoveFarAway(model.proto().path(), state);
    if (scene == FenceScene::kAtRest) state[2] = state[3] = 0;
    const trainer::Bearing bearing =
        trainer::HostFrame(model).BearingOf(state.data());
    schema::Fence fence;
    do {
      fence = scene == FenceScene::kCorridor
                  ? DrawCorridor(vehicle, state, bearing, rng)
                  : trainer::DrawFence(bearing, size, rng);
    } while (!IsInFence(fence, state[0], state[1]));
    const auto set =
        trainer::HostFence::Make(fence, model.proto(), {}, "").value();
    results[i] = {model.monitor().Check(set.onboard(), state).estimate,
                  TrueProbability(vehicle, state, fence, rng)};
  });
  FenceAccuracy accuracy;
  int safe = 0;
  for (const auto& [estimate, truth] : results) {
    accuracy.mean_error += std::abs(estimate.probability - truth) / states;
    if (estimate.AtLeast(0.99F))
      accuracy.worst_accepted = std::min(accuracy.worst_accepted, truth);
    safe += truth >= 0.998 ? 1 : 0;
    accuracy.safe_accepted += truth >= 0.998 && estimate.AtLeast(0.99F) ? 1 : 0;
    // The truth is itself a sample, of which this is one run.
    accuracy.lower_covers +=
        estimate.lower <= truth + 0.0005 ? 1.0 / states : 0;
    accuracy.uncertain += truth > 0.01 && truth < 0.99 ? 1.0 / states : 0;
  }
  accuracy.safe_accepted = safe == 0 ? NAN : accuracy.safe_accepted / safe;
  return accuracy;
}

}  // namespace reachmon::test
