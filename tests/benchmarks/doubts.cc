// Measures the lower bound, lingering noise and drift, as Markdown tables.
//
//   doubts_benchmark [PART...]
#include "tests/benchmarks/parts.h"
#include "tests/support/accuracy.h"
#include "tests/support/cruisers.h"
#include "tests/support/invented_systems.h"
#include "tests/support/vehicles.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/reference/systems/registry.h"

namespace reachmon::trainer {
namespace {

// No setting may be tuned on what this gives.
constexpr uint64_t kSeed = 305;

// One row, with the worst of the `systems`.
absl::Status PrintLowerBounds(const std::string& name,
                              const std::vector<System>& systems) {
  constexpr Index kSamples[] = {500, 20'000};
  double coverage[] = {1, 1};
  double gap[] = {0, 0};
  double least_truth = 1;
  for (System system : systems) {
    ASSIGN_OR_RETURN(const Benchmark benchmark,
                     test::RandomBenchmark(system, 600, 3000));
    for (const int i : {0, 1}) {
      system.samples = kSamples[i];
      ASSIGN_OR_RETURN(const HostModel model,
                       test::TrainOnSample(system, kSeed));
      const test::LowerScore score(model, benchmark);
      coverage[i] = std::min(coverage[i], score.coverage);
      gap[i] = std::max(gap[i], score.mean_gap);
      least_truth = std::min(least_truth, score.least_truth);
    }
  }
  absl::PrintF("| %s | %.3f | %.3f | %.3f | %.3f | %.3f |\n", name, coverage[0],
               gap[0], coverage[1], gap[1], least_truth);
  return absl::OkStatus();
}

absl::Status LowerBounds() {
  test::PrintHeading(
      "System | Coverage, 500 transitions | Gap | Coverage, 20,000 | Gap | "
      "Least truth");
  for (const auto* systems :
       {&ReferenceSystems(), &test::Vehicles(), &test::HeldBackVehicles()}) {
    for (const System& system : *systems) {
      if (system.inputs.size() > 0) continue;
      RETURN_IF_ERROR(PrintLowerBounds("`" + system.name + "`", {system}));
    }
  }
  return PrintLowerBounds("The worst of the small invented systems",
                          test::InventedSystems());
}

absl::Status Lingering() {
  constexpr double kStarts[] = {0, 0.3, -0.5, 0.7, -0.8, 0.9};
  test::PrintHeading("Correlation | 0 | 0.5 | 0.8 | 0.9 | 0.95 | 0.98");
  for (const auto& [steered, episodes] :
       {std::pair(true, 600), {false, 600}, {false, 6000}}) {
    absl::PrintF("| %s, %d episodes |",
                 steered ? "Under a `policy`" : "As logged", episodes);
    for (const double lingering : {0.0, 0.5, 0.8, 0.9, 0.95, 0.98}) {
      const test::Cruiser walk = test::Walk(lingering, steered);
      Reporter reporter;
      ASSIGN_OR_RETURN(
          const HostModel model,
          test::TrainOn(walk.problem, test::Cruise(walk, episodes, 40, kSeed),
                        reporter));
      double largest = 0;
      for (const double start : kStarts) {
        const double error =
            model.monitor().Evaluate({static_cast<float>(start)}).probability -
            test::WalkTruth(lingering, steered, start);
        if (std::abs(error) > std::abs(largest)) largest = error;
      }
      absl::PrintF(" %+.3f |", largest);
    }
    absl::PrintF("\n");
  }
  return absl::OkStatus();
}

absl::Status Drift() {
  constexpr int kRuns = 300;
  constexpr int kOnset = 50;
  constexpr int kSteps = kOnset + 31;
  std::vector<test::Cruiser> cruisers = test::Cruisers();
  for (const double lingering : {0.0, 0.98})
    cruisers.push_back(test::Walk(lingering, /*steered=*/false));
  test::PrintHeading(
      "System | False alarms | More noise | A push on each state");
  for (const test::Cruiser& cruiser : cruisers) {
    Reporter reporter;
    ASSIGN_OR_RETURN(
        const HostModel model,
        test::TrainOn(cruiser.problem, test::Cruise(cruiser, 40, 200, kSeed),
                      reporter));
    const auto found = [&](const test::Disturbance& disturbance) {
      return test::DriftShare(
          model, test::Cruise(cruiser, kRuns, kSteps, kSeed + 2, disturbance),
          kOnset);
    };
    absl::PrintF(
        "| `%s` | %.2f | %.2f |", cruiser.name,
        test::DriftShare(model, test::Cruise(cruiser, kRuns, 200, kSeed + 1)),
        found({kOnset, 0, 0, 2.5}));
    for (int state = 0; state < cruiser.starts.size(); ++state)
      absl::PrintF(" %.2f",
                   found({kOnset, state, state % 2 == 0 ? 1.5 : -1.5}));
    absl::PrintF(" |\n");
  }
  return absl::OkStatus();
}

test::Parts DoubtsParts() {
  return {{"lower", LowerBounds}, {"lingering", Lingering}, {"drift", Drift}};
}

}  // namespace
}  // namespace reachmon::trainer

int main(int argc, char** argv) {
  return reachmon::test::RunParts(reachmon::trainer::DoubtsParts(), argc, argv);
}
