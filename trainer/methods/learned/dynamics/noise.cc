#include "trainer/methods/learned/dynamics/noise.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/dynamics/category_forest.h"
#include "trainer/methods/learned/dynamics/least_squares.h"
#include "trainer/methods/learned/dynamics/lingering.h"
#include "trainer/methods/learned/dynamics/shock_forest.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

// (1 + r) / (1 - r) for the mean correlation r of neighbouring shocks in a log,
// which may lie less than a step apart.
double Dependence(const Dataset& data, const MatrixF& shocks) {
  if (data.episodes.empty()) return 1;
  const Index first = data.episodes[0].begin;
  std::vector<int32_t> neighbours(
      std::min(settings::noise::kMostShapeRows, data.size() - first));
  std::iota(neighbours.begin(), neighbours.end(), 1);
  neighbours.back() = -1;
  double r = 0;
  for (const auto column :
       shocks.middleRows(first, static_cast<Index>(neighbours.size()))
           .colwise()) {
    r += LagCorrelation(column.cast<double>(), neighbours) /
         static_cast<double>(shocks.cols());
  }
  return std::max(1.0, (1 + r) / (1 - r));
}

// Sets each state's correlation, and returns the persistence of the runs.
double MeasureLingering(const Dataset& data, const MatrixF& shocks,
                        Eigen::RowVectorXf& correlations) {
  namespace noise = settings::noise;
  if (data.episodes.empty()) return 0;
  Rng rng(0);
  const std::vector<Index> rows = SampleRows(data, noise::kMostShapeRows, rng);
  const std::vector<int32_t> successors = SuccessorsAmong(data, rows);
  // The innovation that follows a row is kept at that row.
  std::vector<int32_t> shorter = successors;
  for (int32_t& next : shorter)
    next = next >= 0 && successors[next] >= 0 ? next : -1;
  int memory = 0;
  for (Index j = 0; j < shocks.cols(); ++j) {
    const Vector values = shocks(rows, j).cast<double>();
    const double correlation = LagCorrelation(values, successors);
    correlations[j] = static_cast<float>(correlation);
    const Vector innovations = Vector::NullaryExpr(values.size(), [&](Index i) {
      return successors[i] < 0
                 ? 0
                 : values[successors[i]] - correlation * values[i];
    });
    memory = std::max(memory, Memory(innovations, shorter));
  }
  if (memory == 0 && correlations.isZero()) return 0;
  return 1 - 1 / std::max(noise::kShortestRun, noise::kRunsPerMemory * memory);
}

// What is new in each shock. The first of a chain is scaled to stand for that.
MatrixF NewShocks(const Dataset& data, const MatrixF& shocks,
                  const Eigen::RowVectorXf& correlations) {
  MatrixF fresh =
      shocks.array().rowwise() * (1 - correlations.array().square()).sqrt();
  for (Index row = 0; row < data.size(); ++row) {
    const Index next = data.successor[row];
    if (next >= 0)
      fresh.row(next) =
          shocks.row(next) - correlations.cwiseProduct(shocks.row(row));
  }
  return fresh;
}

std::vector<uint8_t> FindJumps(const MatrixF& shocks) {
  constexpr double kGaussianMedian = 0.6745;  // Of a deviation's size.
  constexpr double kRounding = 1e-3;
  std::vector<uint8_t> jumps(shocks.rows());
  for (const auto column : shocks.colwise()) {
    Vector sizes = column.cast<double>();
    sizes = (sizes.array() - Quantile(sizes, 0.5)).abs();
    const double least =
        std::max(kRounding, settings::noise::kJump * Quantile(sizes, 0.5) /
                                kGaussianMedian);
    for (Index i = 0; i < sizes.size(); ++i)
      jumps[i] |= sizes[i] > least ? 1 : 0;
  }
  return jumps;
}

}  // namespace

