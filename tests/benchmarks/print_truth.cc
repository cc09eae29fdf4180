// Prints the states on which a reference system's errors are measured, each
// followed by its true probability, so that peers are scored on the same ones.
#include <cstdio>

#include "absl/strings/str_format.h"
#include "trainer/reference/reproduce/trial.h"
#include "trainer/reference/systems/registry.h"

int main(int argc, char** argv) {
  namespace trainer = reachmon::trainer;
  const trainer::System* system =
      argc == 2 ? trainer::FindSystem(argv[1]) : nullptr;
  if (system == nullptr) {
    std::fputs("usage: print_truth SYSTEM\n", stderr);
    return 2;
  }
  const absl::StatusOr<trainer::Benchmark> benchmark =
      trainer::Benchmark::ForErrors(*system, {});
  if (!benchmark.ok()) {
    absl::FPrintF(stderr, "error: %s\n", benchmark.status().message());
    return 1;
  }
  for (trainer::Index i = 0; i < benchmark->queries.rows(); ++i) {
    for (const double value : benchmark->queries.row(i)) {
      absl::PrintF("%.17g ", value);
    }
    absl::PrintF("%.17g\n", benchmark->truth[i]);
  }
  return 0;
}
