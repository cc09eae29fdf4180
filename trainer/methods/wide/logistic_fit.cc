#include "trainer/methods/wide/logistic_fit.h"

#include <limits>
#include <numeric>
#include <vector>

#include "absl/strings/str_format.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/outcomes/skill.h"
#include "trainer/core/problem/compile.h"
#include "trainer/methods/network/fit.h"

namespace reachmon::trainer {
namespace {

// Blocks that one fit visits, repeats included.
constexpr double kVisits = 600;
constexpr double kRate = 0.05;
constexpr int kFolds = 4;
constexpr size_t kEnoughHeldOut = 2000;
constexpr int kMostFeaturesToTune = 64;

struct Sizes {
  Sizes ToTune() const {
    return {std::min(features, kMostFeaturesToTune), risks};
  }

  int features;
  int risks;
};

// Column h - 1 of `risks` is each point's chance of failure with h steps left.
struct Labelled {
  Labelled Subset(const std::vector<Index>& rows) const {
    return {points(rows, Eigen::all), risks(rows, Eigen::all)};
  }

  MatrixF points;
  MatrixF risks;
};

void Improve(const Labelled& data, double visits, double decay, uint64_t seed,
             RiskNetwork& network) {
  const Index count = (data.points.rows() + kLanes - 1) / kLanes;
  const int heads = static_cast<int>(data.risks.cols());
  std::vector<Examples> blocks;
  blocks.reserve(count);
  for (Index b = 0; b < count; ++b) {
    const auto rows = Eigen::seq(b, data.points.rows() - 1, count);
    Examples& block = blocks.emplace_back(
        Examples{BlockOfPoints(MatrixF(data.points(rows, Eigen::all))),
                 network.head_steps(), Panel(heads), Panel(heads)});
    block.labels.view().leftCols(rows.size()) =
        data.risks(rows, Eigen::all).transpose();
    block.weights.view().leftCols(rows.size()).setOnes();
  }
  FitNetwork(blocks, {visits, decay, kRate, seed, decay / 100}, network);
}

RiskNetwork Fitted(const Labelled& data, Sizes sizes, double decay,
                   uint64_t seed) {
  Rng rng(seed);
  std::vector<int> head_steps(data.risks.cols());
  std::iota(head_steps.begin(), head_steps.end(), 1);
  RiskNetwork network(static_cast<int>(data.points.cols()), sizes.features,
                      sizes.risks, head_steps, rng);
  Improve(data, kVisits, decay, seed, network);
  return network;
}

// The mean squared error on rows that each fit did not see.
double HeldOutSquares(const Labelled& all, const std::vector<uint8_t>& folds,
                      Sizes sizes, double decay, uint64_t seed) {
  double squares = 0;
  size_t rows = 0;
  for (int k = 0; k < kFolds && rows < kEnoughHeldOut; ++k) {
    const Fold fold(folds, k);
    const RiskNetwork network =
        Fitted(all.Subset(fold.fitted), sizes, decay, seed);
    const Labelled unseen = all.Subset(fold.held_out);
    for (int h = 0; h < all.risks.cols(); ++h)
      squares += (network.Risks(unseen.points, h + 1) - unseen.risks.col(h))
                     .squaredNorm();
    rows += fold.held_out.size();
  }
  return squares / static_cast<double>(rows * all.risks.cols());
}

struct Decay {
  double value = 0;
  double error = std::numeric_limits<double>::infinity();
};

Decay ChooseDecay(const Labelled& data, const std::vector<uint8_t>& folds,
                  Sizes sizes, uint64_t seed) {
  Decay best;
  for (const double decay : {1e-2, 2e-3, 4e-4, 8e-5, 1.6e-5}) {
    const double error =
        HeldOutSquares(data, folds, sizes.ToTune(), decay, seed);
    if (error >= best.error) break;
    best = {decay, error};
  }
  return best;
}

// 1 - V_h at the next states, given its estimate where the sets leave it open.
VectorF NextRisks(const StateBatch& next, int steps_left, VectorF estimates) {
  for (Index i = 0; i < next.size; ++i) {
    const Indicator indicator = next.indicator(i, steps_left);
    if (indicator != Indicator::kOpen)
      estimates[i] = indicator == Indicator::kSuccess ? 0 : 1;
  }
  return estimates;
}

Labelled RecursionLabels(const EmbeddedSample& sample,
                         const std::vector<uint8_t>& folds, Sizes sizes,
                         uint64_t seed, Reporter& reporter) {
  Labelled all{sample.points.cast<float>(),
               MatrixF(sample.points.rows(), sample.horizon)};
  all.risks.col(0) = NextRisks(sample.next, 0, VectorF(all.points.rows()));
  if (sample.horizon == 1) return all;

  Matrix next(all.points.rows(), all.points.cols());
  for (Index i = 0; i < next.rows(); ++i)
    sample.next.point(i, 1, 0, next.row(i).data());
  Labelled step{all.points, all.risks.col(0)};
  const double decay = ChooseDecay(step, folds, sizes, seed).value;
  RiskNetwork network = Fitted(step, sizes, decay, seed);
  for (int steps = 1; steps < sample.horizon; ++steps) {
    reporter.Progress("recursion", static_cast<double>(steps) / sample.horizon);
    if (steps > 1) Improve(step, kVisits / 2, decay, seed, network);
    step.risks =
        NextRisks(sample.next, steps, network.Risks(next.cast<float>(), 1));
    all.risks.col(steps) = step.risks;
  }
  reporter.Progress("recursion", 1);
  return all;
}

}  // namespace

void FitLogistic(const EmbeddedSample& sample, const PointMap& map,
                 int features, int risks, uint64_t seed, Reporter& reporter,
                 schema::Model& model) {
  const Sizes sizes = {features, risks};
  const std::vector<uint8_t> folds = AssignFolds(sample.groups, kFolds);
  const Labelled data =
      RecursionLabels(sample, folds, sizes.ToTune(), seed, reporter);
  const Decay decay = ChooseDecay(data, folds, sizes, seed);
  const double constant_error =
      (data.risks.rowwise() - data.risks.colwise().mean())
          .array()
          .square()
          .mean();
  reporter.Note(absl::StrFormat(
      "held-out transitions: mean squared error %.4f (of a constant: %.4f)",
      decay.error, constant_error));
  WarnOfNoSkill(decay.error, constant_error, "held-out transitions", reporter);

  Matrix affine(map.matrix.cols(), 1 + map.matrix.rows());
  affine << -map.shift.lazyProduct(map.matrix).transpose(),
      map.matrix.transpose();
  Fitted(data, sizes, decay.value, seed).WriteTo(affine, model);
  AddSetting(model, "decay", decay.value);
}

}  // namespace reachmon::trainer