Noise::Noise(const Dataset& data, const std::vector<uint8_t>& folds,
             const MatrixF& points, MatrixF shocks, MatrixF rare_shocks,
             bool has_inputs, uint64_t seed)
    : successors_(data.successor),
      folds_(folds),
      rare_(data.rare.get()),
      shocks_(std::move(shocks)),
      rare_shocks_(std::move(rare_shocks)),
      dependence_(Dependence(data, shocks_)),
      correlations_(Eigen::RowVectorXf::Zero(shocks_.cols())),
      persistence_(MeasureLingering(data, shocks_, correlations_)),
      forest_(has_inputs && lingers()
                  ? ShockForest(points, NewShocks(data, shocks_, correlations_),
                                dependence_, seed)
                  : ShockForest(points, shocks_, dependence_, seed)),
      is_jump_(FindJumps(shocks_)),
      // One long gust would pass for a place where jumps happen.
      jumps_(lingers() ? RowForest() : CategoryForest(points, is_jump_, seed)),
      shape_(shocks_, rare_shocks_, is_pooled()) {
  if (!shape_.gaussian().empty() &&
      shocks_.rows() < settings::noise::kSmoothedRows) {
    Rng rng(seed, 1);
    smoothed_ = shape_.Smoothed(shocks_, settings::noise::kSmoothedRows, rng);
  }
}

Index Noise::FreshRow(const float* point, int fold, Rng& rng,
                      bool followed) const {
  // A leaf may hold one fold alone, so the search for another must end.
  constexpr int kTries = 20;
  Index row = -1;
  const bool has_places = !jumps_.is_uniform();
  if (has_places) {
    const Index neighbour = jumps_.Draw(point, kLanes, rng);
    if (is_jump_[neighbour] != 0) return neighbour;
  }
  const auto suits = [&] {
    return folds_[row] != fold && !(has_places && is_jump_[row] != 0) &&
           !(followed && successors_[row] < 0);
  };
  for (int k = 0; row < 0 || (!suits() && k < kTries); ++k)
    row = forest_.Draw(point, kLanes, rng);
  return row;
}

void Noise::DrawLingering(const Panel& points, int fold, Rng& rng,
                          int32_t* trails, Panel& shocks) const {
  shocks.Reshape(static_cast<int>(shocks_.cols()));
  for (int l = 0; l < kLanes; ++l) {
    const bool first = trails[l] < 0;
    Index from = trails[l];
    if (first || successors_[from] < 0 || rng.Uniform() >= persistence_) {
      from = FreshRow(points[1] + l, fold, rng, /*followed=*/!first);
    }
    const bool follows = !first && successors_[from] >= 0;
    trails[l] = follows ? successors_[from] : static_cast<int32_t>(from);
    for (Index j = 0; j < shocks_.cols(); ++j) {
      const float carried =
          follows ? correlations_[j] * (shocks[j][l] - shocks_(from, j)) : 0;
      shocks[j][l] = shocks_(trails[l], j) + carried;
    }
  }
}

void Noise::Draw(const Panel& points, int fold, Rng& rng, int32_t* trails,
                 Panel& shocks) const {
  if (lingers()) return DrawLingering(points, fold, rng, trails, shocks);
  const bool anywhere = is_pooled() && fold == kAllFolds;
  const MatrixF& pool = anywhere && smoothed_.rows() > 0 ? smoothed_ : shocks_;
  const Index states = pool.cols();
  for (int l = 0; l < kLanes; ++l) {
    // The product of integers is a faster Rng::Below().
    trails[l] = static_cast<int32_t>(
        anywhere ? (rng() >> 32) * pool.rows() >> 32
                 : FreshRow(points[1] + l, fold, rng, /*followed=*/false));
    __builtin_prefetch(pool.data() + trails[l] * states);
  }
  shocks.Reshape(static_cast<int>(states));
  float* const rows = shocks.data();
  for (int l = 0; l < kLanes; ++l) {
    const float* const shock = pool.data() + trails[l] * states;
    for (Index j = 0; j < states; ++j) rows[j * kLanes + l] = shock[j];
  }
}

}  // namespace reachmon::trainer
