#pragma once

#include "trainer/core/model/model_file.h"
#include "trainer/methods/learned/labels/outcome_blend.h"

// What training measures of its own result, for the summary.
namespace reachmon::trainer {

// Of the chance of success one step on, with each row predicted by the motion
// that did not see it.
BrierScore OneStepScore(const LearnedSystem& system, uint64_t seed);

// The median `lower` of the data's states that pass 0.99, or 1 if none does.
double UsualLowerBound(const HostModel& host, const Dataset& data);

// The largest difference between the runtime's float32 answer and the network's
// in double precision, over states across the support.
double RoundingError(const LearnedSystem& system, const RiskNetwork& network,
                     const HostModel& host);

}  // namespace reachmon::trainer
