#include "trainer/methods/wide/train_wide.h"

#include <algorithm>
#include <limits>
#include <vector>

#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/provenance.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/support/membership.h"
#include "trainer/methods/kernel/fourier_fit.h"
#include "trainer/methods/wide/logistic_fit.h"
#include "trainer/methods/wide/projected_data.h"
#include "trainer/methods/wide/subspace.h"

namespace reachmon::trainer {
namespace {

constexpr int kDefaultFeatures = 32;
constexpr int kDefaultRisks = 4;
// Shares of the states' variance that the subspace must hold: for a model at
// all, and for one without a warning.
constexpr double kLeastExplained = 0.5;
constexpr double kWellExplained = 0.9;

// A model of probability 0, whose support holds no z that a state can give.
void WriteIgnorance(Index coordinates, schema::Model& model) {
  model.set_features(1);
  model.set_link(schema::CLAMPED);
  model.mutable_frequencies()->Resize(static_cast<int>(coordinates), 0);
  model.add_phases(0);
  model.mutable_coefficients()->Resize(static_cast<int>(model.horizon()), 0);
  *model.mutable_intercepts() = model.coefficients();
  schema::Support& support = *model.mutable_support();
  support.mutable_lower()->Resize(static_cast<int>(coordinates),
                                  std::numeric_limits<float>::max());
  *support.mutable_upper() = support.lower();
}

// The recursion cannot read its estimate at a next state that is unlike every
// recorded state, so that state counts as a failure.
void FailUnsupported(const schema::Support& support, ProjectedData& data,
                     Reporter& reporter) {
  const Membership membership(support);
  double open = 0;
  double lost = 0;
  for (Index row = 0; row < data.z.size() && data.indicators.size() > 1;
       ++row) {
    const bool supported = membership.Contains(data.z.next.row(row).data());
    for (std::vector<Indicator>& indicators : data.indicators) {
      if (indicators[row] != Indicator::kOpen) continue;
      ++open;
      if (supported) continue;
      ++lost;
      indicators[row] = Indicator::kFailure;
    }
  }
  if (lost <= 0.05 * open) return;
  reporter.Warn(absl::StrFormat(
      "%.0f%% of the undecided next states lie outside the support of the data "
      "and count as failures, so probabilities over more than one step may be "
      "too low; record transitions that start from such states",
      100 * lost / open));
}

void WarnOfNoSuccess(const ProjectedData& data, Reporter& reporter) {
  for (const std::vector<Indicator>& indicators : data.indicators) {
    if (std::count(indicators.begin(), indicators.end(), Indicator::kSuccess) >
        0)
      return;
  }
  reporter.Warn(
      "no transition ever reaches the target (or, to stay safe, the safe set), "
      "so every estimate is about 0; check the sets, or record other data");
}

absl::Status Fit(const ProjectedData& data, const Subspace& subspace,
                 const TrainOptions& options, Reporter& reporter,
                 schema::Model& model) {
  // A given sigma is a distance between states, which folding keeps.
  const PointMap& map =
      options.kernel.sigma ? subspace.to_distances : subspace.to_units;
  const Matrix next = map(data.z.next);
  EmbeddedSample sample;
  sample.points = map(data.z.state);
  sample.groups = GroupsOf(data.z);
  sample.horizon = static_cast<int>(model.horizon());
  sample.next = PlainBatch(next, [&data](Index row, int steps_left) {
    return data.indicators[steps_left][row];
  });
  if (options.method == Method::kRff) {
    return FitFourier(sample, map, options.ForRff(), reporter, model);
  }
  FitLogistic(sample, map, options.features.value_or(kDefaultFeatures),
              options.risks.value_or(kDefaultRisks), options.seed, reporter,
              model);
  return absl::OkStatus();
}

}  // namespace

absl::Status TrainWide(const RowStream& stream, const TrainOptions& options,
                       Reporter& reporter, schema::Model& model) {
  ASSIGN_OR_RETURN(ProjectedData data,
                   ProjectStream(stream, options.seed, reporter, model));
  if (options.effort != 1)
    reporter.Warn("option `effort` has no effect on unnamed states");
  const Subspace subspace = FindSubspace(data.z.state);
  if (subspace.explained < kLeastExplained) {
    reporter.Warn(absl::StrFormat(
        "the %d states of %d numbers lie near no set of at most %d dimensions, "
        "so they hold no usable information about any other state, and the "
        "model answers out_of_support. For independent vehicles, train on one "
        "and evaluate with option `joint`",
        data.z.size(), model.states(), kMostDirections));
    WriteIgnorance(data.z.state.cols(), model);
  } else {
    const std::string found = absl::StrFormat(
        "%d directions hold %.1f%% of the variance of the %d states",
        subspace.size(), 100 * subspace.explained, data.z.size());
    if (subspace.explained < kWellExplained) {
      reporter.Warn("only " + found + "; the model ignores the rest");
    } else {
      reporter.Note(found);
    }
    WarnOfNoSuccess(data, reporter);
    if (!options.extrapolate) FailUnsupported(subspace.support, data, reporter);
    RETURN_IF_ERROR(Fit(data, subspace, options, reporter, model));
    *model.mutable_support() = subspace.support;
    AddSetting(model, "directions", subspace.size());
  }
  RecordData(data.z, *model.mutable_provenance());

  return absl::OkStatus();
}

}  // namespace reachmon::trainer
