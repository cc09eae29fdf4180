#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "trainer/core/base/reporter.h"
#include "trainer/methods/kernel/exact.h"
#include "trainer/reference/systems/system.h"

namespace reachmon::trainer {

// A swarm's transitions, in a .npy file in $TMPDIR. The file has no name, so
// its gigabytes are freed however the process ends.
class SwarmSample {
 public:
  static absl::StatusOr<SwarmSample> Simulate(const System& swarm,
                                              uint64_t seed,
                                              Reporter& reporter);

  SwarmSample(SwarmSample&& other) noexcept;
  SwarmSample& operator=(SwarmSample&&) = delete;
  ~SwarmSample();

  std::string path() const;

  // Reads every number once, on every thread: the least that training could do.
  absl::StatusOr<double> ReadAndSum() const;

  // The exact kernel's one-step estimates for formations, in which every
  // vehicle has the state in a row of `vehicles`. The sets must leave them
  // undecided.
  absl::StatusOr<Vector> ExactEstimates(const schema::Problem& problem,
                                        const Matrix& vehicles,
                                        Reporter& reporter) const;

 private:
  explicit SwarmSample(int descriptor) : descriptor_(descriptor) {}

  int descriptor_;
};

}  // namespace reachmon::trainer
