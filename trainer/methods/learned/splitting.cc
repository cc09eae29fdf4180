#include "trainer/methods/learned/splitting.h"

#include <utility>

#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

// Up to `count` of the unit vectors, each as unlike those before it as can be,
// so that a rare way to fail is not crowded out.
Matrix MostUnlike(const Matrix& directions, Index count) {
  std::vector<Index> chosen;
  Vector likeness = Vector::Constant(directions.rows(), -1);
  while (static_cast<Index>(chosen.size()) <
         std::min(count, directions.rows())) {
    Index next = 0;
    if (likeness.minCoeff(&next) > settings::small_risks::kSameDirection) break;
    chosen.push_back(next);
    likeness = likeness.cwiseMax(
        directions.lazyProduct(directions.row(next).transpose()));
  }
  return directions(chosen, Eigen::all);
}

// At each probe, the mean of some very large shocks, weighted by the harm that
// they do: in the end, and in the very next step.
Matrix HarmfulDirections(const Simulation& simulation, const Matrix& probes,
                         const std::vector<int>& probe_steps, Rng& rng) {
  constexpr Index kBlocks = 8;
  constexpr double kInflation = 3;
  constexpr float kLeastHits = 8;
  const ShockShape& shape = simulation.system.dynamics.noise().shape();
  const Index parts = shape.root().cols();
  const MatrixF trials = MatrixF::NullaryExpr(kBlocks * kLanes, parts, [&] {
    return static_cast<float>(kInflation * rng.Normal());
  });
  const MatrixF shocks = shape.ToShocks(trials);
  Matrix directions(2 * probes.rows(), parts);
  Index found = 0;
  for (Index i = 0; i < directions.rows(); ++i) {
    const Index p = i / 2;
    const int left =
        i % 2 == 0 ? simulation.system.goal.MostSteps(probe_steps[p]) : 1;
    VectorF harm(trials.rows());
    for (Index first = 0; first < trials.rows(); first += kLanes) {
      PathBlock paths(simulation, probes.row(p), left);
      paths.Step(Panel::Of(shocks.middleRows(first, kLanes).transpose()),
                 left - 1, rng);
      paths.RisksToGo(simulation.network, left - 1, &harm[first]);
    }
    harm = harm.cwiseSqrt();
    // A few hits would give a direction by chance.
    if (harm.sum() < kLeastHits * harm.maxCoeff()) continue;
    const RowVector direction =
        ((harm.array() - harm.mean()).matrix().transpose() * trials)
            .cast<double>();
    if (direction.norm() > 0) directions.row(found++) = direction.normalized();
  }
  return MostUnlike(directions.topRows(found),
                    settings::small_risks::kDirections);
}

}  // namespace

Splitter::Splitter(const Simulation& simulation, const Matrix& probes,
                   const std::vector<int>& probe_steps, Rng& rng)
    : simulation_(simulation),
      proposal_(simulation.system.dynamics.noise(),
                HarmfulDirections(simulation, probes, probe_steps, rng), rng) {}

float Splitter::Risk(const RowVector& start, int steps_left, Rng& rng) const {
  constexpr float kUnguided = settings::small_risks::kUnguided;
  const Goal& goal = simulation_.system.goal;
  steps_left = goal.MostSteps(steps_left);
  PathBlock paths(simulation_, start, steps_left);
  if (paths.fate(0) != Fate::kOpen) return 1;
  PathBlock copies = paths;
  Panel shocks;
  using Row = Eigen::Array<float, kLanes, 1>;
  Row weights = Row::Constant(1.0F / kLanes);
  Row risks;
  float failed = 0;
  while (true) {
    if (!proposal_.is_whole()) paths.DrawShocks(rng, shocks);
    proposal_.Replace(rng, paths.trails(), shocks, weights.data());
    paths.Step(shocks, --steps_left, rng, weights.data());
    paths.RisksToGo(simulation_.network, steps_left, risks.data());
    for (int l = 0; l < kLanes; ++l) {
      if (paths.fate(l) == Fate::kOpen) continue;
      failed += weights[l] * risks[l];
      weights[l] = 0;
    }
    const float alive = weights.sum();
    // With no deadline, copies would keep the block alive for ever.
    const float negligible =
        goal.is_unbounded() ? (failed + settings::small_risks::kLeast) / 100
                            : 0;
    if (!(alive > negligible)) return std::min(failed + alive, 1.0F);

    // Systematic resampling, after which a copy weighs its parent's weight over
    // the copies expected.
    risks += settings::small_risks::kLeast / 100;
    const Row rates =
        kLanes *
        ((1 - kUnguided) / (weights * risks).sum() * risks + kUnguided / alive);
    const Row expected = weights * rates;
    auto due = static_cast<float>(rng.Uniform());
    int copy = 0;
    for (int l = 0; l < kLanes; ++l) {
      for (due += expected[l]; due >= 1 && copy < kLanes; due -= 1) {
        copies.CopyLane(paths, l, copy);
        weights[copy++] = 1 / rates[l];
      }
    }
    weights.tail(kLanes - copy).setZero();
    std::swap(paths, copies);
  }
}

}  // namespace reachmon::trainer
