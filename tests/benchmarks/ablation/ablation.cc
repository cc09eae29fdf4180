// Trains on each case with every mechanism of the learned method, and then
// without each one that the case brought into play.
//
//   ablation_benchmark FOLDER [SEEDS [CASES [MECHANISMS [FIRST]]]]
//
// FOLDER has the real logs. CASES and MECHANISMS are regular expressions. The
// seeds and the random systems are numbered from FIRST.
#include "trainer/methods/ablation.h"

#include <map>
#include <regex>

#include "absl/strings/str_format.h"
#include "tests/benchmarks/ablation/cases.h"
#include "tests/support/accuracy.h"
#include "trainer/reference/reproduce/meter.h"

namespace reachmon::test {
namespace {

// A row for each seed, or for each pair of runs.
using Runs = Eigen::Array<double, Eigen::Dynamic, kFigures>;

struct Plan {
  int first;
  int seeds;
  std::regex cases;
  std::regex mechanisms;
};

Runs RunSeeds(const Plan& plan, const Trial& trial) {
  Runs runs(plan.seeds, kFigures);
  for (int i = 0; i < plan.seeds; ++i) {
    const trainer::Dataset data = trial.data(plan.first + i);
    trainer::TrainOptions options;
    options.seed = plan.first + i;
    trainer::Reporter reporter;
    const trainer::Meter meter;
    const auto model = TrainOn(trial.problem, data, reporter, options);
    const double seconds = meter.Read().seconds;
    runs.row(i) = trial.score(model.value());
    runs(i, kSeconds) = seconds;
  }
  return runs;
}

// Each figure's mean, and with several rows its standard error.
void PrintRow(const std::string& name, const Runs& runs) {
  absl::PrintF("| %s |", name);
  for (const auto column : runs.colwise()) {
    const auto count = static_cast<double>(column.isFinite().count());
    const double mean = column.isFinite().select(column, 0).sum() / count;
    const double squares =
        column.isFinite().select(column - mean, 0).square().sum();
    if (count > 0) absl::PrintF(" %.4f", mean);
    if (count > 1)
      absl::PrintF(" ±%.4f", std::sqrt(squares / (count - 1) / count));
    absl::PrintF(" |");
  }
  absl::PrintF("\n");
}

void PrintHeading(const char* first) {
  absl::PrintF(
      "\n| %s | error | worst accepted | refused | small risks | uncovered | "
      "gap | seconds |\n|---|---|---|---|---|---|---|---|\n",
      first);
}

void RunAblation(const Plan& plan, const std::string& folder) {
  std::map<std::string, Runs> changes;
  PrintHeading("case, and its change without a mechanism");
  for (const Case& one : AblationCases(plan.first, folder)) {
    if (!std::regex_search(one.name, plan.cases)) continue;
    const Trial trial = one.prepare();
    Runs whole;
    const std::set<std::string> used = trainer::ablation::RunWithout(
        "", [&] { whole = RunSeeds(plan, trial); });
    PrintRow(one.name, whole);
    for (const std::string& mechanism : used) {
      if (!std::regex_search(mechanism, plan.mechanisms)) continue;
      Runs change;
      trainer::ablation::RunWithout(
          mechanism, [&] { change = RunSeeds(plan, trial) - whole; });
      PrintRow("- " + mechanism, change);
      Runs& all = changes[mechanism];
      all.conservativeResize(all.rows() + change.rows(), kFigures);
      all.bottomRows(change.rows()) = change;
    }
  }
  if (!changes.empty()) PrintHeading("mean change without");
  for (const auto& [mechanism, change] : changes) PrintRow(mechanism, change);
}

}  // namespace
}  // namespace reachmon::test

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  const auto argument = [&](int i, const char* otherwise) {
    return std::string(i < argc ? argv[i] : otherwise);
  };
  try {
    reachmon::test::RunAblation(
        {std::stoi(argument(5, "1")), std::stoi(argument(2, "3")),
         std::regex(argument(3, "")), std::regex(argument(4, ""))},
        argument(1, "."));
  } catch (const std::exception& error) {
    absl::FPrintF(stderr, "error: %s\n", error.what());
    return 1;
  }
}
