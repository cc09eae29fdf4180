#include "trainer/methods/learned/fit/planner.h"

#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/network/fit.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {

namespace planner = settings::planner;

Planner::Planner(const Simulation& simulation, RiskNetwork first, double effort,
                 uint64_t seed, Reporter& reporter)
    : simulation_(simulation), sampler_(simulation.system) {
  const double blocks =
      std::sqrt(effort) * std::max(planner::kLeastBlocks,
                                   static_cast<double>(first.weight_count()) /
                                       planner::kWeightsPerBlock);
  walkers_.resize(std::lround(std::max(2.0, blocks / 2)));
  Rng rng(seed);
  stages_.push_back(
      {std::move(first), Matrix(0, simulation.system.start_size())});
  const Goal& goal = simulation.system.goal;
  haste_ = goal.success_lasts() ? planner::kHaste : 0;
  Plan(goal.MostSteps(goal.horizon()), rng, reporter);
  if (!goal.is_unbounded()) return;
  // No deadline will make the policy go, so the haste must outweigh the fits'
  // own errors. The first plan has shown how much a path can afford.
  const int steps = static_cast<int>(stages_.size()) - 1;
  haste_ =
      std::max(haste_, planner::kUnboundedHaste / static_cast<float>(steps));
  stages_.erase(stages_.begin() + 1, stages_.end());
  Plan(steps, rng, reporter);
}

void Planner::Plan(int most_steps, Rng& rng, Reporter& reporter) {
  constexpr char kStage[] = "planning";
  for (int left = 1; left <= most_steps; ++left) {
    reporter.Progress(kStage, (left - 1.0) / most_steps);
    stages_.push_back(stages_.back());
    for (int pass = std::max(0, planner::kFirstSteps - left); pass >= 0; --pass)
      Improve(left, rng);
    if (HasSettled(left)) break;
  }
  reporter.Progress(kStage, 1);
}

bool Planner::HasSettled(int steps_left) const {
  const LearnedSystem& system = simulation_.system;
  if (system.goal.changes_with_step() || steps_left < planner::kLeastSteps)
    return false;
  const RiskNetwork& values = At(steps_left).values;
  const MatrixF points =
      system.Points(Unsure(steps_left)).leftCols(values.size());
  const int steps = steps_left / 4;
  const VectorF change =
      values.Risks(points, 1) - At(steps_left - steps).values.Risks(points, 1);
  return change.cwiseAbs().sum() <=
         planner::kSettled * steps * static_cast<double>(change.size());
}

Matrix Planner::DrawStarts(int steps_left, Rng& rng) const {
  Matrix starts =
      sampler_.Near(Unsure(steps_left), kLanes / 2, steps_left, rng);
  Append(starts, sampler_.Broad(kLanes - starts.rows(), steps_left, rng));
  return starts;
}

VectorF Planner::RisksAfter(const Matrix& starts, int steps_left, int shocks,
                            uint64_t seed, int rivals) const {
  const RiskNetwork& values = At(steps_left - 1).values;
  const PathBlock launched(simulation_, starts, steps_left);
  PathBlock paths = launched;
  Panel drawn;
  VectorF sums = VectorF::Zero(kLanes);
  VectorF risks(kLanes);
  // Noise that depends on the point may depend on the input.
  const bool share_shocks =
      rivals > 1 && !simulation_.system.dynamics.noise().depends_on_state();
  for (int s = 0; s < shocks; ++s) {
    Rng rng(seed, s);
    paths = launched;
    paths.DrawShocks(rng, drawn);
    for (int l = 0; l < kLanes && share_shocks; ++l)
      drawn.view().col(l) = drawn.view().col(l - l % rivals);
    paths.Move(drawn, steps_left - 1, rng);
    paths.RisksToGo(values, steps_left - 1, risks.data());
    sums += risks;
  }
  for (int l = 0; l < kLanes; ++l) {
    const float risk = sums[l] / static_cast<float>(shocks);
    risks[l] = launched.fate(l) == Fate::kOpen ? risk + haste_ * (1 - risk) : 1;
  }
  return risks.head(starts.rows());
}

Examples Planner::LabelBest(Matrix& starts, int steps_left, Rng& rng) const {
  const LearnedSystem& system = simulation_.system;
  const Matrix& candidates = system.policy.candidates();
  Examples block = {
      BlockOfPoints(system.Points(starts)), {1}, Panel(1), Panel(1)};
  if (starts.rows() == 0) return block;
  VectorF least = VectorF::Ones(starts.rows());
  const uint64_t seed = rng();
  Matrix tried = starts;
  for (const int candidate : system.menu.spread) {
    tried.rightCols(candidates.cols()).rowwise() = candidates.row(candidate);
    const VectorF risks = RisksAfter(tried, steps_left, planner::kShocks, seed);
    for (Index i = 0; i < risks.size(); ++i) {
      if (risks[i] < least[i]) starts.row(i) = tried.row(i);
    }
    least = least.cwiseMin(risks);
  }
  block.labels.view().leftCols(starts.rows()) = least.transpose();
  block.weights.view().leftCols(starts.rows()).setOnes();
  return block;
}

Matrix Planner::Walkers(Index block, int steps_left, Rng& rng) const {
  Matrix starts(0, simulation_.system.start_size());
  for (const auto start : walkers_[block].rowwise()) {
    if (rng.Uniform() < planner::kWalkOn &&
        simulation_.system.IsOpen(start.data(), steps_left))
      Append(starts, start);
  }
  Append(starts,
         PickEvenly(DrawStarts(steps_left, rng), kLanes - starts.rows(), rng));
  return starts;
}

void Planner::Improve(int steps_left, Rng& rng) {
  const auto blocks = static_cast<Index>(2 * walkers_.size());
  std::vector<Examples> examples(blocks);
  Matrix labelled =
      Matrix::Zero(blocks * kLanes, simulation_.system.start_size());
  VectorF doubt(labelled.rows());
  const uint64_t seed = rng();
  ParallelFor(blocks, [&](Index b) {
    Rng own(seed, b);
    const bool walks = b % 2 == 1 && ablation::Uses("walkers");
    Matrix starts =
        walks ? Walkers(b / 2, steps_left, own) : DrawStarts(steps_left, own);
    examples[b] = LabelBest(starts, steps_left, own);
    const auto risks = examples[b].labels.view().array();
    doubt.segment(b * kLanes, kLanes) = (risks * (1 - risks)).transpose();
    labelled.middleRows(b * kLanes, starts.rows()) = starts;
    if (!walks || starts.rows() == 0) return;
    PathBlock paths(simulation_, starts, steps_left);
    Panel shocks;
    paths.DrawShocks(own, shocks);
    paths.Move(shocks, steps_left, own);
    walkers_[b / 2] = paths.OpenStarts(starts.rows());
  });
  Stage& stage = stages_.back();
  const double pace =
      steps_left < planner::kFirstSteps ? 1 : planner::kLaterPace;
  FitNetwork(examples,
             {planner::kEpochs * static_cast<double>(blocks),
              planner::kPrecision / static_cast<double>(labelled.rows()),
              pace * settings::fit::kRate, rng()},
             stage.values);
  const Matrix unsure = Pick(labelled, doubt, labelled.rows() / 8, rng);
  if (unsure.rows() > 0) stage.unsure = unsure;
}

}  // namespace reachmon::trainer
