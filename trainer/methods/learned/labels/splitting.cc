#include "trainer/methods/learned/labels/splitting.h"

#include <utility>

#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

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
Matrix HarmfulDirections(const Simulation& simulation, const ShockShape& shape,
                         const Matrix& probes, Rng& rng) {
  constexpr Index kBlocks = 8;
  constexpr double kInflation = 3;
  constexpr float kLeastHits = 8;
  const Goal& goal = simulation.system.goal;
  const Index parts = shape.root().cols();
  if (!ablation::Uses("harmful directions")) return {0, parts};
  const MatrixF trials = MatrixF::NullaryExpr(kBlocks * kLanes, parts, [&] {
    return static_cast<float>(kInflation * rng.Normal());
  });
  const MatrixF shocks = shape.ToShocks(trials);
  Matrix directions(2 * probes.rows(), parts);
  Index found = 0;
  for (Index i = 0; i < directions.rows(); ++i) {
    const Index p = i / 2;
    const int left = i % 2 == 0 ? goal.MostSteps(goal.horizon()) : 1;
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

// The particles of one start, in neighbouring lanes of a block.
class Swarm {
 public:
  static constexpr int kSize = Splitter::kParticles;

  Swarm(int first_lane, float* weights)
      : first_(first_lane), weights_(weights + first_lane) {}

  float risk() const { return std::min(failed_, 1.0F); }

  // Counts the particles that have ended, and writes the next generation to
  // `copies`, unless none is left. With no deadline, copies would live for
  // ever, so a negligible rest counts as failed.
  bool Renew(const PathBlock& paths, const float* all_risks, bool is_unbounded,
             Rng& rng, PathBlock& copies) {
    namespace small_risks = settings::small_risks;
    constexpr float kUnguided = small_risks::kUnguided;
    Row risks = Row::Map(all_risks + first_);
    for (int l = 0; l < kSize; ++l) {
      if (paths.fate(first_ + l) == Fate::kOpen) continue;
      failed_ += weights_[l] * risks[l];
      weights_[l] = 0;
    }
    const float alive = weights_.sum();
    if (!(alive > (is_unbounded ? (failed_ + small_risks::kLeast) / 100 : 0))) {
      failed_ += alive;
      weights_.setZero();
      return false;
    }
    // Systematic resampling, after which a copy weighs its parent's weight over
    // the copies expected.
    risks += small_risks::kLeast / 100;
    const Row rates =
        kSize * ((1 - kUnguided) / (weights_ * risks).sum() * risks +
                 kUnguided / alive);
    const Row expected = weights_ * rates;
    auto due = static_cast<float>(rng.Uniform());
    int copy = 0;
    for (int l = 0; l < kSize; ++l) {
      for (due += expected[l]; due >= 1 && copy < kSize; due -= 1) {
        copies.CopyLane(paths, first_ + l, first_ + copy);
        weights_[copy++] = 1 / rates[l];
      }
    }
    weights_.tail(kSize - copy).setZero();
    return true;
  }

 private:
  using Row = Eigen::Array<float, kSize, 1>;

  int first_;
  Eigen::Map<Row> weights_;
  float failed_ = 0;
};

}  // namespace

Splitter::Splitter(const Simulation& simulation, const Matrix& probes, Rng& rng)
    : simulation_(simulation),
      shape_(simulation.dynamics.noise()),
      proposal_(simulation.dynamics.noise(), shape_,
                HarmfulDirections(simulation, shape_, probes, rng), rng) {}

VectorF Splitter::Risks(const Matrix& starts, int steps_left, Rng& rng) const {
  const Goal& goal = simulation_.system.goal;
  VectorF found(starts.rows());
  for (Index first = 0; first < starts.rows(); first += kLanes / Swarm::kSize) {
    float weights[kLanes];
    std::fill_n(weights, kLanes, 1.0F / Swarm::kSize);
    std::vector<Swarm> swarms;
    std::vector<Index> rows;
    for (Index i = first; i < starts.rows() && rows.size() < kLanes; ++i) {
      swarms.emplace_back(rows.size(), weights);
      rows.resize(rows.size() + Swarm::kSize, i);
    }
    int left = goal.MostSteps(steps_left);
    PathBlock paths(simulation_, starts(rows, Eigen::all), left);
    PathBlock copies = paths;
    Panel shocks;
    while (true) {
      float risks[kLanes];
      paths.RisksToGo(simulation_.network, left, risks);
      bool goes_on = false;
      for (Swarm& swarm : swarms)
        goes_on |= swarm.Renew(paths, risks, goal.is_unbounded(), rng, copies);
      if (!goes_on) break;
      std::swap(paths, copies);
      if (!proposal_.is_whole()) paths.DrawShocks(rng, shocks);
      proposal_.Replace(rng, paths.shock_rows(), shocks, weights);
      paths.Step(shocks, --left, rng, weights);
    }
    for (size_t s = 0; s < swarms.size(); ++s)
      found[first + static_cast<Index>(s)] = swarms[s].risk();
  }
  return found;
}

}  // namespace reachmon::trainer
