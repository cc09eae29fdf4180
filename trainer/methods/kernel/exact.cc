#include "trainer/methods/kernel/exact.h"

#include <memory>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/problem/compile.h"
#include "trainer/methods/kernel/cross_validation.h"
#include "trainer/methods/kernel/kernel_embedding.h"
#include "trainer/methods/kernel/problem_encoder.h"

namespace reachmon::trainer {
namespace {

// With more transitions, the exact estimator warns and uses this many.
constexpr Index kMostExactSamples = 6000;

constexpr Index kMostRowsToTune = 1600;

void Thin(EmbeddedSample& sample, uint64_t seed, Reporter& reporter) {
  if (sample.points.rows() <= kMostExactSamples) return;
  reporter.Warn(absl::StrCat(
      "the exact kernel takes time in the cube of the data, so it uses only ",
      kMostExactSamples, " of the ", sample.points.rows(),
      " transitions; training with option `method` rff uses them all"));
  Rng rng(seed, 2);
  const std::vector<Index> rows =
      SampleIndices(sample.points.rows(), kMostExactSamples, rng);
  sample.points = Matrix(sample.points(rows, Eigen::all));
  sample.next = sample.next.Subset(rows);
  sample.groups = Select(sample.groups, rows);
}

}  // namespace

absl::StatusOr<Vector> EstimateExactly(const schema::Problem& problem,
                                       const Dataset& data,
                                       const Matrix& queries,
                                       const KernelOptions& options,
                                       Reporter& reporter) {
  RETURN_IF_ERROR(CheckHasHorizon(problem));
  ASSIGN_OR_RETURN(const schema::Model model, StartModel(problem));
  const Goal goal(model);
  const ProblemEncoder encoder(problem, goal, data, !options.sigma);
  EmbeddedSample sample = encoder.Sample(data);
  Thin(sample, options.seed, reporter);
  StateBatch batch = encoder.Batch(queries);
  batch.indicator = [&queries, sets = batch.indicator](Index row,
                                                       int steps_left) {
    return queries.row(row).allFinite() ? sets(row, steps_left)
                                        : Indicator::kFailure;
  };
  return EstimateExactly(sample, batch, options, reporter);
}

absl::StatusOr<Vector> EstimateExactly(const EmbeddedSample& sample,
                                       const StateBatch& queries,
                                       const KernelOptions& options,
                                       Reporter& reporter) {
  const auto factory = [](const Matrix& points, double sigma) {
    return std::make_unique<KernelEmbedding>(points, sigma);
  };
  ASSIGN_OR_RETURN(
      const KernelSettings settings,
      ChooseSettings(sample, options, factory, kMostRowsToTune, reporter));
  WarnOfSettings(sample, settings, reporter);
  KernelEmbedding embedding(sample.points, settings.sigma);
  ASSIGN_OR_RETURN(const std::vector<Vector> rows,
                   RunRecursion(embedding, sample, settings.ridge,
                                settings.normalize, reporter));
  return ValueFunction(embedding, settings.normalize, queries)
      .At(sample.horizon, rows.back());
}

}  // namespace reachmon::trainer
