#include <vector>

#include "trainer/cli/command.h"
#include "trainer/cli/kernel_arguments.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/logs/problem_columns.h"
#include "trainer/io/logs/read_dataset.h"
#include "trainer/io/text/csv_writer.h"
#include "trainer/methods/clean/clean.h"
#include "trainer/methods/kernel/exact.h"

namespace reachmon::trainer {
namespace {

absl::StatusOr<Matrix> ReadStates(const schema::Problem& problem,
                                  const std::string& path, Reporter& reporter) {
  ASSIGN_OR_RETURN(ProblemRows states, OpenStates(problem, path, reporter));
  const Index size = problem.state_size();
  std::vector<double> values;
  for (Index rows = 0;; ++rows) {
    ASSIGN_OR_RETURN(const bool more, states.AppendNext(values));
    if (!more) return Matrix(Matrix::Map(values.data(), rows, size));
  }
}

class Kernel : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return kernel_.After(
        {Argument("PROBLEM", &problem_, "The problem file").Required(),
         Argument("DATA", &data_, "Transition tables or logs").Required(),
         Argument("--states", &states_, "The states to answer for").Required(),
         Argument("--seed", &seed_, "Seed for choosing rows of large data")});
  }

  absl::Status Run(Reporter& reporter) override {
    ASSIGN_OR_RETURN(const schema::Problem problem, ReadProblem(problem_));
    if (problem.state().empty()) {
      return Invalid(
          problem_,
          ": `kernel` needs named states; use `train` for a `state_count`");
    }
    ASSIGN_OR_RETURN(const Matrix states,
                     ReadStates(problem, states_, reporter));
    ASSIGN_OR_RETURN(const Dataset data,
                     ReadDataset(problem, Files(data_), reporter));
    ASSIGN_OR_RETURN(const schema::Model sets, StartModel(problem));
    ASSIGN_OR_RETURN(const std::optional<Dataset> cleaned,
                     Clean(sets, data, seed_, reporter));
    ASSIGN_OR_RETURN(const Vector probabilities,
                     EstimateExactly(problem, cleaned ? *cleaned : data, states,
                                     kernel_.Options(seed_), reporter));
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
  KernelArguments kernel_;
  uint64_t seed_ = 1;
};

const bool kKernelRegistered = Register<Kernel>(
    "kernel", "Run the paper's exact estimator, a reference with no model file",
    "kernel problem.textproto data.csv --states states.csv");

}  // namespace
}  // namespace reachmon::trainer
