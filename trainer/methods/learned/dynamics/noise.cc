#include "trainer/methods/learned/dynamics/noise.h"

#include <algorithm>
#include <utility>

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/dynamics/category_forest.h"
#include "trainer/methods/learned/dynamics/least_squares.h"
#include "trainer/methods/learned/dynamics/shock_forest.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

// Of each column of `a` with that of `b`. Signs are deaf to wild values.
Eigen::ArrayXf SignCorrelations(const MatrixF& a, const MatrixF& b) {
  if (a.rows() == 0) return Eigen::ArrayXf::Zero(a.cols());
  const auto centered = [](const MatrixF& values) {
    const Eigen::ArrayXXf signs = values.array().sign();
    return Eigen::ArrayXXf(signs.rowwise() - signs.colwise().mean());
  };
  const Eigen::ArrayXXf signs = centered(a);
  return (signs * centered(b)).colwise().sum() /
         (signs.square().colwise().sum() + 1);
}

// (1 + r) / (1 - r) for the correlation r of neighbouring shocks in a log.
double Dependence(const Dataset& data, const MatrixF& shocks) {
  if (data.episodes.empty()) return 1;
  const Index first = data.episodes[0].begin;
  const Index pairs =
      std::min(settings::noise::kMostShapeRows, data.size() - first - 1);
  const double r = SignCorrelations(shocks.middleRows(first, pairs),
                                    shocks.middleRows(first + 1, pairs))
                       .mean();
  return std::clamp((1 + r) / (1 - r), 1.0, 10.0);
}

// Replayed runs of mean length L scale the correlation at lag k by (1 - 1/L)^k,
// so they should outlast the noise's own memory.
double Persistence(const Dataset& data, const MatrixF& shocks) {
  if (data.episodes.empty()) return 0;
  std::vector<Index> rows;
  std::vector<Index> followers;
  for (Index i = data.episodes[0].begin;
       i < data.size() && rows.size() < settings::noise::kMostShapeRows; ++i) {
    if (data.successor[i] < 0) continue;
    rows.push_back(i);
    followers.push_back(data.successor[i]);
  }
  const double r =
      SignCorrelations(shocks(rows, Eigen::all), shocks(followers, Eigen::all))
          .abs()
          .maxCoeff();
  const bool lingers = r > 0.05 + 4 / std::sqrt(rows.size() + 1.0);
  return lingers ? settings::noise::kPersistence : 0;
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
             uint64_t seed)
    : successors_(data.successor),
      folds_(folds),
      rare_(data.rare.get()),
      shocks_(std::move(shocks)),
      rare_shocks_(std::move(rare_shocks)),
      forest_(ShockForest(points, shocks_, Dependence(data, shocks_), seed)),
      persistence_(Persistence(data, shocks_)),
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

Index Noise::NextRow(const float* point, int fold, Rng& rng, Index last) const {
  // A leaf may hold one fold alone, so the search for another must end.
  constexpr int kTries = 20;
  Index row = last >= 0 && lingers() && rng.Uniform() < persistence_
                  ? successors_[last]
                  : -1;
  const bool has_places = !jumps_.is_uniform();
  if (has_places) {
    const Index neighbour = jumps_.Draw(point, kLanes, rng);
    if (is_jump_[neighbour] != 0) return neighbour;
  }
  const auto suits = [&] {
    return folds_[row] != fold && !(has_places && is_jump_[row] != 0);
  };
  for (int k = 0; row < 0 || (!suits() && k < kTries); ++k)
    row = forest_.Draw(point, kLanes, rng);
  return row;
}

void Noise::Draw(const Panel& points, int fold, Rng& rng, int32_t* trails,
                 Panel& shocks) const {
  const bool anywhere = is_pooled() && fold == kAllFolds;
  const MatrixF& pool = anywhere && smoothed_.rows() > 0 ? smoothed_ : shocks_;
  const Index states = pool.cols();
  for (int l = 0; l < kLanes; ++l) {
    trails[l] = static_cast<int32_t>(
        anywhere ? (rng() >> 32) * pool.rows() >> 32
                 : NextRow(points[1] + l, fold, rng, trails[l]));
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
