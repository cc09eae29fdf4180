#include "trainer/methods/train.h"

#include "absl/strings/str_format.h"
#include "trainer/cli/command.h"
#include "trainer/cli/kernel_arguments.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/data_files.h"

namespace reachmon::trainer {
namespace {

class TrainCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return kernel_.After({
        Argument("PROBLEM", &problem_, "The problem, in protobuf text format")
            .Required(),
        Argument("DATA", &data_,
                 "Transition tables or logs, in any format that `convert` "
                 "reads; - reads standard input")
            .Required(),
        Argument("-o,--output", &output_, "The model file to write").Required(),
        Argument("--method", &method_,
                 "learned needs no tuning; rff is the paper's Algorithm 1")
            .OneOf({"learned", "rff"}),
        Argument("--features", &options_.features,
                 "Cosine features, which set the cost on board (default: by "
                 "the number of states; 2048 for rff)"),
        Argument("--risks", &options_.risks,
                 "learned: the ways to fail that get a score of their own "
                 "(default: by the sets)"),
        Argument("--seed", &options_.seed,
                 "The same seed gives the same model"),
        Argument("--effort", &options_.effort,
                 "learned: scales the time spent on fitting the model")
            .Range(kLeastEffort, kMaxEffort),
        Argument(
            "--extrapolate", &options_.extrapolate,
            "learned: let rollouts that leave the data go on, and so perhaps "
            "count as safe"),
    });
  }

  absl::Status Run(Reporter& reporter) override {
    options_.method = method_ == "rff" ? Method::kRff : Method::kLearned;
    options_.kernel = kernel_.Options(options_.seed);
    if (const absl::Status status = options_.Validate(); !status.ok()) {
      return UsageError(status.message());
    }
    RETURN_IF_ERROR(CheckNotAnInput(output_, {problem_}));
    RETURN_IF_ERROR(CheckNotAnInput(output_, data_));
    ASSIGN_OR_RETURN(const schema::Problem problem, ReadProblem(problem_));
    // A bad output path should not wait for the end of training.
    RETURN_IF_ERROR(CheckWritable(output_));
    ASSIGN_OR_RETURN(
        const schema::Model model,
        Train(problem, DataFiles(Files(data_)), options_, reporter));
    const std::string bytes = SealModel(model);
    RETURN_IF_ERROR(HostModel::FromBytes(bytes, "the trained model").status());
    RETURN_IF_ERROR(WriteFile(output_, bytes));
    reporter.Note(absl::StrFormat("wrote %s: %d features, %d bytes", output_,
                                  model.features(), bytes.size()));
    return absl::OkStatus();
  }

 private:
  std::string problem_;
  std::vector<std::string> data_;
  std::string output_;
  std::string method_ = "learned";
  KernelArguments kernel_;
  TrainOptions options_;
};

const bool kTrainRegistered = Register<TrainCommand>(
    "train", "Learn a model from a problem and recorded transitions",
    "train vehicle.textproto flights/train/* -o vehicle.pb");

}  // namespace
}  // namespace reachmon::trainer
