#include "trainer/train/train.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "trainer/base/limits.h"
#include "trainer/base/status_macros.h"
#include "trainer/learned/learned.h"
#include "trainer/paper/rff.h"
#include "trainer/train/data_checks.h"
#include "trainer/train/provenance.h"

namespace reachmon::trainer {
namespace {

absl::StatusOr<schema::Model> RunMethod(const schema::Problem& problem,
                                        const Dataset& data,
                                        const TrainOptions& options,
                                        Reporter& reporter) {
  if (options.method == Method::kRff) {
    return TrainRff(problem, data, options.ForRff(), reporter);
  }
  ASSIGN_OR_RETURN(LearnedModel learned,
                   TrainLearned(problem, data,
                                {options.features, options.seed, options.effort,
                                 options.extrapolate},
                                reporter));
  return std::move(learned.model);
}

}  // namespace

absl::Status TrainOptions::Validate() const {
  const int most = method == Method::kRff ? kMaxFeatures : kMaxLearnedFeatures;
  if (features && (*features < 1 || *features > most)) {
    return absl::InvalidArgumentError(
        absl::StrCat("--features must be from 1 to ", most,
                     " for this method, not ", *features));
  }
  if (method == Method::kLearned && (sigma || lambda || normalize)) {
    return absl::InvalidArgumentError(
        "--sigma, --lambda and --normalize go with --method rff");
  }
  if (method == Method::kRff && (extrapolate || effort != 1)) {
    return absl::InvalidArgumentError(
        "--effort and --extrapolate go with --method learned");
  }
  return absl::OkStatus();
}

RffOptions TrainOptions::ForRff() const {
  RffOptions rff = {{sigma, lambda, normalize, seed}};
  if (features) rff.features = *features;
  return rff;
}

absl::StatusOr<schema::Model> Train(const schema::Problem& problem,
                                    const Dataset& data,
                                    const TrainOptions& options,
                                    Reporter& reporter) {
  RETURN_IF_ERROR(options.Validate());
  RETURN_IF_ERROR(CheckTrainingData(problem, data, reporter));
  ASSIGN_OR_RETURN(schema::Model model,
                   RunMethod(problem, data, options, reporter));
  schema::Provenance& provenance = *model.mutable_provenance();
  RecordData(data, provenance);
  RecordRun(options, reporter, provenance);
  return model;
}

void RecordRun(const TrainOptions& options, const Reporter& reporter,
               schema::Provenance& provenance) {
  provenance.set_method(options.method == Method::kRff ? "rff" : "learned");
  provenance.set_seed(options.seed);
  provenance.set_trainer_version(REACHMON_VERSION);
  provenance.clear_warnings();
  // A fleet's logs can give thousands, and the model must fit in flash.
  constexpr size_t kMostWarnings = 8;
  constexpr size_t kLongestWarning = 400;
  const std::vector<std::string>& warnings = reporter.warnings();
  for (size_t i = warnings.size() - std::min(kMostWarnings, warnings.size());
       i < warnings.size(); ++i) {
    std::string text = warnings[i].substr(0, kLongestWarning);
    // A file's name may be in any encoding, but protobuf wants UTF-8.
    std::replace_if(
        text.begin(), text.end(), [](unsigned char c) { return c > 127; }, '?');
    provenance.add_warnings(text);
  }
}

}  // namespace reachmon::trainer
