#include "trainer/methods/learned/training_set.h"

#include <algorithm>

#include "trainer/methods/learned/greedy_policy.h"

namespace reachmon::trainer {
namespace {

// An outcome is rare when it has less than this share of the starts.
constexpr float kRare = 0.05F;

template <typename Rows>
void Append(Rows& to, const Rows& rows) {
  to.conservativeResize(to.rows() + rows.rows(), rows.cols());
  to.bottomRows(rows.rows()) = rows;
}

VectorF Doubt(const MatrixF& probabilities) {
  return (probabilities.array() * (1 - probabilities.array())).rowwise().mean();
}

}  // namespace

TrainingSet::TrainingSet(const LearnedSystem& system, const Labeller& labeller,
                         const Network& network, Heads heads, Index count,
                         TrainingSet* earlier, uint64_t seed)
    : system_(system),
      labeller_(labeller),
      network_(network),
      heads_(heads),
      sampler_(system, heads),
      rng_(seed) {
  examples_.first_head = heads.first;
  Add(sampler_.Broad(count, rng_()));
  means_ = examples_.labels.colwise().sum().array() /
           examples_.weights.colwise().sum().array().max(1);
  if ((means_.array() < kRare).all() || (means_.array() > 1 - kRare).all()) {
    Add(sampler_.Near(HuntRareOutcome(16 * count / heads.count, earlier), count,
                      rng_()));
  }
}

void TrainingSet::Add(const Matrix& starts) {
  const Examples added = labeller_.Label(starts, heads_, rng_()).examples;
  Append(starts_, starts);
  Append(examples_.points, added.points);
  Append(examples_.labels, added.labels);
  Append(examples_.weights, added.weights);
}

void TrainingSet::Relabel() {
  examples_ = labeller_.Label(starts_, heads_, rng_()).examples;
}

Matrix TrainingSet::HuntRareOutcome(Index tries, TrainingSet* earlier) {
  constexpr int kHunts = 4;
  constexpr Index kFew = 10;
  constexpr Index kEnough = 500;
  Matrix found(0, system_.start_size());
  for (int hunt = 0; hunt < kHunts && found.rows() < kEnough; ++hunt) {
    Matrix pool = sampler_.Near(found, tries / 4, rng_());
    if (found.rows() < kFew) Append(pool, sampler_.Broad(tries, rng_()));
    if (earlier != nullptr) {
      Append(pool, sampler_.Near(earlier->Parents(), tries / 4, rng_()));
    }
    const Examples tried = labeller_.Glance(pool, heads_, rng_()).examples;
    const VectorF rarity =
        Rarity(tried.labels).cwiseProduct(tried.weights.rowwise().minCoeff());
    std::vector<Index> hits;
    for (Index i = 0; i < pool.rows(); ++i) {
      if (rarity[i] > 4 * kRare) hits.push_back(i);
    }
    Append(found, Matrix(pool(hits, Eigen::all)));
  }
  return found;
}

void TrainingSet::Grow(Index count) {
  constexpr Index kParents = 1024;
  if (starts_.rows() == 0) return;
  const VectorF misfit =
      ((Predict(examples_.points) - examples_.labels).array().square() *
       examples_.weights.array())
          .rowwise()
          .mean();
  Matrix pool = sampler_.Broad(4 * count, rng_());
  const Matrix undecided = Parents();
  Append(pool, sampler_.Near(undecided, 2 * count, rng_()));
  const Matrix missed = Pick(starts_, misfit, kParents);
  Append(pool, sampler_.Near(missed, count, rng_()));
  if (system_.policy.is_best_of()) {
    // A maximum seeks out the network's own errors, so look where it does.
    Matrix chosen = pool;
    TakeGreedyInputs(system_, network_, heads_, chosen);
    Append(pool, chosen);
  }
  if (pool.rows() == 0) return;
  const MatrixF predicted = Predict(system_.Points(pool));
  const VectorF doubt = (Doubt(predicted) + Rarity(predicted) / 4).cwiseSqrt();
  const Matrix suspects =
      Pick(pool, doubt.array() + doubt.mean() / 2, 3 * count);
  const VectorF wrong = ExcessErrors(labeller_.Glance(suspects, heads_, rng_()))
                            .max(0)
                            .rowwise()
                            .mean();

  Matrix added = Pick(pool, doubt, 4 * count / 10);
  Append(added, Pick(suspects, wrong, 2 * count / 10));
  Append(added, sampler_.Broad(4 * count / 10, rng_()));
  Add(added);
}

TrainingSet::HeldOutError TrainingSet::MeasureError() {
  constexpr Index kQuestions = 1024;
  // With fewer rollouts their noise would hide the error.
  constexpr int kCare = 3;
  Matrix starts = sampler_.Broad(kQuestions, rng_());
  if (system_.policy.is_best_of())
    TakeGreedyInputs(system_, network_, heads_, starts);
  const Labelled fresh = labeller_.Label(starts, heads_, rng_(), kCare);
  return {starts, fresh.counts, ExcessErrors(fresh).cast<double>().sum(),
          fresh.examples.weights.cast<double>().sum()};
}

VectorF TrainingSet::Rarity(const MatrixF& probabilities) const {
  VectorF rarity = VectorF::Zero(probabilities.rows());
  for (Index j = 0; j < means_.size(); ++j) {
    if (means_[j] < kRare) rarity += probabilities.col(j);
    if (means_[j] > 1 - kRare)
      rarity.array() += 1 - probabilities.col(j).array();
  }
  return rarity / static_cast<float>(means_.size());
}

Matrix TrainingSet::Parents() {
  constexpr Index kParents = 1024;
  const VectorF interest = Rarity(examples_.labels) + Doubt(examples_.labels);
  return starts_(Resample(interest, kParents, rng_), Eigen::all);
}

Matrix TrainingSet::Pick(const Matrix& starts, const VectorF& weights,
                         Index count) {
  std::vector<Index> rows = Resample(weights, count, rng_);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return starts(rows, Eigen::all);
}

MatrixF TrainingSet::Predict(const MatrixF& points) const {
  return network_.Predict(points, heads_.first, heads_.count);
}

Eigen::ArrayXXf TrainingSet::ExcessErrors(const Labelled& labelled) const {
  const Examples& truth = labelled.examples;
  return ((Predict(truth.points) - truth.labels).array().square() -
          labelled.noise.array()) *
         truth.weights.array();
}

}  // namespace reachmon::trainer
