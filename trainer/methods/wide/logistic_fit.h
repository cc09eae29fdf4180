#pragma once

#include <cstdint>

#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/methods/kernel/fourier_fit.h"

namespace reachmon::trainer {

// The learned method for wide states. Their dynamics cannot be rolled out, so
// the features are fitted straight to the values at the recorded next states,
// one step of the recursion at a time, with the weight decay that scores best
// on held-out rows. Writes the model's features, coefficients, link and
// settings.
void FitLogistic(const EmbeddedSample& sample, const PointMap& map,
                 int features, int risks, uint64_t seed, Reporter& reporter,
                 schema::Model& model);

}  // namespace reachmon::trainer
