#include "trainer/methods/train.h"

#include <algorithm>

#include "trainer/core/base/invalid.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/provenance.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/clean/clean.h"
#include "trainer/methods/kernel/rff.h"
#include "trainer/methods/learned/learned.h"
#include "trainer/methods/path/train_path.h"
#include "trainer/methods/wide/train_wide.h"

namespace reachmon::trainer {
namespace {

// The data must outlive it.
class DatasetStream : public RowStream {
 public:
  explicit DatasetStream(const Dataset& data) : data_(data) {}

  Index rows() const override { return data_.size(); }
  bool IsSinglePrecision(Index /*row*/) const override { return false; }
  absl::Status Read(Index row, Part part,
                    absl::Span<float> into) const override {
    return Copy(row, part, into);
  }
  absl::Status Read(Index row, Part part,
                    absl::Span<double> into) const override {
    return Copy(row, part, into);
  }

 private:
  template <typename Scalar>
  absl::Status Copy(Index row, Part part, absl::Span<Scalar> into) const {
    const Matrix& values = part == Part::kState ? data_.state : data_.next;
    std::copy_n(values.row(row).data(), into.size(), into.begin());
    return absl::OkStatus();
  }

  const Dataset& data_;
};

bool IsWide(const schema::Problem& problem) {
  return problem.state_count() > 0;
}

absl::Status TrainNamed(const Dataset& recorded, const TrainOptions& options,
                        Reporter& reporter, schema::Model& model) {
  ASSIGN_OR_RETURN(const std::optional<Dataset> cleaned,
                   Clean(model, recorded, options.seed, reporter));
  const Dataset& data = cleaned ? *cleaned : recorded;
  RecordData(data, *model.mutable_provenance());
  if (model.has_path()) return TrainPath(data, options, reporter, model);
  if (options.method == Method::kRff)
    return TrainRff(data, options.ForRff(), reporter, model);
  ASSIGN_OR_RETURN(const LearnedSummary summary,
                   TrainLearned(data, options, reporter, model));
  summary.Report(reporter);
  return absl::OkStatus();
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

// Compiles the problem into a model, which `method` completes.
absl::StatusOr<schema::Model> RunJob(
    const schema::Problem& problem, const TrainOptions& options,
    Reporter& reporter,
    absl::FunctionRef<absl::Status(schema::Model&)> method) {
  RETURN_IF_ERROR(options.Validate());
  ASSIGN_OR_RETURN(schema::Model model, StartModel(problem));
  RETURN_IF_ERROR(
      RunCancellable(reporter.cancelled(), [&] { return method(model); }));
  RecordRun(options, reporter, *model.mutable_provenance());
  return model;
}

}  // namespace

absl::Status TrainOptions::Validate() const {
  const int most = method == Method::kRff ? kMaxFeatures : kMaxLearnedFeatures;
  if (features && (*features < 1 || *features > most)) {
    return Invalid("option `features` must be from 1 to ", most,
                   " for this method, not ", *features);
  }
  if (risks && (*risks < 1 || *risks > kMaxRisks)) {
    return Invalid("option `risks` must be from 1 to ", kMaxRisks, ", not ",
                   *risks);
  }
  if (!(effort >= kLeastEffort && effort <= kMaxEffort)) {
    return Invalid("option `effort` must be from ", kLeastEffort, " to ",
                   kMaxEffort, ", not ", effort);
  }
  if (method == Method::kLearned &&
      (kernel.sigma || kernel.lambda || kernel.normalize)) {
    return absl::InvalidArgumentError(
        "option `sigma`, option `lambda` and option `normalize` go with option "
        "`method` rff");
  }
  if (method == Method::kRff && (risks || extrapolate || effort != 1)) {
    return absl::InvalidArgumentError(
        "option `risks`, option `effort` and option `extrapolate` go with "
        "option `method` learned");
  }
  return absl::OkStatus();
}

RffOptions TrainOptions::ForRff() const {
  RffOptions rff = {kernel};
  rff.seed = seed;
  if (features) rff.features = *features;
  return rff;
}

absl::StatusOr<schema::Model> Train(const schema::Problem& problem,
                                    const Dataset& data,
                                    const TrainOptions& options,
                                    Reporter& reporter) {
  return RunJob(
      problem, options, reporter, [&](schema::Model& model) -> absl::Status {
        if (!IsWide(problem)) return TrainNamed(data, options, reporter, model);
        RETURN_IF_ERROR(ValidateDataset(problem, data));
        return TrainWide(DatasetStream(data), options, reporter, model);
      });
}

absl::StatusOr<schema::Model> Train(const schema::Problem& problem,
                                    const DataSource& source,
                                    const TrainOptions& options,
                                    Reporter& reporter) {
  return RunJob(
      problem, options, reporter, [&](schema::Model& model) -> absl::Status {
        if (IsWide(problem)) {
          ASSIGN_OR_RETURN(const auto stream,
                           source.Stream(StateCount(problem)));
          return TrainWide(*stream, options, reporter, model);
        }
        ASSIGN_OR_RETURN(const Dataset data, source.ReadAll(problem, reporter));
        return TrainNamed(data, options, reporter, model);
      });
}

}  // namespace reachmon::trainer
