#include <vector>

#include "absl/strings/str_cat.h"
#include "trainer/base/status_macros.h"
#include "trainer/cli/command.h"
#include "trainer/data/csv_writer.h"
#include "trainer/data/problem_columns.h"
#include "trainer/data/read_dataset.h"
#include "trainer/paper/exact.h"
#include "trainer/problem/problem.h"
#include "trainer/train/data_checks.h"

namespace reachmon::trainer {
namespace {

absl::StatusOr<Matrix> ReadStates(const schema::Problem& problem,
                                  const std::string& path, Reporter& reporter) {
  ASSIGN_OR_RETURN(const auto table, OpenStates(problem, path, reporter));
  const Index size = problem.state_size();
  std::vector<double> values;
  for (Index rows = 0;; ++rows) {
    values.resize((rows + 1) * size);
    ASSIGN_OR_RETURN(const bool more, table->Next(&values[rows * size]));
    if (!more) return Matrix(Matrix::Map(values.data(), rows, size));
  }
}

class Kernel : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {
        Argument("PROBLEM", &problem_, "The problem file").Required(),
        Argument("DATA", &data_, "Transition tables or logs").Required(),
        Argument("--states", &states_, "The states to answer for").Required(),
        Argument(
            "--sigma", &options_.sigma,
            "The bandwidth, in the data's units (default: cross-validated)")
            .Range(1e-30, 1e30),
        Argument(
            "--lambda", &options_.lambda,
            "The regularisation, as in the paper (default: cross-validated)")
            .Range(1e-15, 1e15),
        Argument("--normalize", &normalize_,
                 "Divide the weights by their absolute sum")
            .OneOf({"auto", "yes", "no"}),
        Argument("--seed", &options_.seed,
                 "Seed for choosing rows of large data")};
  }

  absl::Status Run(Reporter& reporter) override {
    if (normalize_ != "auto") options_.normalize = normalize_ == "yes";
    ASSIGN_OR_RETURN(const schema::Problem problem, ReadProblem(problem_));
    if (problem.state().empty()) {
      return absl::InvalidArgumentError(absl::StrCat(
          problem_,
          ": `kernel` needs named states; use `train` for a `state_count`"));
    }
    ASSIGN_OR_RETURN(const Matrix states,
                     ReadStates(problem, states_, reporter));
    ASSIGN_OR_RETURN(const Dataset data, ReadDataset(problem, data_, reporter));
    RETURN_IF_ERROR(CheckTrainingData(problem, data, reporter));
    ASSIGN_OR_RETURN(
        const Vector probabilities,
        EstimateExactly(problem, data, states, options_, reporter));
    CsvWriter csv;
    csv.Text("probability");
    RETURN_IF_ERROR(csv.EndRow());
    for (const double probability : probabilities) {
      csv.Number(probability);
      RETURN_IF_ERROR(csv.EndRow());
    }
    return absl::OkStatus();
  }

 private:
  std::string problem_;
  std::vector<std::string> data_;
  std::string states_;
  std::string normalize_ = "auto";
  KernelOptions options_;
};

const bool kKernelRegistered = Register<Kernel>(
    "kernel",
    "Run the paper's exact estimator, a reference with no model file");

}  // namespace
}  // namespace reachmon::trainer
