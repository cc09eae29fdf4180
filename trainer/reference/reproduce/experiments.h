#pragma once

#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "trainer/core/base/reporter.h"
#include "trainer/reference/reproduce/options.h"

// The experiments of Thorpe, Sivaramakrishnan and Oishi, "Approximate
// Stochastic Reachability for High Dimensional Systems"; see
// docs/method/paper.md.
namespace reachmon::trainer {

// Takes each table of results as soon as it is complete.
using TableSink = absl::FunctionRef<void(const std::string&)>;

absl::Status ReproduceIntegrator(const ReproduceOptions& options,
                                 Reporter& reporter, TableSink print);
absl::Status ReproduceQuadrotor(const ReproduceOptions& options,
                                Reporter& reporter, TableSink print);
absl::Status ReproduceSwarm(const ReproduceOptions& options, Reporter& reporter,
                            TableSink print);
// Not the paper's: the control benchmarks of docs/method/accuracy.md.
absl::Status ReproduceControl(const ReproduceOptions& options,
                              Reporter& reporter, TableSink print);
// The last part of ReproduceSwarm().
absl::Status ReproduceFactoredSwarm(const ReproduceOptions& options,
                                    TableSink print);

}  // namespace reachmon::trainer
