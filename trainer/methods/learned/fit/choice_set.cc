#include "trainer/methods/learned/fit/choice_set.h"

#include <algorithm>
#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/learned/fit/flight.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {

namespace control = settings::control;

ChoiceSet::ChoiceSet(const Simulation& simulation, Planner planner,
                     uint64_t seed)
    : simulation_(simulation),
      planner_(std::move(planner)),
      horizon_(
          simulation.system.goal.MostSteps(simulation.system.goal.horizon())),
      rivals_(static_cast<int>(std::min(
          simulation.system.policy.candidates().rows(), control::kMostRivals))),
      rng_(seed) {}

float ChoiceSet::compounding() const {
  return static_cast<float>(
      std::min(1.0, std::pow(horizon_ / control::kLongHorizon, 2)));
}

// Half are at a head, and half anywhere.
int ChoiceSet::DrawSteps(Rng& rng) const {
  const std::vector<int>& heads = simulation_.network.head_steps();
  return simulation_.system.goal.MostSteps(
      rng.Uniform() < 0.5 ? heads[rng.Below(static_cast<Index>(heads.size()))]
                          : 1 + static_cast<int>(rng.Below(heads.back())));
}

// Each start, and then its state under the other candidates, or where they are
// many, under some neighbours of its input and some others.
Matrix ChoiceSet::RivalsOf(const Matrix& starts, Rng& rng) const {
  const Matrix& candidates = simulation_.system.policy.candidates();
  const Eigen::MatrixXi& neighbours = simulation_.system.menu.neighbours;
  Matrix result(starts.rows() * rivals_, starts.cols());
  for (Index i = 0; i < starts.rows(); ++i) {
    std::vector<Index> picked = SampleIndices(candidates.rows(), rivals_, rng);
    std::shuffle(picked.begin(), picked.end(), rng);
    Index own = 0;
    (candidates.rowwise() - starts.row(i).tail(candidates.cols()))
        .rowwise()
        .squaredNorm()
        .minCoeff(&own);
    const auto seat = std::find(picked.begin(), picked.end(), own);
    if (seat != picked.end()) *seat = picked[0];
    picked[0] = own;
    for (int r = 1; r < rivals_ / 4 && neighbours.cols() > 0; ++r)
      picked[r] = neighbours(own, rng.Below(neighbours.cols()));
    auto rows = result.middleRows(i * rivals_, rivals_);
    rows.rowwise() = starts.row(i);
    rows.rightCols(candidates.cols()) = candidates(picked, Eigen::all);
  }
  return result;
}

Examples ChoiceSet::Label(const Matrix& pool, int steps_left, Rng& rng) const {
  const LearnedSystem& system = simulation_.system;
  Matrix picked = PickEvenly(pool, kLanes / rivals_, rng);
  system.steering->Choose(simulation_.network, steps_left, picked);
  const Matrix starts = RivalsOf(picked, rng);
  Examples block{
      BlockOfPoints(system.Points(starts)), {steps_left}, Panel(1), Panel(1)};
  block.rivals = rivals_;
  if (ablation::Uses("regret"))
    block.regret =
        control::kRegretWeight * compounding() * static_cast<float>(rivals_);
  block.labels.view().leftCols(starts.rows()) =
      planner_.RisksAfter(starts, steps_left, control::kShocks, rng(), rivals_)
          .transpose();
  block.weights.view().leftCols(starts.rows()).setOnes();
  return block;
}

void ChoiceSet::Grow(Index count, bool flown) {
  using control::kBlocksOfFlight;
  std::vector<std::vector<Examples>> made((count + kBlocksOfFlight - 1) /
                                          kBlocksOfFlight);
  const uint64_t seed = rng_();
  ParallelFor(static_cast<Index>(made.size()), [&](Index f) {
    Rng rng(seed, f);
    // Of four, two flights have the whole horizon, one has less, and one stays
    // at its starts.
    std::vector<Flight::Stop> stops;
    if (flown && f % 4 != 3) {
      const int left = f % 4 == 2 ? DrawSteps(rng) : horizon_;
      stops = Flight(simulation_, planner_.DrawStarts(left, rng), left, rng)
                  .Sample(kBlocksOfFlight, rng);
    } else {
      for (Index b = 0; b < kBlocksOfFlight; ++b) {
        const int left = DrawSteps(rng);
        stops.push_back({planner_.DrawStarts(left, rng), left});
      }
    }
    for (const auto& [starts, left] : stops) {
      if (starts.rows() > 0) made[f].push_back(Label(starts, left, rng));
    }
  });
  for (std::vector<Examples>& own : made)
    std::move(own.begin(), own.end(), std::back_inserter(blocks_));
}

void ChoiceSet::FreeLevels() {
  if (!ablation::Uses("differences between inputs")) return;
  for (Examples& block : blocks_) {
    if (block.level_is_free) continue;
    block.level_is_free = true;
    block.weights.view() *= control::kDifferenceWeight * compounding();
  }
}

// What the starts' inputs lose against the best of their rivals. One set of
// shocks picks that and another judges it, or luck would count as a loss.
double ChoiceSet::MeanLoss(const Matrix& pool, int steps_left, Rng& rng) const {
  const Matrix tried = RivalsOf(PickEvenly(pool, kLanes / rivals_, rng), rng);
  const auto risks = [&] {
    return planner_.RisksAfter(tried, steps_left, control::kLossShocks, rng(),
                               rivals_);
  };
  const VectorF picking = risks();
  const VectorF judging = risks();
  double sum = 0;
  for (Index own = 0; own < tried.rows(); own += rivals_) {
    Index best = 0;
    picking.segment(own, rivals_).minCoeff(&best);
    sum += judging[own] - judging[own + best];
  }
  return sum * rivals_ / static_cast<double>(tried.rows());
}

double ChoiceSet::PolicyLoss() {
  const StartSampler sampler(simulation_.system);
  Vector losses = Vector::Zero(control::kLossFlights);
  const uint64_t seed = rng_();
  ParallelFor(control::kLossFlights, [&](Index f) {
    Rng rng(seed, f);
    const Matrix first = sampler.Broad(kLanes, horizon_, rng);
    const Flight flight(simulation_, first, horizon_, rng);
    for (const auto& [starts, left] : flight.Sample(control::kLossStops, rng)) {
      losses[f] += MeanLoss(starts, left, rng) * flight.steps() /
                   static_cast<double>(control::kLossStops * first.rows());
    }
  });
  return std::clamp(losses.mean(), 0.0, 1.0);
}

}  // namespace reachmon::trainer
