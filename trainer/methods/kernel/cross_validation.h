#pragma once

#include <functional>
#include <memory>

#include "absl/status/statusor.h"
#include "trainer/core/base/reporter.h"
#include "trainer/methods/kernel/embedding.h"
#include "trainer/methods/kernel/options.h"
#include "trainer/methods/kernel/recursion.h"

namespace reachmon::trainer {

struct KernelSettings {
  double sigma = 0;  // In the units of the sample's points.
  double ridge = 0;  // lambda M.
  bool normalize = false;
};

using EmbeddingFactory = std::function<std::unique_ptr<Embedding>(
    const Matrix& points, double sigma)>;

// Fills in what `options` leaves out, on at most `most_rows` of the sample. A
// trial recursion gives value functions like those that will be regressed, and
// the settings with the least held-out squared error on them win.
absl::StatusOr<KernelSettings> ChooseSettings(const EmbeddedSample& sample,
                                              const KernelOptions& options,
                                              const EmbeddingFactory& factory,
                                              Index most_rows,
                                              Reporter& reporter);

// Warns of settings under which the estimates mean little: a kernel too narrow
// to reach from one sample to the next, or a ridge that shrinks them all.
void WarnOfSettings(const EmbeddedSample& sample,
                    const KernelSettings& settings, Reporter& reporter);

}  // namespace reachmon::trainer
