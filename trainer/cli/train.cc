#include "trainer/train/train.h"

#include "absl/strings/str_format.h"
#include "trainer/base/files.h"
#include "trainer/base/status_macros.h"
#include "trainer/cli/command.h"
#include "trainer/data/read_dataset.h"
#include "trainer/model/model_file.h"
#include "trainer/problem/problem.h"
#include "trainer/wide/train_wide.h"

namespace reachmon::trainer {
namespace {

class TrainCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {
        Argument("PROBLEM", &problem_, "The problem, in protobuf text format")
            .Required(),
        Argument("DATA", &data_,
                 "Transition tables or logs: text, .npy, .mat or ULog; - reads "
                 "standard input")
            .Required(),
        Argument("-o,--output", &output_, "The model file to write").Required(),
        Argument("--method", &method_,
                 "learned needs no tuning; rff is the paper's Algorithm 1")
            .OneOf({"learned", "rff"}),
        Argument(
            "--features", &options_.features,
            "Cosine features, which set the cost on board (default: 128, or "
            "384 for a large best_of; 2048 for rff)"),
        Argument("--seed", &options_.seed,
                 "The same seed gives the same model"),
        Argument("--effort", &options_.effort,
                 "learned: scales the time spent on fitting the features")
            .Range(0.01, 100),
        Argument(
            "--extrapolate", &options_.extrapolate,
            "learned: let rollouts that leave the data go on, and so perhaps "
            "count as safe"),
        Argument("--sigma", &options_.sigma,
                 "rff: the kernel's bandwidth (default: by cross-validation)")
            .Range(1e-30, 1e30),
        Argument(
            "--lambda", &options_.lambda,
            "rff: the lambda of G + lambda M I (default: by cross-validation)")
            .Range(1e-15, 1e15),
        Argument("--normalize", &normalize_,
                 "rff: divide the weights by their sum")
            .OneOf({"auto", "yes", "no"}),
    };
  }

  absl::Status Run(Reporter& reporter) override {
    options_.method = method_ == "rff" ? Method::kRff : Method::kLearned;
    if (normalize_ != "auto") options_.normalize = normalize_ == "yes";
    if (const absl::Status status = options_.Validate(); !status.ok()) {
      return UsageError(status.message());
    }
    RETURN_IF_ERROR(CheckNotAnInput(output_, {problem_}));
    RETURN_IF_ERROR(CheckNotAnInput(output_, data_));
    ASSIGN_OR_RETURN(const schema::Problem problem, ReadProblem(problem_));
    // A bad output path should not wait for the end of training.
    RETURN_IF_ERROR(CheckWritable(output_));
    ASSIGN_OR_RETURN(const schema::Model model, Learn(problem, reporter));
    const std::string bytes = SealModel(model);
    RETURN_IF_ERROR(HostModel::FromBytes(bytes, "the trained model").status());
    RETURN_IF_ERROR(WriteFile(output_, bytes));
    reporter.Note(absl::StrFormat("wrote %s: %d features, %d bytes", output_,
                                  model.features(), bytes.size()));
    return absl::OkStatus();
  }

 private:
  absl::StatusOr<schema::Model> Learn(const schema::Problem& problem,
                                      Reporter& reporter) const {
    if (problem.state_count() > 0)
      return TrainWide(problem, data_, options_, reporter);
    ASSIGN_OR_RETURN(const Dataset data, ReadDataset(problem, data_, reporter));
    return Train(problem, data, options_, reporter);
  }

  std::string problem_;
  std::vector<std::string> data_;
  std::string output_;
  std::string method_ = "learned";
  std::string normalize_ = "auto";
  TrainOptions options_;
};

const bool kTrainRegistered = Register<TrainCommand>(
    "train", "Learn a model from a problem and recorded transitions");

}  // namespace
}  // namespace reachmon::trainer
