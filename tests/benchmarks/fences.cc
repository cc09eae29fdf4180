// Models with a frame, beside the truth on simulated vehicles. The argument is
// a seed.
#include <algorithm>
#include <cstdlib>

#include "absl/strings/str_format.h"
#include "tests/benchmarks/parts.h"
#include "tests/support/fence_truth.h"

// NOLINTNEXTLINE(bugprone-exception-escape)
int main(int argc, char** argv) {
  using reachmon::test::FenceScene;
  constexpr int kRows = 20'000;
  constexpr int kStates = 1'000;
  const uint64_t seed = argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 1;
  reachmon::test::PrintHeading(
      "Vehicle | Random fences | Corridors | Tight fences | Least truth | "
      "Accepted | Least coverage");
  for (const reachmon::test::Piloted& vehicle :
       reachmon::test::PilotedVehicles()) {
    const reachmon::trainer::HostModel model =
        TrainPiloted(vehicle, kRows, seed);
    absl::PrintF("| `%s` |", vehicle.name);
    double least_truth = 1;
    double accepted = 0;
    double coverage = 1;
    for (const FenceScene scene :
         {FenceScene::kRandom, FenceScene::kCorridor, FenceScene::kTight}) {
      const bool is_random = scene == FenceScene::kRandom;
      const auto found =
          MeasureFenceAccuracy(vehicle, model, scene,
                               is_random ? kStates : kStates / 4, seed + 1000);
      absl::PrintF(" %.3f |", found.mean_error);
      least_truth = std::min(least_truth, found.worst_accepted);
      coverage = std::min(coverage, found.lower_covers);
      if (is_random) accepted = found.safe_accepted;
    }
    absl::PrintF(" %.3f | %.0f%% | %.2f |\n", least_truth, 100 * accepted,
                 coverage);
  }
}
