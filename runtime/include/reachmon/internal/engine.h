// The compiled half of the runtime, which monitor.h and the C API wrap. Each
// Real is float or double.
#pragma once

#include <cstddef>
#include <cstdint>

#include "absl/types/span.h"
#include "reachmon/estimate.h"
#include "reachmon/fence.h"
#include "reachmon/internal/layout.h"

namespace reachmon::internal {

using Bytes = absl::Span<const uint8_t>;

// Stands in for storage that is null, misaligned or too small for a head.
extern const Model kNoModel;

inline bool IsAligned(const void* storage) {
  return storage != nullptr &&
         reinterpret_cast<uintptr_t>(storage) % alignof(uint32_t) == 0;
}

inline const Model* HeadOf(const void* storage, size_t bytes) {
  return IsAligned(storage) && bytes >= kHeadBytes
             ? static_cast<const Model*>(storage)
             : &kNoModel;
}

// Makes `storage` hold no model, and returns HeadOf() it.
const Model* Clear(void* storage, size_t bytes);

// What a monitor can hold.
struct Capacity {
  size_t bytes;
  uint32_t states = 0;  // Exactly this many, or zero for any.
  uint32_t features = UINT32_MAX;
  uint32_t horizon = UINT32_MAX;
};

// Writes to `storage` only if it returns kOk.
LoadStatus Load(Bytes file, void* storage, const Capacity& capacity);

// The CRC-32 of zlib, continued from `crc`.
uint32_t Crc32(Bytes bytes, uint32_t crc = 0);

// Translates an encoded schema::Region, and sets `bytes` to the size of the
// result. With null `storage` it only measures.
LoadStatus LoadRegion(Bytes encoded, uint32_t states,
                      absl::Span<const uint32_t> angles, void* storage,
                      size_t& bytes);

// All are zero until a model is loaded.
struct Sizes {
  int states;
  int inputs;
  int horizon;
  int candidates;
  size_t workspace;
};

Sizes SizesOf(const Model& model);
// Empty unless the model has that one.
absl::Span<const float> Candidate(const Model& model, int index);

template <typename Real>
struct Query {
  absl::Span<const Real> state;
  int steps_left;
  absl::Span<float> workspace;
};

template <typename Real>
Estimate Evaluate(const Model& model, const Query<Real>& query);

// Both return kOk, or the status that they gave to all of `estimates`.
template <typename Real>
Status Profile(const Model& model, const Query<Real>& query,
               absl::Span<Estimate> estimates);
template <typename Real>
Status EvaluateBatch(const Model& model, const Query<Real>& rows,
                     absl::Span<Estimate> estimates);

template <typename Real>
FenceEstimate Check(const Model& model, const reachmon_fence_state* fence,
                    absl::Span<const Real> state,
                    const reachmon_fence_query* query);

// What Best() or Filter() was asked.
struct Options {
  bool filter;
  float threshold;
  absl::Span<const float> pilot;
  absl::Span<Estimate> each;  // Empty for the filter.
};

template <typename Real>
Decision Decide(const Model& model, const Query<Real>& query,
                const Options& options);

}  // namespace reachmon::internal
