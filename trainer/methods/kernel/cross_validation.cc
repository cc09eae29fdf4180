#include "trainer/methods/kernel/cross_validation.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/outcomes/skill.h"

namespace reachmon::trainer {
namespace {

constexpr int kFolds = 4;
constexpr Index kLeastRows = Index{2} * kFolds;
// Further folds are skipped once this many rows have been held out.
constexpr size_t kEnoughHeldOut = 1000;
constexpr int kMostTrialSteps = 12;

// A ladder of whole numbers, and the rung at which a search starts.
struct Ladder {
  int lowest;
  int start;
  int highest;
};
// sigma = spread * 2^(rung / 2) and ridge = 10^rung.
constexpr Ladder kSigmaLadder = {-14, -3, 4};
constexpr Ladder kRidgeLadder = {-2, 0, 4};
constexpr Ladder kOneRung = {0, 0, 0};

struct Trial {
  double error = std::numeric_limits<double>::infinity();
  KernelSettings settings;
};

// Walks down, then up, until `patience` rungs in a row are no better.
Trial Search(Ladder ladder, int patience, absl::FunctionRef<Trial(int)> run) {
  Trial best = run(ladder.start);
  for (const int way : {-1, 1}) {
    int misses = 0;
    for (int rung = ladder.start + way;
         rung >= ladder.lowest && rung <= ladder.highest && misses < patience;
         rung += way) {
      const Trial trial = run(rung);
      misses = trial.error < best.error ? 0 : misses + 1;
      if (misses == 0) best = trial;
    }
  }
  return best;
}

std::vector<Fold> EnoughFolds(const std::vector<int>& groups) {
  const std::vector<uint8_t> assigned = AssignFolds(groups, kFolds);
  std::vector<Fold> folds;
  size_t held_out = 0;
  for (int k = 0; k < kFolds && held_out < kEnoughHeldOut; ++k) {
    Fold fold(assigned, k);
    if (fold.fitted.empty() || fold.held_out.empty()) continue;
    held_out += fold.held_out.size();
    folds.push_back(std::move(fold));
  }
  return folds;
}

// The first, a middle and the last value function of a short recursion, at the
// next states.
absl::StatusOr<std::vector<Vector>> TrialValues(Embedding& embedding,
                                                const StateBatch& next,
                                                int horizon) {
  const int steps = std::min(horizon, kMostTrialSteps);
  RETURN_IF_ERROR(embedding.SetRidge(1, steps));
  ValueFunction function(embedding, /*normalize=*/false, next);
  std::vector<Vector> kept;
  Vector row;
  for (int step = 0; step < steps; ++step) {
    ASSIGN_OR_RETURN(const Vector values, function.At(step, row));
    if (step == 0 || step == steps / 2 || step == steps - 1) {
      kept.push_back(values);
    }
    if (step + 1 < steps) {
      ASSIGN_OR_RETURN(row, embedding.Fit(values));
    }
  }
  return kept;
}

// Scores settings on folds of one set of points.
class Scorer {
 public:
  Scorer(const Matrix& points, const std::vector<Vector>& values,
         const std::vector<Fold>& folds, const KernelOptions& options,
         const EmbeddingFactory& factory, double sigma)
      : points_(points),
        values_(values),
        folds_(folds),
        options_(options),
        sigma_(sigma) {
    for (const Fold& fold : folds) {
      embeddings_.push_back(factory(points(fold.fitted, Eigen::all), sigma));
    }
  }

  // With the better normalisation. A system that cannot be solved scores
  // infinity.
  Trial Run(double ridge) {
    Trial plain = {0, {sigma_, ridge, false}};
    Trial normalized = {0, {sigma_, ridge, true}};
    for (size_t k = 0; k < folds_.size(); ++k) {
      if (!AddErrors(k, ridge, plain.error, normalized.error).ok()) return {};
    }
    const bool normalize =
        options_.normalize.value_or(normalized.error < plain.error);
    return normalize ? normalized : plain;
  }

 private:
  absl::Status AddErrors(size_t k, double ridge, double& plain,
                         double& normalized) {
    const Fold& fold = folds_[k];
    Embedding& embedding = *embeddings_[k];
    if (options_.lambda) {
      ridge = *options_.lambda * static_cast<double>(fold.fitted.size());
    }
    // The matrix is factorised again for each ridge, so it is worth forming.
    constexpr int kManyFits = 1000;
    RETURN_IF_ERROR(embedding.SetRidge(ridge, kManyFits));
    const Matrix held_out = points_(fold.held_out, Eigen::all);
    const Vector ones = Vector::Ones(held_out.rows());
    Vector sizes = ones;
    if (options_.normalize.value_or(true)) {
      ASSIGN_OR_RETURN(sizes, embedding.WeightSizes(held_out));
    }
    for (const Vector& values : values_) {
      ASSIGN_OR_RETURN(const Vector row, embedding.Fit(values(fold.fitted)));
      const Vector estimates = embedding.Evaluate(held_out, row);
      const Vector truth = values(fold.held_out);
      plain += (ClampedRatio(estimates, ones) - truth).squaredNorm();
      normalized += (ClampedRatio(estimates, sizes) - truth).squaredNorm();
    }
    return absl::OkStatus();
  }

