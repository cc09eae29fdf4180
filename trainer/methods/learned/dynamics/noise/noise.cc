#include "trainer/methods/learned/dynamics/noise/noise.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "trainer/core/dataset/splits.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/learned/dynamics/noise/lingering.h"
#include "trainer/methods/learned/dynamics/noise/shock_categories.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

// (1 + r) / (1 - r) for the mean correlation r of neighbouring shocks in a log,
// which may lie less than a step apart.
double Dependence(const Dataset& data, const MatrixF& shocks) {
  const Index first = data.episodes[0].begin;
  const Index count = std::min(settings::kMostRows, data.size() - first);
  std::vector<int32_t> next(count);
  std::iota(next.begin(), next.end(), 1);
  next.back() = -1;
  const Chains neighbours(std::move(next));
  double r = 0;
  for (const auto column : shocks.middleRows(first, count).colwise())
    r += neighbours.Correlation(column.cast<double>());
  r /= static_cast<double>(shocks.cols());
  return std::max(1.0, (1 + r) / (1 - r));
}

MatrixF InnovationsOf(const Shocks& shocks) {
  const Chains chains(shocks.data.successor);
  MatrixF innovations(shocks.usual.rows(), shocks.usual.cols());
  for (Index j = 0; j < innovations.cols(); ++j)
    innovations.col(j) = chains
                             .Innovations(shocks.usual.col(j).cast<double>(),
                                          shocks.correlations[j])
                             .cast<float>();
  return innovations;
}

// As gusts do: each shock keeps its share of the last, and what is new in them
// is replayed in runs.
class LingeringNoise : public Noise {
 public:
  LingeringNoise(Shocks recorded, RowForest forest, MatrixF innovations)
      : Noise(std::move(recorded), std::move(forest)),
        innovations_(std::move(innovations)),
        mean_run_(std::max(settings::noise::kShortestRun,
                           settings::noise::kRunsPerMemory * shocks().memory)) {
  }

  void Draw(const Panel& points, Rng& rng, int32_t* rows,
            Panel& drawn) const override {
    int32_t fresh[kLanes];
    forest().Draw(points, rng, fresh);
    const Shocks& recorded = shocks();
    drawn.Reshape(static_cast<int>(innovations_.cols()));
    for (int l = 0; l < kLanes; ++l) {
      const bool first = rows[l] < 0;
      const int32_t next = first ? -1 : recorded.data.successor[rows[l]];
      rows[l] = next >= 0 && rng.Uniform() * mean_run_ >= 1 ? next : fresh[l];
      for (int j = 0; j < drawn.rows(); ++j) {
        const auto kept = static_cast<float>(recorded.correlations[j]);
        drawn[j][l] = first ? recorded.usual(rows[l], j)
                            : kept * drawn[j][l] + innovations_(rows[l], j);
      }
    }
  }

 private:
  MatrixF innovations_;
  double mean_run_;
};

}  // namespace

Shocks::Shocks(const Dataset& transitions, MatrixF of_rows, MatrixF of_rare)
    : data(transitions),
      usual(std::move(of_rows)),
      rare(std::move(of_rare)),
      correlations(RowVector::Zero(usual.cols())) {
  if (data.episodes.empty()) return;
  dependence = Dependence(data, usual);
  if (!ablation::Uses("lingering shocks")) return;
  Rng rng(0);
  const std::vector<Index> rows = SampleRows(data, settings::kMostRows, rng);
  const Chains chains(SuccessorsAmong(data, rows));
  for (Index j = 0; j < usual.cols(); ++j) {
    const Vector values = usual(rows, j).cast<double>();
    correlations[j] = chains.Correlation(values);
    memory = std::max(
        memory, chains.Memory(chains.Innovations(values, correlations[j])));
  }
  if (memory > 0 && !ablation::Uses("long memory")) memory = 0;
}

std::unique_ptr<Noise> Noise::Create(Shocks shocks, const MatrixF& points,
                                     bool has_inputs, uint64_t seed) {
  const auto grow = [&](const MatrixF& values) {
    RowForest forest = CategoryForest(points, ShockCategories(values),
                                      shocks.dependence, seed);
    return forest.is_uniform() || ablation::Uses("noise forest")
               ? std::move(forest)
               : RowForest(points, {});
  };
  if (!shocks.linger()) {
    RowForest forest = grow(shocks.usual);
    return std::unique_ptr<Noise>(
        new Noise(std::move(shocks), std::move(forest)));
  }
  MatrixF innovations = InnovationsOf(shocks);
  RowForest forest = grow(has_inputs ? innovations : shocks.usual);
  return std::make_unique<LingeringNoise>(std::move(shocks), std::move(forest),
                                          std::move(innovations));
}

void Noise::Draw(const Panel& points, Rng& rng, int32_t* rows,
                 Panel& drawn) const {
  forest_.Draw(points, rng, rows);
  const Index states = shocks_.usual.cols();
  drawn.Reshape(static_cast<int>(states));
  float* const to = drawn.data();
  for (int l = 0; l < kLanes; ++l) {
    const float* const shock = shocks_.usual.data() + rows[l] * states;
    for (Index j = 0; j < states; ++j) to[j * kLanes + l] = shock[j];
  }
}

}  // namespace reachmon::trainer
