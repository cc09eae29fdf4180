// Prints the learned method's errors with default settings, as docs/method.md
// has them. Each figure is the median over independent samples.
//
//   accuracy_benchmark [reference] [invented] [control] [rendezvous]
#include "tests/support/accuracy.h"

#include <cstdio>

#include "absl/strings/str_format.h"
#include "tests/support/invented_systems.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/rendezvous.h"

namespace reachmon::trainer {
namespace {

absl::Status PrintErrors(const std::string& name,
                         const absl::StatusOr<Benchmark>& benchmark,
                         int samples) {
  RETURN_IF_ERROR(benchmark.status());
  Vector means(samples);
  Vector largest(samples);
  for (int i = 0; i < samples; ++i) {
    ASSIGN_OR_RETURN(const HostModel model,
                     test::TrainOnSample(benchmark->system, i + 1));
    const Vector errors =
        (test::Probabilities(model, benchmark->queries) - benchmark->truth)
            .cwiseAbs();
    means[i] = errors.mean();
    largest[i] = errors.maxCoeff();
  }
  absl::PrintF("%-26s M %5d  mean %.4f (worst sample %.4f)  max %.3f\n", name,
               benchmark->system.samples, Quantile(means, 0.5),
               means.maxCoeff(), Quantile(largest, 0.5));
  return absl::OkStatus();
}

absl::Status Reference() {
  for (const System& system : ReferenceSystems()) {
    if (system.inputs.size() > 0) continue;
    RETURN_IF_ERROR(
        PrintErrors(system.name, Benchmark::ForErrors(system, {}), 5));
  }
  return absl::OkStatus();
}

absl::Status Invented() {
  for (const System& system : test::InventedSystems()) {
    RETURN_IF_ERROR(
        PrintErrors(system.name, test::RandomBenchmark(system, 400, 4000), 1));
  }
  return absl::OkStatus();
}

absl::Status Control() {
  constexpr int kSamples = 3;
  for (const test::SteeringCase& steering : test::SteeringCases()) {
    RETURN_IF_ERROR(PrintErrors(
        steering.name,
        test::SteeredBenchmark(test::IntegratorUnder(steering.policy),
                               steering.controller),
        kSamples));
  }
  const System& system = *FindSystem("controlled-integrator");
  ASSIGN_OR_RETURN(const Benchmark optimal,
                   test::SteeredBenchmark(system, nullptr));
  for (int seed = 1; seed <= kSamples; ++seed) {
    ASSIGN_OR_RETURN(const HostModel model, test::TrainOnSample(system, seed));
    ASSIGN_OR_RETURN(const Vector flown,
                     test::FlyBestInputs(system, model, optimal.queries, 2000));
    const Vector excess = test::Probabilities(model, optimal.queries) - flown;
    absl::PrintF(
        "best_of: optimal %.4f  flown %.4f  predicted less flown %+.4f, "
        "absolute %.4f\n",
        optimal.truth.mean(), flown.mean(), excess.mean(),
        excess.cwiseAbs().mean());
  }
  return absl::OkStatus();
}

absl::Status Docking() {
  const System system = Rendezvous();
  const Matrix start = Eigen::Map<const Matrix>(kRendezvousStart.data(), 1, 4);
  for (int seed = 1; seed <= 5; ++seed) {
    ASSIGN_OR_RETURN(const HostModel model, test::TrainOnSample(system, seed));
    ASSIGN_OR_RETURN(const Vector flown,
                     test::FlyBestInputs(system, model, start, 5000));
    absl::PrintF("rendezvous: predicted %.3f  flown %.3f\n",
                 test::Probabilities(model, start)[0], flown[0]);
  }
  return absl::OkStatus();
}

absl::Status RunPart(const std::string& part) {
  if (part == "reference") return Reference();
  if (part == "invented") return Invented();
  if (part == "control") return Control();
  if (part == "rendezvous") return Docking();
  return absl::InvalidArgumentError("no part is called " + part);
}

}  // namespace
}  // namespace reachmon::trainer

int main(int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  std::vector<std::string> parts(argv + 1, argv + argc);
  if (parts.empty()) parts = {"reference", "invented", "control", "rendezvous"};
  for (const std::string& part : parts) {
    const absl::Status status = reachmon::trainer::RunPart(part);
    if (status.ok()) continue;
    absl::FPrintF(stderr, "error: %s\n", status.message());
    return 1;
  }
  return 0;
}
