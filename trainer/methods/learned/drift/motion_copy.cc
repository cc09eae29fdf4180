#include "trainer/methods/learned/drift/motion_copy.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "reachmon/internal/layout.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

// A log's neighbouring rows are alike, so the blocks take them in a random
// order.
Perceptron Imitate(const MatrixF& points, const Matrix& targets,
                   std::vector<Index> order, int width, Rng& rng) {
  std::shuffle(order.begin(), order.end(), rng);
  const MatrixF shuffled = points(order, Eigen::all);
  const MatrixF wanted = targets(order, Eigen::all).cast<float>();
  const int outputs = static_cast<int>(targets.cols());
  std::vector<Targets> blocks;
  for (Index first = 0; first < shuffled.rows(); first += kLanes) {
    const Index count = std::min<Index>(kLanes, shuffled.rows() - first);
    Targets& block = blocks.emplace_back(Targets{
        BlockOfPoints(shuffled, first), Panel(outputs), Panel(outputs)});
    block.values.view().leftCols(count) =
        wanted.middleRows(first, count).transpose();
    block.weights.view().leftCols(count).setOnes();
  }
  std::vector<const Targets*> fitted;
  fitted.reserve(blocks.size());
  for (const Targets& block : blocks) fitted.push_back(&block);
  return {fitted,
          {},
          {width, /*logits=*/false, settings::drift::kSteps,
           settings::drift::kRate, settings::motion::kNetworkDecay},
          Rng(rng())};
}

}  // namespace

MotionAtPoints::MotionAtPoints(const Motion& motion, const MotionSample& sample,
                               Rng& rng)
    : changes(sample.changes),
      log_spreads(sample.changes),
      errors(sample.changes) {
  Panel centers;
  Panel held_out;
  Panel spreads;
  for (int fold = 0; fold < kFolds; ++fold) {
    const Index end = sample.fold_starts[fold + 1];
    for (Index first = sample.fold_starts[fold]; first < end; first += kLanes) {
      const Panel block = BlockOfPoints(sample.points, first);
      motion.Predict(block, fold, rng, held_out, spreads);
      motion.Predict(block, kAllFolds, rng, centers, spreads);
      for (Index j = 0; j < changes.cols(); ++j) {
        const StateEquation& equation = motion.equations()[j];
        for (Index i = first; i < std::min(end, first + kLanes); ++i) {
          changes(i, j) =
              equation.offset() + equation.unit() * centers[j][i - first];
          errors(i, j) -=
              equation.offset() + equation.unit() * held_out[j][i - first];
          log_spreads(i, j) = std::log(spreads[j][i - first]);
        }
      }
    }
  }
}

MotionCopy::MotionCopy(const Motion& motion, const MatrixF& points,
                       const MotionAtPoints& original,
                       std::vector<Index> fitted, Rng rng)
    : fitted_(std::move(fitted)),
      linear_(1 + points.cols()),
      design_(points.rows(), linear_) {
  design_ << Vector::Ones(points.rows()), points.cast<double>();
  curvature_ = original.changes - Predict(Fit(original.changes));
  if (motion.curved_states() == 0 && motion.has_even_spread()) return;

  const Index states = curvature_.cols();
  Matrix targets(points.rows(), 2 * states);
  targets << curvature_,
      original.log_spreads - Predict(Fit(original.log_spreads));
  for (Index j = 0; j < states; ++j) {
    const double noise = std::max(
        original.errors.col(j).squaredNorm(),
        curvature_.col(j).squaredNorm() / settings::motion::kMostNetworkSignal);
    if (noise > 0)
      targets.col(j) /= std::sqrt(noise / static_cast<double>(points.rows()));
  }
  const int width = static_cast<int>(internal::UsualDriftWidth(states));
  const Perceptron& network =
      network_.emplace(Imitate(points, targets, fitted_, width, rng));
  design_.conservativeResize(Eigen::NoChange, linear_ + width);
  for (Index first = 0; first < points.rows(); first += kLanes) {
    const Index count = std::min<Index>(kLanes, points.rows() - first);
    design_.block(first, linear_, count, width) =
        network.LastHiddenLayer(BlockOfPoints(points, first))
            .view()
            .block(1, 0, width, count)
            .transpose()
            .cast<double>();
  }
}

Matrix MotionCopy::Predict(const Matrix& weights) const {
  return Product(design_, weights);
}

Matrix MotionCopy::Fit(const Matrix& targets) const {
  const Matrix design = design_(fitted_, Eigen::all);
  Matrix normal = Gram(design);
  normal.diagonal().head(linear_).array() +=
      1e-9 * static_cast<double>(design_.rows());
  normal.diagonal().tail(design_.cols() - linear_).array() +=
      settings::drift::kPrecision;
  return normal.llt().solve(Product(
      design, Matrix(targets(fitted_, Eigen::all)), Form::kFirstTransposed));
}

}  // namespace reachmon::trainer