  const Matrix& points_;
  const std::vector<Vector>& values_;
  const std::vector<Fold>& folds_;
  const KernelOptions& options_;
  double sigma_;
  std::vector<std::unique_ptr<Embedding>> embeddings_;
};

// The root-mean-square distance from the mean, or 1 if that is zero.
double Spread(const Matrix& points) {
  const double spread = Standardizer(points).scale.norm();
  return spread > 0 ? spread : 1;
}

void NoteChoice(const Trial& best, const std::vector<Vector>& values,
                const std::vector<Fold>& folds, Index samples,
                const KernelOptions& options, Reporter& reporter) {
  double count = 0;
  double constant_error = 0;
  for (const Fold& fold : folds) {
    for (const Vector& all : values) {
      count += static_cast<double>(fold.held_out.size());
      constant_error +=
          (all(fold.held_out).array() - all(fold.fitted).mean()).square().sum();
    }
  }
  reporter.Note(absl::StrFormat(
      "held-out transitions: mean squared error %.4f (of a constant: %.4f) "
      "with sigma %.3g%s, lambda %.3g and %s weights",
      best.error / count, constant_error / count, best.settings.sigma,
      options.sigma ? "" : " standard deviations",
      best.settings.ridge / static_cast<double>(samples),
      best.settings.normalize ? "normalised" : "plain"));
  WarnOfNoSkill(best.error / count, constant_error / count,
                "held-out transitions", reporter);
}

absl::Status Check(const EmbeddedSample& sample, const KernelOptions& options) {
  for (const std::optional<double>& value : {options.sigma, options.lambda}) {
    if (value && !(*value > 0 && std::isfinite(*value))) {
      return absl::InvalidArgumentError("sigma and lambda must be positive");
    }
  }
  if (sample.points.rows() < kLeastRows) {
    return Invalid("too little data: there are ", sample.points.rows(),
                   " transitions, and this method needs at least ", kLeastRows);
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<KernelSettings> ChooseSettings(const EmbeddedSample& sample,
                                              const KernelOptions& options,
                                              const EmbeddingFactory& factory,
                                              Index most_rows,
                                              Reporter& reporter) {
  RETURN_IF_ERROR(Check(sample, options));
  const double given_ridge =
      options.lambda.value_or(0) * static_cast<double>(sample.points.rows());
  if (options.sigma && options.lambda && options.normalize) {
    return KernelSettings{*options.sigma, given_ridge, *options.normalize};
  }

  Rng rng(options.seed, 1);
  const std::vector<Index> rows =
      SampleIndices(sample.points.rows(), most_rows, rng);
  const Matrix points = sample.points(rows, Eigen::all);
  const std::vector<Fold> folds = EnoughFolds(Select(sample.groups, rows));
  const double spread = Spread(points);
  const auto sigma_at = [spread](int rung) {
    return spread * std::exp2(rung / 2.0);
  };
  constexpr char kStage[] = "cross-validation";
  reporter.Progress(kStage, 0);
  ASSIGN_OR_RETURN(const std::vector<Vector> values,
                   TrialValues(*factory(points, sigma_at(kSigmaLadder.start)),
                               sample.next.Subset(rows), sample.horizon));

  double tried = 0;
  Ladder ridges = options.lambda ? kOneRung : kRidgeLadder;
  const auto try_sigma = [&](int rung) {
    Scorer scorer(points, values, folds, options, factory,
                  options.sigma.value_or(sigma_at(rung)));
    const Trial best = Search(ridges, 1, [&](int ridge_rung) {
      return scorer.Run(std::pow(10.0, ridge_rung));
    });
    if (std::isfinite(best.error)) {
      ridges.start =
          static_cast<int>(std::lround(std::log10(best.settings.ridge)));
    }
    ++tried;
    reporter.Progress(kStage, tried / (tried + 2));
    return best;
  };
  Trial best = Search(options.sigma ? kOneRung : kSigmaLadder, 2, try_sigma);
  reporter.Progress(kStage, 1);
  if (!std::isfinite(best.error)) return SingularSystem();
  if (options.lambda) best.settings.ridge = given_ridge;
  NoteChoice(best, values, folds, sample.points.rows(), options, reporter);
  return best.settings;
}

void WarnOfSettings(const EmbeddedSample& sample,
                    const KernelSettings& settings, Reporter& reporter) {
  // The sum of the kernel over a sample's neighbours. Unnormalised weights add
  // up to about mass / (mass + ridge).
  constexpr Index kProbes = 32;
  Rng rng(0);
  const Matrix& points = sample.points;
  const std::vector<Index> probes = SampleIndices(points.rows(), kProbes, rng);
  double mass = 0;
  for (const Index probe : probes) {
    const Vector squares =
        (points.rowwise() - points.row(probe)).rowwise().squaredNorm() /
        (settings.sigma * settings.sigma);
    mass += ((squares.array().min(100) / -2).exp().sum() - 1) /
            static_cast<double>(probes.size());
  }
  if (mass < 0.5) {
    reporter.Warn(
        "sigma is so small that most samples have no neighbour within its "
        "reach, and estimates between them mean little; raise it or leave it "
        "out");
  } else if (!settings.normalize && settings.ridge > 0.25 * (1 + mass)) {
    reporter.Warn(
        "at this lambda, weights that are not normalised shrink every estimate "
        "towards zero; lower lambda or normalise them");
  }
}

}  // namespace reachmon::trainer
