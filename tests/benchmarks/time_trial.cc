// Prints the seconds that training and answering take with the data in memory,
// as the peers are timed, on the sample that `reachmon simulate` writes.
#include <algorithm>
#include <cstdio>
#include <limits>

#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/reference/reproduce/trial.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

constexpr int kRepeats = 5;
// A slower method is timed once.
constexpr double kEnoughSeconds = 1;

absl::Status PrintFastest(const System& system, const Estimator& method) {
  const ReproduceOptions options;
  ASSIGN_OR_RETURN(const Benchmark benchmark,
                   Benchmark::ForErrors(system, options));
  const Dataset data = SampleTransitions(system, system.samples, options.seed);
  double fastest = std::numeric_limits<double>::infinity();
  for (int i = 0; i < kRepeats; ++i) {
    ASSIGN_OR_RETURN(const Trial trial, RunTrial(benchmark, data, method));
    fastest = std::min(fastest, trial.cost.seconds);
    if (fastest > kEnoughSeconds) break;
  }
  absl::PrintF("%.6f\n", fastest);
  return absl::OkStatus();
}

int Main(const System* system, absl::string_view name) {
  if (system == nullptr || (name != "learned" && name != "rff")) {
    std::fputs("usage: time_trial SYSTEM learned|rff\n", stderr);
    return 2;
  }
  const Estimator method = name == "rff"
                               ? Estimator::AsPublished(Estimator::kRff, {})
                               : Estimator::Tuned(Estimator::kLearned, {});
  const absl::Status status = PrintFastest(*system, method);
  if (!status.ok()) absl::FPrintF(stderr, "error: %s\n", status.message());
  return status.ok() ? 0 : 1;
}

}  // namespace
}  // namespace reachmon::trainer

int main(int argc, char** argv) {
  namespace trainer = reachmon::trainer;
  return argc == 3 ? trainer::Main(trainer::FindSystem(argv[1]), argv[2])
                   : trainer::Main(nullptr, "");
}
