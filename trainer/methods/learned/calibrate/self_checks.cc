#include "trainer/methods/learned/calibrate/self_checks.h"

#include <algorithm>

#include "trainer/methods/learned/labels/starts.h"

namespace reachmon::trainer {

BrierScore OneStepScore(const LearnedSystem& system, uint64_t seed) {
  constexpr Index kRows = 1'000;
  const Dataset& data = system.data;
  const TransitionModel& dynamics = system.dynamics;
  const int step = system.goal.horizon();
  Rng rng(seed);
  const std::vector<Index> rows = SampleIndices(data.size(), kRows, rng);
  const MatrixF points =
      dynamics.standard()(EncodeRows(system.coordinates, data, rows))
          .cast<float>();
  const auto count = static_cast<double>(rows.size());
  double squared = 0;
  double rate = 0;
  Panel shocks;
  for (Index i = 0; i < points.rows(); ++i) {
    const int fold = dynamics.folds()[rows[i]];
    const Panel copies = BlockOfPoints(points.row(i).replicate(kLanes, 1));
    Matrix states = data.state.row(rows[i]).transpose().replicate(1, kLanes);
    std::vector<int32_t> shock_rows(kLanes, -1);
    dynamics.noise().Draw(copies, rng, shock_rows.data(), shocks);
    dynamics.Advance(copies, shocks, fold, rng, states.data());
    uint32_t success[kLanes];
    uint32_t open[kLanes];
    system.goal.JudgeLanes(step, states.data(), success, open);
    const double chance =
        static_cast<double>(std::count(success, success + kLanes, 1)) / kLanes;
    const double outcome =
        system.goal.Judge(step, data.next.row(rows[i]).data()).success ? 1 : 0;
    squared += (chance - outcome) * (chance - outcome) / count;
    rate += outcome / count;
  }
  return {1, points.rows(), squared, std::max(0.0, rate * (1 - rate))};
}

double UsualLowerBound(const HostModel& host, const Dataset& data) {
  constexpr Index kRows = 2'000;
  Rng rng(0);
  const Matrix states =
      data.state(SampleIndices(data.size(), kRows, rng), Eigen::all);
  std::vector<double> lowers;
  for (const Estimate& estimate : host.Evaluate(
           absl::MakeConstSpan(states.data(), states.size()), kFullHorizon)) {
    if (estimate.status == Status::kOk && estimate.AtLeast(0.99F))
      lowers.push_back(estimate.lower);
  }
  if (lowers.empty()) return 1;
  return Quantile(Vector::Map(lowers.data(), static_cast<Index>(lowers.size())),
                  0.5);
}

double RoundingError(const LearnedSystem& system, const RiskNetwork& network,
                     const HostModel& host) {
  const Matrix& candidates = system.policy.candidates();
  const Matrix map = system.PointMap();
  const int states = system.coordinates.states();
  double largest = 0;
  Vector z = Vector::Ones(map.cols());
  Rng rng(0);
  const int horizon = system.goal.horizon();
  const Matrix starts = StartSampler(system).Broad(4 * kLanes, horizon, rng);
  std::vector<float> floats(host.monitor().workspace_size());
  const absl::Span<float> workspace = absl::MakeSpan(floats);
  for (Index i = 0; i < starts.rows(); ++i) {
    RowVector start = starts.row(i);
    const int left = 1 + static_cast<int>(i % horizon);
    if (!system.IsOpen(start.data(), left)) continue;
    const absl::Span<const double> state(start.data(), states);
    Decision decision{host.monitor().Evaluate(state, left, workspace), {}};
    if (system.chosen_inputs() > 0) {
      decision = host.monitor().Best(state, left, {}, workspace);
      start.tail(candidates.cols()) = candidates.row(decision.candidate);
    }
    system.EncodeStart(start.data(), z.data() + 1);
    const double exact =
        network.PredictExactly(map.lazyProduct(z).transpose(), left);
    largest =
        std::max(largest, std::abs(exact - decision.estimate.probability));
  }
  return largest;
}

}  // namespace reachmon::trainer
