// The field numbers of schema/model.proto. Do not edit; run
// `cmake --build build --target fields`.
#pragma once

#include <cstdint>

// clang-format off
namespace reachmon::internal {

namespace cell_field {
enum : uint32_t {
  kIntervals = 1,
  kPlanes = 2,
  kQuadrics = 3,
};
}

namespace interval_field {
enum : uint32_t {
  kIndex = 1,
  kStride = 2,
  kCount = 3,
  kMin = 4,
  kMax = 5,
};
}

namespace plane_field {
enum : uint32_t {
  kIndex = 1,
  kNormal = 2,
  kMax = 3,
};
}

namespace quadric_field {
enum : uint32_t {
  kIndex = 1,
  kCenter = 2,
  kFactor = 3,
};
}

namespace region_field {
enum : uint32_t {
  kBase = 1,
  kAnyOf = 2,
  kObstacles = 3,
  kFromStep = 4,
};
}

namespace support_field {
enum : uint32_t {
  kLower = 1,
  kUpper = 2,
  kComponents = 3,
  kHoles = 4,
};
}

namespace component_field {
enum : uint32_t {
  kCenter = 1,
  kFactor = 2,
};
}

namespace drift_field {
enum : uint32_t {
  kInputs = 1,
  kWidth = 2,
  kWeights = 3,
  kTests = 4,
  kGainLimits = 5,
};
}

namespace projection_field {
enum : uint32_t {
  kCoordinates = 1,
  kSeed = 2,
};
}

namespace input_law_field {
enum : uint32_t {
  kGain = 1,
  kOffset = 2,
  kMin = 3,
  kMax = 4,
};
}

namespace formulas_field {
enum : uint32_t {
  kSignals = 1,
  kSlots = 2,
  kCode = 3,
  kNumbers = 4,
  kRemembered = 5,
  kStates = 6,
  kInputs = 7,
};
}

namespace path_field {
enum : uint32_t {
  kUnits = 1,
  kPlace = 2,
  kTerms = 3,
  kCoordinates = 4,
  kStepSeconds = 5,
  kMargin = 6,
  kTracks = 7,
};
}

namespace telemetry_field {
enum : uint32_t {
  kSignals = 1,
  kMeasured = 2,
  kFormulas = 3,
  kKeep = 4,
  kSelect = 5,
  kTime = 6,
  kStepSeconds = 7,
  kNorthFirst = 8,
};
}

namespace gate_field {
enum : uint32_t {
  kValues = 1,
};
}

namespace provenance_field {
enum : uint32_t {
  kMethod = 1,
  kSeed = 2,
  kTransitions = 3,
  kEpisodes = 4,
  kDataHash = 5,
  kSampleHashes = 6,
  kTrainerVersion = 7,
  kSettings = 8,
  kWarnings = 9,
};
}

namespace setting_field {
enum : uint32_t {
  kName = 1,
  kValue = 2,
};
}

namespace certificate_field {
enum : uint32_t {
  kThreshold = 1,
  kSteps = 2,
  kRisk = 3,
  kConfidence = 4,
  kEpisodes = 5,
  kWarningSteps = 6,
  kCovers = 7,
  kWarningUntested = 8,
};
}

namespace model_field {
enum : uint32_t {
  kFormatVersion = 1,
  kProblem = 2,
  kProvenance = 3,
  kKind = 4,
  kStates = 5,
  kInputs = 6,
  kHorizon = 7,
  kFeatures = 8,
  kOrigin = 9,
  kAngles = 10,
  kProjection = 11,
  kFrequencies = 12,
  kPhases = 13,
  kCoefficients = 14,
  kIntercepts = 15,
  kLink = 16,
  kDenominator = 17,
  kMinDenominator = 18,
  kSafe = 19,
  kTarget = 20,
  kSupport = 21,
  kCandidates = 22,
  kInputLaws = 23,
  kCertificate = 24,
  kRisks = 25,
  kHeadSteps = 26,
  kGains = 27,
  kSlopes = 28,
  kTails = 29,
  kLeastRisk = 30,
  kDrift = 31,
  kFormulas = 32,
  kPath = 33,
  kTelemetry = 34,
  kChecksum = 2047,
};
}

}  // namespace reachmon::internal
// clang-format on
