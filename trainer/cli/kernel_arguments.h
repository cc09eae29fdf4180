#pragma once

#include <string>
#include <vector>

#include "trainer/cli/command.h"
#include "trainer/methods/kernel/options.h"

namespace reachmon::trainer {

// The settings of the paper's estimators, for each command that runs one.
class KernelArguments {
 public:
  std::vector<Argument> After(std::vector<Argument> arguments) {
    arguments.insert(arguments.end(),
                     {Argument("--sigma", &options_.sigma,
                               "The kernel's bandwidth, in the data's units "
                               "(default: by cross-validation)")
                          .Range(1e-30, 1e30),
                      Argument("--lambda", &options_.lambda,
                               "The kernel's lambda, as in G + lambda M I "
                               "(default: by cross-validation)")
                          .Range(1e-15, 1e15),
                      Argument("--normalize", &normalize_,
                               "Divide the kernel's weights by their sum")
                          .OneOf({"auto", "yes", "no"})});
    return arguments;
  }

  KernelOptions Options(uint64_t seed) const {
    KernelOptions options = options_;
    options.seed = seed;
    if (normalize_ != "auto") options.normalize = normalize_ == "yes";
    return options;
  }

 private:
  KernelOptions options_;
  std::string normalize_ = "auto";
};

}  // namespace reachmon::trainer
