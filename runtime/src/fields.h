// The field numbers of schema/model.proto.
#pragma once

#include <cstdint>

namespace reachmon::internal {

// clang-format off
namespace model_field {
enum : uint32_t {
  kFormatVersion = 1, kKind = 4, kStates, kInputs, kHorizon, kFeatures, kOrigin,
  kAngles, kProjection, kFrequencies, kPhases, kCoefficients, kIntercepts,
  kLink, kDenominator, kMinDenominator, kSafe, kTarget, kSupport, kCandidates,
  kInputLaws, kCertificate, kRisks, kHeadSteps, kGains, kSlopes, kTails,
  kLeastRisk, kDrift, kChecksum = 2047,
};
}
namespace region_field { enum : uint32_t { kBase = 1, kAnyOf, kObstacles, kFromStep }; }
namespace cell_field { enum : uint32_t { kIntervals = 1, kPlanes, kQuadrics }; }
namespace interval_field { enum : uint32_t { kIndex = 1, kStride, kCount, kMin, kMax }; }
namespace plane_field { enum : uint32_t { kIndex = 1, kNormal, kMax }; }
namespace quadric_field { enum : uint32_t { kIndex = 1, kCenter, kFactor }; }
namespace support_field { enum : uint32_t { kLower = 1, kUpper, kComponents, kHoles }; }
namespace component_field { enum : uint32_t { kCenter = 1, kFactor }; }
namespace projection_field { enum : uint32_t { kCoordinates = 1, kSeed }; }
namespace law_field { enum : uint32_t { kGain = 1, kOffset, kMin, kMax }; }
namespace certificate_field { enum : uint32_t { kThreshold = 1, kSteps }; }
namespace drift_field { enum : uint32_t { kInputs = 1, kWidth, kWeights, kTests }; }
// clang-format on

}  // namespace reachmon::internal
