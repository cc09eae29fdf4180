// Prints "probability,status" for each pair of numbers on the command line.
#include <cstdio>
#include <cstdlib>

#include "model.h"

namespace {
reachmon_model::Monitor monitor;
}

int main(int argc, char** argv) {
  if (monitor.Load(reachmon_model::kModel) != reachmon::LoadStatus::kOk)
    return 1;
  for (int i = 1; i + 1 < argc; i += 2) {
    const float state[] = {std::strtof(argv[i], nullptr),
                           std::strtof(argv[i + 1], nullptr)};
    const reachmon::Estimate estimate = monitor.Evaluate(state);
    std::printf("%.7f,%s\n", static_cast<double>(estimate.probability),
                reachmon::StatusName(estimate.status));
  }
}
