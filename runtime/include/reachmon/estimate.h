// What the monitor answers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <tuple>

#include "reachmon/internal/input.h"

namespace reachmon {

// Why Load() refused a model. The values are fixed, and shared with the C API.
enum class LoadStatus : uint8_t {
  kOk = 0,
  kTruncated = 1,     // The bytes end early, or are not a model.
  kCorrupt = 2,       // The checksum disagrees.
  kNewerFormat = 3,   // It needs a newer runtime.
  kTooLarge = 4,      // It does not fit the storage.
  kInconsistent = 5,  // Its sizes or indices disagree.
  kNotFinite = 6,     // A weight is NaN or infinite.
  kMalformed = 7,     // The checksum holds, but the encoding is invalid.
  kWrongStates = 8,   // Its state count is not the Monitor's.
  kBadStorage = 9,    // The storage is null, misaligned or holds the bytes.
};

// What a probability rests on. The values are fixed, and shared with the C API.
enum class Status : uint8_t {
  kNotLoaded = 0,
  kOk = 1,            // The learned function, among its data.
  kReached = 2,       // The sets alone: 1.
  kUnsafe = 3,        // The sets alone: 0.
  kOutOfSupport = 4,  // The learned function, far from its data.
  kInvalidState = 5,  // The state has a NaN or an infinity.
  kBadArgument = 6,   // A wrong size, steps_left, precision or option.
};

// Names in snake case, such as "out_of_support".
const char* StatusName(Status status);
const char* StatusName(LoadStatus status);

struct Estimate {
  // False whenever the probability is not to be trusted.
  constexpr bool AtLeast(float threshold) const {
    return (status == Status::kOk || status == Status::kReached) &&
           probability >= threshold;
  }

  float probability = 0;  // Always in [0, 1].
  Status status = Status::kNotLoaded;
  // AtLeast() the threshold that `reachmon certify` stored in the model. False
  // without one, and at any number of steps left but the certified one.
  bool accepted = false;
  // A cautious probability, which allows for the finite data and for the fit.
  // Its coverage is measured, not proved. It is 0 unless AtLeast() can hold,
  // and for a model that was trained without one.
  float lower = 0;

  // For `auto [probability, status, accepted] = estimate`, which stays valid
  // whatever members follow.
  template <size_t kIndex>
  constexpr auto& get() {
    return std::get<kIndex>(std::tie(probability, status, accepted));
  }
  template <size_t kIndex>
  constexpr const auto& get() const {
    return std::get<kIndex>(std::tie(probability, status, accepted));
  }
};

// An input to apply, and the estimate for applying it. It may be copied as
// bytes.
struct Decision {
  Estimate estimate;
  // It reads as, and converts to, an absl::Span<const float> into the monitor
  // or the pilot's own array. It holds a copy of a pilot's input that was a
  // temporary. It is empty if the status is kNotLoaded, kInvalidState or
  // kBadArgument.
  internal::Input input;
  int candidate = -1;  // -1 unless `input` is a candidate.
  bool kept = false;   // Whether `input` is the pilot's.
};

// As steps_left: the model's whole horizon.
inline constexpr int kFullHorizon = INT32_MAX;

}  // namespace reachmon

template <>
struct std::tuple_size<reachmon::Estimate> : std::integral_constant<size_t, 3> {
};
template <size_t kIndex>
struct std::tuple_element<kIndex, reachmon::Estimate>
    : std::tuple_element<kIndex, std::tuple<float, reachmon::Status, bool>> {};
