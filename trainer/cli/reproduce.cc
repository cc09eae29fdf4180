#include <cstdio>

#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"
#include "trainer/reference/reproduce/experiments.h"

namespace reachmon::trainer {
namespace {

constexpr int kQuickVehicles = 170;

class Reproduce : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {Argument("EXPERIMENT", &experiment_, "Which of them to run")
                .Required()
                .OneOf({"integrator", "quadrotor", "swarm", "control", "all"}),
            Argument("--quick", &options_.quick, "Run at a reduced size"),
            Argument("--plots", &options_.plots,
                     "Write heat maps into this folder"),
            Argument("--vehicles", &vehicles_,
                     "Quadrotors in the swarm (default: 170000, which needs "
                     "8.2 GB in $TMPDIR; 170 with --quick)")
                .Range(100, kPaperVehicles),
            Argument("--seed", &options_.seed, "Seed of the random numbers")};
  }

  absl::Status Run(Reporter& reporter) override {
    options_.vehicles =
        vehicles_.value_or(options_.quick ? kQuickVehicles : kPaperVehicles);
    if (!options_.plots.empty()) RETURN_IF_ERROR(MakeFolder(options_.plots));
    const auto print = [](const std::string& table) {
      std::fputs(table.c_str(), stdout);
      std::fflush(stdout);
    };
    for (const auto& [name, run] :
         {std::pair{"integrator", &ReproduceIntegrator},
          std::pair{"quadrotor", &ReproduceQuadrotor},
          std::pair{"swarm", &ReproduceSwarm},
          std::pair{"control", &ReproduceControl}}) {
      if (experiment_ == name || experiment_ == "all") {
        RETURN_IF_ERROR(run(options_, reporter, print));
      }
    }
    return absl::OkStatus();
  }

 private:
  std::string experiment_;
  std::optional<int> vehicles_;
  ReproduceOptions options_;
};

const bool kReproduceRegistered = Register<Reproduce>(
    "reproduce", "Run published experiments beside the truth",
    "reproduce integrator --quick");

}  // namespace
}  // namespace reachmon::trainer
