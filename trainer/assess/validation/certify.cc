#include "trainer/assess/validation/certify.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

// Unlike the seed of any simulation that made the episodes.
constexpr uint64_t kDrawSeed = 0x6365727469667921;
// The longest episode would let one outlier waste most draws.
constexpr double kLengthQuantile = 0.9;

// The first episode of each group of duplicates.
std::vector<const Episode*> Originals(const Dataset& data) {
  std::vector<const Episode*> originals;
  for (size_t i = 0; i < data.episodes.size(); ++i) {
    if (data.episodes[i].group != static_cast<int>(i)) continue;
    originals.push_back(&data.episodes[i]);
  }
  return originals;
}

Index DefaultSpan(const Evidence& evidence,
                  const std::vector<const Episode*>& episodes, int steps) {
  if (episodes.empty()) return 1;
  Vector lengths(episodes.size());
  for (size_t i = 0; i < episodes.size(); ++i) {
    lengths[i] = Timeline(evidence.problem(), evidence.data(), *episodes[i])
                     .back()
                     .step();
  }
  return std::max<Index>(
      1, std::lround(Quantile(lengths, kLengthQuantile)) - steps + 1);
}

// The rows of tables that are neither a copy of another nor its sequel.
std::vector<Moment> IndependentRows(const Evidence& evidence) {
  const Dataset& data = evidence.data();
  absl::flat_hash_set<uint64_t> seen;
  std::vector<Moment> moments;
  for (Index row = 0; row < evidence.table_rows(); ++row) {
    if (row > 0 && data.state.row(row) == data.next.row(row - 1)) continue;
    if (!seen.insert(TransitionHash(data, row)).second) continue;
    moments.push_back({data.state.row(row).data(), row});
  }
  return moments;
}

// To draw among the rows that an episode has would favour the episodes that
// stop early, or skip the steps before they do. So the step is drawn first, and
// an episode that logged nothing then gives no window.
void DrawMoments(const Evidence& evidence,
                 const std::vector<const Episode*>& episodes, Index first_step,
                 Index span, std::vector<Moment>& moments) {
  Rng rng(kDrawSeed);
  for (const Episode* episode : episodes) {
    const Index step = first_step + rng.Below(span);
    for (const Moment& moment :
         Timeline(evidence.problem(), evidence.data(), *episode)) {
      if (moment.step() != step) continue;
      moments.push_back(moment);
      break;
    }
  }
}

// Counts the windows. A state out of support is never accepted, and so is no
// trial.
std::vector<Forecast> RunTrials(const Evidence& evidence,
                                const std::vector<Moment>& moments, int steps,
                                Certification& result) {
  std::vector<const double*> states;
  states.reserve(moments.size());
  for (const Moment& moment : moments) states.push_back(moment.state);
  const std::vector<Estimate> estimates = evidence.Evaluate(states, steps);
  std::vector<Forecast> trials;
  for (size_t i = 0; i < moments.size(); ++i) {
    if (!IsLearned(estimates[i])) continue;
    ++result.windows;
    if (!estimates[i].AtLeast(0)) continue;
    const Index row = moments[i].row;
    const Outcome outcome = row < 0 || evidence.Departs(row, steps)
                                ? Outcome::kUnknown
                                : evidence.At(row, steps);
    if (!IsScored(outcome) || outcome == Outcome::kUnended) ++result.unknown;
    trials.push_back({estimates[i].probability, outcome != Outcome::kSuccess});
  }
  return trials;
}

// Sets `episodes_needed`, and says why nothing is certified.
void ExplainFailure(const std::vector<Forecast>& trials, const Promise& promise,
                    Certification& result, Reporter& reporter) {
  const std::string cause = absl::StrFormat(
      "nothing can be certified: this risk and confidence need at least %d "
      "independent episodes with an accepted state, even if none fails, and "
      "%d of the %d here gave an undecided state in support",
      LeastTrials(promise), trials.size(), result.episodes);
  const std::optional<int64_t> needed = TrialsNeeded(trials, promise);
  result.episodes_needed =
      needed ? std::ceil(static_cast<double>(*needed) * result.episodes /
                         std::max<size_t>(1, trials.size()))
             : std::numeric_limits<double>::infinity();
  std::string cure = absl::StrFormat(
      "at the rates seen so far, about %.0f episodes are needed",
      result.episodes_needed);
  if (static_cast<double>(result.unknown) >
      promise.risk * static_cast<double>(trials.size()) / 2) {
    cure =
        "too many logs stop before their window's outcome, so give longer "
        "logs, or a shorter option `span` or option `steps`";
  } else if (!needed) {
    cure =
        "even their highest estimates fail too often for more episodes to "
        "help, so raise option `risk` or improve the model";
  }
  reporter.Warn(absl::StrCat(cause, "; ", cure));
}

}  // namespace

absl::Status CheckCalibrationData(const Evidence& evidence, int steps) {
  RETURN_IF_ERROR(evidence.CheckShowsEndings());
  if (const auto source = evidence.FindTrainingData()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the model was trained on some of this data (", *source,
                     "), which voids the promise; "
                     "certify on episodes that were kept out of training"));
  }
  if (evidence.table_rows() > 0 && steps > 1) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "a transition table shows one step, not the %d to be certified; give "
        "logs of whole episodes, or pass option `steps` 1",
        steps));
  }
  if (evidence.departing_share() > kMostDeparting) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "%.0f%% of the logged inputs are not those of the model's policy, so "
        "the outcomes are another controller's; certify on episodes flown "
        "under its policy",
        100 * evidence.departing_share()));
  }
  return absl::OkStatus();
}

absl::StatusOr<Certification> Certify(const Evidence& evidence,
                                      const CertifyOptions& options,
                                      Reporter& reporter) {
  RETURN_IF_ERROR(CheckCalibrationData(evidence, options.steps));
  const std::vector<const Episode*> episodes = Originals(evidence.data());
  std::vector<Moment> moments = IndependentRows(evidence);

  Certification result;
  result.episodes = static_cast<int64_t>(episodes.size() + moments.size());
  if (evidence.is_timed()) {
    if (options.span.value_or(1) != 1)
      reporter.Warn(
          "the policy changes with the step, which fixes where a window "
          "starts, so option `span` is not used");
    result.span = 1;
    DrawMoments(evidence, episodes, evidence.horizon() - options.steps, 1,
                moments);
  } else {
    result.span = options.span ? *options.span
                               : DefaultSpan(evidence, episodes, options.steps);
    DrawMoments(evidence, episodes, 0, result.span, moments);
  }
  const std::vector<Forecast> trials =
      RunTrials(evidence, moments, options.steps, result);
  if (result.unknown > 0) {
    reporter.Warn(absl::StrFormat(
        "%d of %d windows count as failures, because the log stops or leaves "
        "the policy before their outcome; %s",
        result.unknown, result.windows,
        evidence.goal().is_unbounded()
            ? "log each episode until the sets decide it"
        : result.span > 1
            ? "if episodes differ in length, pass option `span` that "
              "leaves room for a window in the shortest"
            : "log each episode for the whole horizon"));
  }
  result.threshold = FindThreshold(trials, options.promise);
  if (std::isinf(result.threshold.value)) {
    ExplainFailure(trials, options.promise, result, reporter);
  }
  return result;
}

}  // namespace reachmon::trainer
