#include "trainer/methods/learned/greedy_policy.h"

#include <limits>

#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {

void GreedyPolicy::Score(const Eigen::Ref<const Matrix>& states, int head) {
  const Coordinates& coordinates = system_.coordinates;
  const Matrix& candidates = system_.policy.candidates();
  const Index count = states.rows();
  if (points_.rows() < count) {
    points_.resize(count, coordinates.size());
    logits_.resize(candidates.rows(), count);
  }
  Vector z = Vector::Zero(coordinates.size());
  for (Index i = 0; i < count; ++i) {
    coordinates.EncodeState(states.row(i).data(), z.data());
    system_.Standardize(z.data(), coordinates.state_size(),
                        points_.row(i).data());
  }
  Eigen::RowVectorXf point(coordinates.size());
  for (Index k = 0; k < candidates.rows(); ++k) {
    coordinates.EncodeInput(candidates.row(k).data(), z.data());
    system_.Standardize(z.data(), coordinates.size(), point.data());
    points_.topRightCorner(count, candidates.cols()).rowwise() =
        point.tail(candidates.cols());
    network_.sum().Evaluate(points_.data(), count, head, 1,
                            logits_.row(k).data());
  }
}

Index GreedyPolicy::Choose(Index row, double* z) {
  const auto apply = [&](Index candidate) {
    system_.coordinates.EncodeInput(
        system_.policy.candidates().row(candidate).data(), z);
  };
  auto logits = logits_.col(row);
  Index best_of_all = 0;
  logits.maxCoeff(&best_of_all);
  Index best = best_of_all;
  for (Index left = logits.size(); left > 0; --left) {
    apply(best);
    if (system_.domain.Answers(z)) return best;
    logits[best] = -std::numeric_limits<float>::infinity();
    logits.maxCoeff(&best);
  }
  apply(best_of_all);
  return best_of_all;
}

void TakeGreedyInputs(const LearnedSystem& system, const Network& network,
                      Heads heads, Eigen::Ref<Matrix> starts) {
  constexpr Index kRows = 64;
  const Matrix& candidates = system.policy.candidates();
  ParallelRanges(starts.rows(), kRows, [&](Index begin, Index end) {
    GreedyPolicy greedy(system, network);
    greedy.Score(
        starts.middleRows(begin, end - begin),
        heads.end() - 1 - static_cast<int>(begin / kRows % heads.count));
    Vector z(system.coordinates.size());
    for (Index i = begin; i < end; ++i) {
      system.coordinates.EncodeState(starts.row(i).data(), z.data());
      starts.row(i).tail(candidates.cols()) =
          candidates.row(greedy.Choose(i - begin, z.data()));
    }
  });
}

}  // namespace reachmon::trainer
