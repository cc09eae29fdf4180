// Measures the lower bound, lingering noise and drift, as docs/doubts.md has
// them.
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

absl::Status LowerBounds(const std::vector<System>& systems) {
  for (System system : systems) {
    if (system.inputs.size() > 0) continue;
    ASSIGN_OR_RETURN(const Benchmark benchmark,
                     test::RandomBenchmark(system, 600, 3000));
    for (const Index samples : {500, 20'000}) {
      system.samples = samples;
      ASSIGN_OR_RETURN(const HostModel model,
                       test::TrainOnSample(system, kSeed));
      const test::LowerScore score(model, benchmark);
      absl::PrintF(
          "%-22s M %5d  covers %.3f of %3d  mean gap %.3f  least truth at 0.99 "
          "%.3f  out of support %.3f  holes %d\n",
          system.name, samples, score.coverage, score.in_doubt, score.mean_gap,
          score.least_truth, score.out_of_support,
          model.proto().support().holes_size());
    }
  }
  return absl::OkStatus();
}

absl::Status Lingering() {
  constexpr double kStarts[] = {0, 0.3, -0.5, 0.7, -0.8, 0.9};
  for (const auto& [steered, episodes] :
       {std::pair(true, 600), {false, 600}, {false, 6000}}) {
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
      absl::PrintF("%-18s %4d episodes  largest error %+.3f\n", walk.name,
                   episodes, largest);
    }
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
        "%-12s false alarms %.3f  noise found %.2f  push found", cruiser.name,
        test::DriftShare(model, test::Cruise(cruiser, kRuns, 200, kSeed + 1)),
        found({kOnset, 0, 0, 2.5}));
    for (int state = 0; state < cruiser.starts.size(); ++state)
      absl::PrintF(" %.2f",
                   found({kOnset, state, state % 2 == 0 ? 1.5 : -1.5}));
    absl::PrintF("\n");
  }
  return absl::OkStatus();
}

test::Parts DoubtsParts() {
  return {{"reference", [] { return LowerBounds(ReferenceSystems()); }},
          {"invented", [] { return LowerBounds(test::InventedSystems()); }},
          {"vehicles", [] { return LowerBounds(test::Vehicles()); }},
          {"held_back", [] { return LowerBounds(test::HeldBackVehicles()); }},
          {"lingering", Lingering},
          {"drift", Drift}};
}

}  // namespace
}  // namespace reachmon::trainer

int main(int argc, char** argv) {
  return reachmon::test::RunParts(reachmon::trainer::DoubtsParts(), argc, argv);
}
