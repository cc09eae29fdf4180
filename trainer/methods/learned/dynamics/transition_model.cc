#include "trainer/methods/learned/dynamics/transition_model.h"

#include <algorithm>
#include <numeric>

#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"

namespace reachmon::trainer {
namespace {

// Past this many rows the centre's error is far below what the features can
// show. Every row still gives a shock, which is where rare events live.
constexpr Index kMostFitRows = 250'000;

Matrix Changes(const Coordinates& coordinates, const Dataset& data,
               const std::vector<Index>& rows) {
  Matrix changes = data.next(rows, Eigen::all) - data.state(rows, Eigen::all);
  for (const int angle : coordinates.angles()) {
    changes.col(angle) = changes.col(angle).unaryExpr(&WrapAngle);
  }
  return changes;
}

// Sorts the rows by fold, and returns where each fold starts.
std::vector<Index> SortByFold(const std::vector<uint8_t>& folds,
                              std::vector<Index>& rows) {
  std::stable_sort(rows.begin(), rows.end(),
                   [&](Index a, Index b) { return folds[a] < folds[b]; });
  std::vector<Index> starts(kFolds + 1);
  for (const Index row : rows) ++starts[folds[row] + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  return starts;
}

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
  const Index pairs = std::min(kMostFitRows, data.size() - first - 1);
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
       i < data.size() && rows.size() < kMostFitRows; ++i) {
    if (data.successor[i] < 0) continue;
    rows.push_back(i);
    followers.push_back(data.successor[i]);
  }
  const double r =
      SignCorrelations(shocks(rows, Eigen::all), shocks(followers, Eigen::all))
          .abs()
          .maxCoeff();
  const bool lingers = r > 0.05 + 4 / std::sqrt(rows.size() + 1.0);
  return lingers ? 0.85 : 0;
}

// The values of a state that takes only a few, and otherwise none.
std::vector<double> LevelsOf(const Dataset& data, Index state) {
  constexpr size_t kMostLevels = 8;
  std::vector<double> levels;
  for (const Matrix* part : {&data.state, &data.next}) {
    for (const double value : part->col(state)) {
      if (std::count(levels.begin(), levels.end(), value) > 0) continue;
      if (levels.size() == kMostLevels) return {};
      levels.push_back(value);
    }
  }
  return levels;
}

// A value well past the last level stays as it is, so that a counter that runs
// on is seen to leave the data.
double Rounded(const std::vector<double>& levels, double value) {
  const auto [low, high] = std::minmax_element(levels.begin(), levels.end());
  const double nearest =
      *std::min_element(levels.begin(), levels.end(), [&](double a, double b) {
        return std::abs(a - value) < std::abs(b - value);
      });
  const double reach = (*high - *low) / static_cast<double>(2 * levels.size());
  return std::abs(nearest - value) <= reach ? nearest : value;
}

}  // namespace

Matrix EncodeRows(const Coordinates& coordinates, const Dataset& data,
                  const std::vector<Index>& rows) {
  return coordinates.Encode(data.state(rows, Eigen::all),
                            coordinates.inputs() > 0
                                ? Matrix(data.input(rows, Eigen::all))
                                : Matrix());
}

