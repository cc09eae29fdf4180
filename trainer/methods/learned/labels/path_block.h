#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "trainer/methods/learned/dynamics/learned_system.h"
#include "trainer/methods/network/risk_network.h"

namespace reachmon::trainer {

// What paths fly under. The references must outlive it.
struct Simulation {
  const LearnedSystem& system;
  // The one in training, which may steer.
  const RiskNetwork& network;
  // Whether a path goes on where the data has no states or inputs.
  bool extrapolate = false;
  // The system's own, or one that was fitted to a part of its data.
  const TransitionModel& dynamics = system.dynamics;
};

// Where a path stands after a step.
enum class Fate : uint8_t { kOpen, kSuccess, kFailure, kLostState, kLostInput };

// kLanes paths of the learned dynamics, side by side.
class PathBlock {
 public:
  // A path for each start, with `steps_left` to go. Spare lanes repeat the
  // first.
  PathBlock(const Simulation& simulation, const Matrix& starts, int steps_left);

  // Draws the next shocks as the noise itself would.
  void DrawShocks(Rng& rng, Panel& shocks);
  // Moves every path, after which `steps_left` remain. The fates are as if the
  // horizon lay that far on. `weights` is for Modes::Switch().
  void Step(const Panel& shocks, int steps_left, Rng& rng,
            float* weights = nullptr) {
    Move(shocks, steps_left, rng, weights);
    if (steps_left > 0) Steer(steps_left);
  }
  // The same, but each path keeps the input that it had.
  void Move(const Panel& shocks, int steps_left, Rng& rng,
            float* weights = nullptr);
  void CopyLane(const PathBlock& from, int from_lane, int lane);

  // Each lane's chance of failing from where it now is, as `network` has it.
  void RisksToGo(const RiskNetwork& network, int steps_left,
                 float* risks) const;
  // The states and inputs of the open paths among the first `lanes`.
  Matrix OpenStarts(Index lanes) const;
  // The row of the data that each path's last shock came from.
  const int32_t* shock_rows() const { return shock_rows_.data(); }
  Fate fate(int lane) const { return fates_[lane]; }
  // Whether it would be a success, had the horizon ended at this step.
  bool would_succeed(int lane) const { return would_succeed_[lane] != 0; }
  // The row of the starts that it came from.
  int start(int lane) const { return starts_[lane]; }

 private:
  void Steer(int steps_left);
  void LoseStates();
  void LoseInputs();
  void Lose(const float* inside, Fate fate);

  const Simulation* simulation_;
  std::vector<double> states_;  // A row of kLanes for each state.
  Panel points_;
  Panel last_shocks_;  // Empty unless the noise lingers.
  std::array<int32_t, kLanes> shock_rows_;
  std::array<int16_t, kLanes> starts_;
  std::array<Fate, kLanes> fates_;
  uint32_t would_succeed_[kLanes] = {};
};

}  // namespace reachmon::trainer
