#pragma once

#include "schema/model.pb.h"
#include "trainer/methods/path/examples.h"

namespace reachmon::trainer {

// How the vehicle moves over one step, in its frame before that step: a row of
// schema::Drift's numbers for each of the `kept` examples.
Matrix StepMotions(const HostFrame& frame, const Dataset& data,
                   const Examples& examples, const std::vector<Index>& kept);

// Fits those, and their spreads, as straight functions of z.
schema::Drift FitPathDrift(const Dataset& data, const Examples& examples,
                           const std::vector<Index>& kept,
                           const Matrix& motions);

}  // namespace reachmon::trainer
