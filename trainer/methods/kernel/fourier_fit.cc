#include "trainer/methods/kernel/fourier_fit.h"

#include <algorithm>
#include <memory>

#include "absl/strings/str_format.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/problem/compile.h"
#include "trainer/methods/kernel/cross_validation.h"
#include "trainer/methods/kernel/fourier_embedding.h"

namespace reachmon::trainer {
namespace {

// Cross-validation needs the trend in each setting, not the last digits.
constexpr int kMostFeaturesToTune = 2048;

absl::StatusOr<KernelSettings> Tune(const EmbeddedSample& sample,
                                    const RffOptions& options,
                                    Reporter& reporter) {
  const int features = std::min(options.features, kMostFeaturesToTune);
  const auto factory = [&](const Matrix& points, double sigma) {
    return std::make_unique<FourierEmbedding>(points, sigma, features,
                                              options.seed);
  };
  return ChooseSettings(sample, options, factory, features <= 512 ? 8000 : 2000,
                        reporter);
}

// Each feature's phase is rounded to float32, and those errors add like noise.
void WarnOfRounding(const Matrix& points, const MatrixF& waves,
                    const std::vector<Vector>& rows, double divisor,
                    Reporter& reporter) {
  const Vector reach = points.cwiseAbs().colwise().mean();
  const double turns =
      1 +
      (waves.leftCols(points.cols()).cast<double>().cwiseAbs() * reach).mean();
  double size = 0;
  for (const Vector& row : rows) size = std::max(size, row.norm());
  const double error = 2 * kPi * 0x1p-24 * turns * size / divisor;
  if (error > 1e-4) {
    reporter.Warn(absl::StrFormat(
        "float32 rounding may move this model's answers by %.1g; raise lambda "
        "or sigma",
        error));
  }
}

}  // namespace

void WriteWaves(const Matrix& waves, const PointMap& map,
                schema::Model& model) {
  const Index count = waves.rows();
  const Index size = map.matrix.rows();
  model.set_features(count);
  model.mutable_frequencies()->Resize(static_cast<int>(count * size), 0);
  model.mutable_phases()->Resize(static_cast<int>(count), 0);
  auto frequencies =
      MatrixF::Map(model.mutable_frequencies()->mutable_data(), count, size);
  auto phases = VectorF::Map(model.mutable_phases()->mutable_data(), count);
  ParallelRanges(count, 64, [&](Index begin, Index end) {
    const auto some = waves.middleRows(begin, end - begin);
    const Matrix mapped = Product(some.leftCols(map.matrix.cols()), map.matrix,
                                  Form::kSecondTransposed);
    const Vector turns = some.rightCols(1) - mapped * map.shift.transpose();
    frequencies.middleRows(begin, end - begin) = mapped.cast<float>();
    phases.segment(begin, end - begin) =
        (turns.array() - turns.array().round()).cast<float>();
  });
}

absl::Status FitFourier(const EmbeddedSample& sample, const PointMap& map,
                        const RffOptions& options, Reporter& reporter,
                        schema::Model& model) {
  if (options.features < 1 || options.features > kMaxFeatures) {
    return Invalid("the number of features must be from 1 to ", kMaxFeatures);
  }
  ASSIGN_OR_RETURN(const KernelSettings settings,
                   Tune(sample, options, reporter));
  FourierEmbedding embedding(sample.points, settings.sigma, options.features,
                             options.seed);
  ASSIGN_OR_RETURN(const std::vector<Vector> rows,
                   RunRecursion(embedding, sample, settings.ridge,
                                settings.normalize, reporter));
  for (const Vector& row : rows) {
    if (!row.cast<float>().allFinite()) return SingularSystem();
    model.mutable_coefficients()->Add(row.begin(), row.end());
    model.add_intercepts(0);
  }
  WriteWaves(embedding.waves().cast<double>(), map, model);
  model.set_link(settings.normalize ? schema::RATIO : schema::CLAMPED);
  double divisor = 1;
  if (settings.normalize) {
    ASSIGN_OR_RETURN(const FourierEmbedding::Denominator denominator,
                     embedding.GetDenominator());
    model.mutable_denominator()->Assign(denominator.row.begin(),
                                        denominator.row.end());
    model.set_min_denominator(static_cast<float>(denominator.least));
    divisor = denominator.typical;
  }
  WarnOfRounding(sample.points, embedding.waves(), rows, divisor, reporter);
  WarnOfSettings(sample, settings, reporter);

  AddSetting(model, options.sigma ? "sigma" : "sigma_in_deviations",
             settings.sigma);
  AddSetting(model, "lambda",
             settings.ridge / static_cast<double>(sample.points.rows()));
  AddSetting(model, "normalize", settings.normalize ? "yes" : "no");
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
