#include "trainer/methods/clean/clean.h"

#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/methods/clean/censoring.h"
#include "trainer/methods/clean/data_checks.h"
#include "trainer/methods/clean/glitches.h"
#include "trainer/methods/clean/log_faults.h"

namespace reachmon::trainer {

absl::StatusOr<std::optional<Dataset>> Clean(const schema::Model& model,
                                             const Dataset& data, uint64_t seed,
                                             Reporter& reporter) {
  RETURN_IF_ERROR(ValidateDataset(model.problem(), data));
  // A frame has no sets, and its flights may lie far apart, so it finds wild
  // values in its own terms.
  const bool has_sets = !model.problem().has_frame();
  std::optional<Dataset> screened =
      has_sets ? WithoutGlitches(model, data, reporter) : std::nullopt;
  const Dataset& sound = screened ? *screened : data;
  RETURN_IF_ERROR(CheckTrainingData(model, sound, reporter));
  WarnOfLogFaults(model, sound, reporter);
  if (!has_sets || TimeOfStep(sound) == 0) return screened;

  const Goal goal(model);
  const std::vector<WayOut> ways_out = FindWaysOut(sound, goal);
  WarnOfWaysOut(sound, ways_out,
                "the learned motion carries each on from there", reporter);
  std::optional<Dataset> uncensored =
      WithoutCensoredSteps(sound, goal, ways_out, seed);
  if (!uncensored) return screened;
  reporter.Note(absl::StrCat(
      "left out ", sound.size() - uncensored->size(),
      " transitions from states at which logs often stop, since only the lucky "
      "ones were logged"));
  return uncensored;
}

absl::StatusOr<std::vector<Index>> CleanProjected(const Dataset& data,
                                                  Reporter& reporter) {
  constexpr size_t kLeastRows = 50;
  // A number that is not finite spoils the coordinate that it is projected
  // onto.
  std::vector<Index> finite;
  for (Index i = 0; i < data.size(); ++i) {
    if (data.state.row(i).allFinite() && data.next.row(i).allFinite())
      finite.push_back(i);
  }
  if (const Index dropped = data.size() - static_cast<Index>(finite.size());
      dropped > 0) {
    reporter.Warn(absl::StrCat("dropped ", dropped, " of ", data.size(),
                               " transitions, which hold NaN or infinity"));
  }
  std::vector<Index> kept =
      Select(finite, TameRows(data.state(finite, Eigen::all)));
  if (kept.size() < finite.size()) {
    reporter.Warn(absl::StrCat(
        "left out ", finite.size() - kept.size(),
        " of the transitions as glitches, which start far beyond all others"));
  }
  if (kept.size() >= kLeastRows) return kept;
  return Invalid("too little data: there are ", kept.size(),
                 " transitions, and unnamed states need at least ", kLeastRows);
}

}  // namespace reachmon::trainer
