// Models with a frame, beside the truth on simulated vehicles. The argument is
// a seed.
#include <chrono>
#include <cstdlib>

#include "absl/strings/str_format.h"
#include "tests/support/fence_truth.h"

// NOLINTNEXTLINE(bugprone-exception-escape)
int main(int argc, char** argv) {
  using reachmon::test::FenceScene;
  constexpr int kRows = 20'000;
  constexpr int kStates = 1'000;
  const uint64_t seed = argc > 1 ? std::strtoull(argv[1], nullptr, 10) : 1;
  absl::PrintF("%-12s %-9s %9s %6s %9s %9s %7s %8s\n", "vehicle", "fences",
               "uncertain", "error", "worst", "accepted", "lower", "training");
  for (const reachmon::test::Piloted& vehicle :
       reachmon::test::PilotedVehicles()) {
    const auto start = std::chrono::steady_clock::now();
    const reachmon::trainer::HostModel model =
        TrainPiloted(vehicle, kRows, seed);
    const std::chrono::duration<double> seconds =
        std::chrono::steady_clock::now() - start;
    for (const auto& [scene, name] : {std::pair(FenceScene::kRandom, "random"),
                                      {FenceScene::kCorridor, "corridor"},
                                      {FenceScene::kTight, "tight"},
                                      {FenceScene::kAtRest, "at rest"}}) {
      if (scene == FenceScene::kAtRest && vehicle.name != "hovering" &&
          vehicle.name != "multicopter")
        continue;
      const auto found = MeasureFenceAccuracy(
          vehicle, model, scene,
          scene == FenceScene::kRandom ? kStates : kStates / 4, seed + 1000);
      absl::PrintF("%-12s %-9s %9.2f %6.4f %9.3f %9.3f %7.3f %6.1f s\n",
                   vehicle.name, name, found.uncertain, found.mean_error,
                   found.worst_accepted, found.safe_accepted,
                   found.lower_covers, seconds.count());
    }
  }
}
