#include "trainer/io/split/split.h"

#include "absl/strings/str_format.h"
#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"
#include "trainer/io/text/csv_writer.h"

namespace reachmon::trainer {
namespace {

class SplitCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {
        Argument("PROBLEM", &problem_, "The problem file").Required(),
        Argument("LOG", &logs_, "The logs of all the flights").Required(),
        Argument("-o,--output", &folder_,
                 "A new folder, for train/, validate/ and certify/")
            .Required(),
        Argument("--seed", &options_.seed, "The same seed gives the same sets"),
        Argument("--validate", &options_.validate,
                 "The share of the flights for validation")
            .Range(0, 1),
        Argument("--certify", &options_.certify,
                 "The share of the flights for the certificate")
            .Range(0, 1)};
  }

  absl::Status Run(Reporter& reporter) override {
    if (options_.validate + options_.certify >= 1)
      return UsageError("--validate and --certify must add up to under 1");
    RETURN_IF_ERROR(CheckRereadable(logs_));
    while (folder_.size() > 1 && folder_.back() == '/') folder_.pop_back();
    ASSIGN_OR_RETURN(const schema::Problem problem, ReadProblem(problem_));
    ASSIGN_OR_RETURN(const std::vector<SplitFlight> flights,
                     SplitFlights(problem, logs_, options_, folder_, reporter));
    CsvWriter out;
    for (const char* name : {"episode", "set", "transitions"}) out.Text(name);
    RETURN_IF_ERROR(out.EndRow());
    int counts[kFlightSets.size()] = {};
    for (const SplitFlight& flight : flights) {
      out.Text(flight.name);
      out.Text(kFlightSets[flight.set]);
      out.Number(static_cast<double>(flight.transitions));
      RETURN_IF_ERROR(out.EndRow());
      ++counts[flight.set];
    }
    reporter.Note(absl::StrFormat(
        "wrote %s: %d flights in train/, %d in validate/ and %d in certify/",
        folder_, counts[0], counts[1], counts[2]));
    return absl::OkStatus();
  }

 private:
  std::string problem_;
  std::vector<std::string> logs_;
  std::string folder_;
  SplitOptions options_;
};

const bool kSplitRegistered = Register<SplitCommand>(
    "split", "Split whole flights for training, validation and a certificate",
    "split vehicle.textproto logs/*.tlog -o flights --seed 1");

}  // namespace
}  // namespace reachmon::trainer
