#include "trainer/methods/learned/labels/path_block.h"

namespace reachmon::trainer {

PathBlock::PathBlock(const Simulation& simulation, const Matrix& starts,
                     int steps_left)
    : simulation_(&simulation),
      states_(size_t{1} * simulation.system.coordinates.states() * kLanes),
      points_(1 + simulation.system.coordinates.size()) {
  const LearnedSystem& system = simulation.system;
  const int states = system.coordinates.states();
  shock_rows_.fill(-1);
  if (simulation.dynamics.noise().shocks().linger())
    last_shocks_.Reshape(states);
  for (int l = 0; l < kLanes; ++l) {
    starts_[l] = static_cast<int16_t>(l < starts.rows() ? l : 0);
    const double* const start = starts.row(starts_[l]).data();
    for (int j = 0; j < states; ++j) states_[j * kLanes + l] = start[j];
    for (int i = 0; states + i < starts.cols(); ++i)
      points_[1 + system.coordinates.state_size() + i][l] =
          system.InputPoint(i, start[states + i]);
  }
  std::fill_n(points_[0], kLanes, 1.0F);
  system.dynamics.EncodeStates(states_.data(), points_);
  uint32_t open[kLanes];
  system.goal.JudgeLanes(system.goal.StepAt(steps_left), states_.data(),
                         would_succeed_, open);
  for (int l = 0; l < kLanes; ++l)
    fates_[l] = open[l] != 0 ? Fate::kOpen : Fate::kFailure;
  if (system.chosen_inputs() == 0) Steer(steps_left);
  LoseInputs();
}

void PathBlock::DrawShocks(Rng& rng, Panel& shocks) {
  const Noise& noise = simulation_->dynamics.noise();
  if (last_shocks_.rows() == 0)
    return noise.Draw(points_, rng, shock_rows_.data(), shocks);
  noise.Draw(points_, rng, shock_rows_.data(), last_shocks_);
  shocks = last_shocks_;
}

void PathBlock::Move(const Panel& shocks, int steps_left, Rng& rng,
                     float* weights) {
  const LearnedSystem& system = simulation_->system;
  thread_local std::vector<double> before;
  if (!system.irrelevant_states.empty()) before = states_;
  simulation_->dynamics.Advance(points_, shocks, kAllFolds, rng, states_.data(),
                                weights);
  for (const Index state : system.irrelevant_states)
    std::copy_n(&before[state * kLanes], kLanes, &states_[state * kLanes]);
  uint32_t open[kLanes];
  system.goal.JudgeLanes(system.goal.StepAt(steps_left), states_.data(),
                         would_succeed_, open);
  const uint32_t goes_on = steps_left > 0 ? 1 : 0;
  const uint32_t counts =
      steps_left == 0 || system.goal.success_lasts() ? 1 : 0;
  for (int l = 0; l < kLanes; ++l) {
    const Fate ended =
        (would_succeed_[l] & counts) != 0 ? Fate::kSuccess : Fate::kFailure;
    fates_[l] = (open[l] & goes_on) != 0 ? Fate::kOpen : ended;
  }
  if (steps_left == 0) return;
  system.dynamics.EncodeStates(states_.data(), points_);
  LoseStates();
}

void PathBlock::Steer(int steps_left) {
  simulation_->system.steering->Steer(simulation_->network, steps_left,
                                      states_.data(), points_);
  LoseInputs();
}

void PathBlock::LoseStates() {
  const LearnedSystem& system = simulation_->system;
  float inside[kLanes];
  std::fill_n(inside, kLanes, 1.0F);
  system.domain.states().Restrict(points_, inside);
  system.dynamics.modes().Restrict(states_.data(), inside);
  system.domain.answered_points().RestrictByHoles(points_, inside);
  Lose(inside, Fate::kLostState);
}

void PathBlock::LoseInputs() {
  float inside[kLanes];
  std::fill_n(inside, kLanes, 1.0F);
  simulation_->system.domain.inputs().Restrict(points_, inside);
  Lose(inside, Fate::kLostInput);
}

void PathBlock::Lose(const float* inside, Fate fate) {
  if (simulation_->extrapolate) return;
  for (int l = 0; l < kLanes; ++l)
    fates_[l] =
        ((fates_[l] == Fate::kOpen) & (inside[l] == 0)) != 0 ? fate : fates_[l];
}

void PathBlock::RisksToGo(const RiskNetwork& network, int steps_left,
                          float* risks) const {
  const float* const odds =
      steps_left > 0 ? network.Odds(points_, {steps_left})[0] : nullptr;
  for (int l = 0; l < kLanes; ++l) {
    const Fate fate = fates_[l];
    risks[l] = fate == Fate::kOpen && odds != nullptr ? RiskOf(odds[l])
               : fate == Fate::kSuccess               ? 0
                                                      : 1;
  }
}

Matrix PathBlock::OpenStarts(Index lanes) const {
  const LearnedSystem& system = simulation_->system;
  const int states = system.coordinates.states();
  Matrix starts(kLanes, system.start_size());
  Index found = 0;
  for (int l = 0; l < lanes; ++l) {
    if (fates_[l] != Fate::kOpen) continue;
    auto start = starts.row(found++);
    for (int j = 0; j < states; ++j) start[j] = states_[j * kLanes + l];
    for (int i = 0; states + i < start.size(); ++i) {
      start[states + i] = system.InputAt(
          i, points_[1 + system.coordinates.state_size() + i][l]);
    }
  }
  return starts.topRows(found);
}

void PathBlock::CopyLane(const PathBlock& from, int from_lane, int lane) {
  for (size_t at = 0; at < states_.size(); at += kLanes)
    states_[at + lane] = from.states_[at + from_lane];
  float* const to = points_.data() + lane;
  const float* const source = from.points_.data() + from_lane;
  for (Index at = kLanes, end = points_.size(); at < end; at += kLanes)
    to[at] = source[at];
  for (int j = 0; j < last_shocks_.rows(); ++j)
    last_shocks_[j][lane] = from.last_shocks_[j][from_lane];
  shock_rows_[lane] = from.shock_rows_[from_lane];
  starts_[lane] = from.starts_[from_lane];
  fates_[lane] = from.fates_[from_lane];
}

}  // namespace reachmon::trainer