TransitionModel::TransitionModel(const Coordinates& coordinates,
                                 const Dataset& data, uint64_t seed,
                                 Reporter& reporter)
    : folds_(AssignFolds(data, kFolds)),
      equations_(coordinates.states()),
      shocks_(data.size(), coordinates.states()),
      successors_(data.successor) {
  const int states = coordinates.states();
  {
    Rng rng(seed);
    std::vector<Index> rows = SampleIndices(data.size(), kMostFitRows, rng);
    const std::vector<Index> fold_starts = SortByFold(folds_, rows);
    const Matrix z = EncodeRows(coordinates, data, rows);
    standard_ = Standardizer(z);
    const MatrixF points = standard_(z).cast<float>();
    const Matrix changes = Changes(coordinates, data, rows);
    const int at_once = 2 * ThreadCount();
    for (int first = 0; first < states; first += at_once) {
      reporter.Progress("learning the dynamics", 1.0 * first / states);
      ParallelFor(std::min(at_once, states - first), [&](Index i) {
        const Index j = first + i;
        equations_[j] = StateEquation(points, fold_starts, changes.col(j),
                                      Rng(seed, j + 1));
      });
    }
  }

  MatrixF points(data.size(), coordinates.size());
  ParallelRanges(data.size(), 4096, [&](Index begin, Index end) {
    std::vector<Index> rows(end - begin);
    std::iota(rows.begin(), rows.end(), begin);
    const std::vector<Index> starts = SortByFold(folds_, rows);
    const MatrixF block =
        standard_(EncodeRows(coordinates, data, rows)).cast<float>();
    points(rows, Eigen::all) = block;
    const Matrix changes = Changes(coordinates, data, rows);
    Vector centers(end - begin);
    Vector spreads(end - begin);
    for (int j = 0; j < states; ++j) {
      for (int fold = 0; fold < kFolds; ++fold) {
        const Index at = starts[fold];
        equations_[j].Predict(block.data() + at * block.cols(),
                              starts[fold + 1] - at, fold, centers.data() + at,
                              spreads.data() + at);
      }
      for (Index i = 0; i < end - begin; ++i) {
        shocks_(rows[i], j) = static_cast<float>(
            spreads[i] > 0 ? (changes(i, j) - centers[i]) / spreads[i] : 0);
      }
    }
  });
  for (int j = 0; j < states; ++j) levels_.push_back(LevelsOf(data, j));
  persistence_ = Persistence(data, shocks_);
  forest_ = ShockForest(points, shocks_, Dependence(data, shocks_), seed);
  reporter.Progress("learning the dynamics", 1);
}

void TransitionModel::Advance(const float* points, Index count, int fold,
                              Rng& rng, int32_t* trails, double* states) const {
  constexpr Index kBlock = 256;
  // A leaf may hold one fold alone, so the search for another must end.
  constexpr int kTries = 20;
  const Index size = standard_.mean.size();
  const Index width = shocks_.cols();
  const float* shocks[kBlock];
  double centers[kBlock];
  double spreads[kBlock];
  for (Index begin = 0; begin < count; begin += kBlock) {
    const Index rows = std::min(kBlock, count - begin);
    const float* const block = points + begin * size;
    for (Index i = 0; i < rows; ++i) {
      int32_t& row = trails[begin + i];
      row = row >= 0 && persistence_ > 0 && rng.Uniform() < persistence_
                ? successors_[row]
                : -1;
      for (int k = 0;
           row < 0 || (fold != kAllFolds && folds_[row] == fold && k < kTries);
           ++k) {
        row = static_cast<int32_t>(forest_.Draw(block + i * size, rng));
      }
      shocks[i] = shocks_.row(row).data();
    }
    for (Index j = 0; j < width; ++j) {
      equations_[j].Predict(block, rows, fold, centers, spreads);
      for (Index i = 0; i < rows; ++i) {
        double& state = states[(begin + i) * width + j];
        state += centers[i] + spreads[i] * shocks[i][j];
        if (!levels_[j].empty()) state = Rounded(levels_[j], state);
      }
    }
  }
}

std::optional<Matrix> TransitionModel::MeanNextStateMap() const {
  if (nonlinear_states() > 0 || noise_depends_on_state()) return {};
  const Index size = standard_.mean.size();
  const MatrixF probes = MatrixF::Identity(size + 1, size);  // The last is 0.
  Matrix map = Matrix::Identity(shocks_.cols(), size);
  Vector centers(size + 1);
  Vector spreads(size + 1);
  for (Index j = 0; j < map.rows(); ++j) {
    equations_[j].Predict(probes.data(), size + 1, kAllFolds, centers.data(),
                          spreads.data());
    map.row(j).array() += standard_.inverse_scale[j] *
                          (centers.head(size).array() - centers[size]);
  }
  return map;
}

int TransitionModel::nonlinear_states() const {
  return static_cast<int>(std::count_if(
      equations_.begin(), equations_.end(),
      [](const StateEquation& equation) { return !equation.is_linear(); }));
}

bool TransitionModel::noise_depends_on_state() const {
  return !forest_.is_uniform() ||
         std::any_of(equations_.begin(), equations_.end(),
                     [](const StateEquation& equation) {
                       return !equation.has_even_spread();
                     });
}

}  // namespace reachmon::trainer
