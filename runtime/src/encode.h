// From a state and an input to z, and whether the data covered z. As in sets.h,
// number i of lane l is at [i * kLanes + l].
#pragma once

#include "inline.h"
#include "reachmon/internal/layout.h"
#include "reachmon/internal/projection.h"
#include "reachmon/internal/scalar.h"
#include "reachmon/internal/sets.h"

namespace reachmon::internal {

// Out of line, so that its arguments do not add to the frame of a query.
template <typename Scalar>
[[gnu::noinline]] void EncodeProjected(const Model& model, const Scalar* x,
                                       float* z) {
  Project(x, model.At<float>(model.origin), model.states,
          uint64_t{model.seed[1]} << 32 | model.seed[0], model.projected, z);
}

template <int kLanes, typename Scalar>
void EncodeUnprojected(const Model& model, const Scalar* __restrict x,
                       float* __restrict z) {
  const auto* origin = model.At<float>(model.origin);
  for (size_t i = 0; i < model.states; ++i) {
    for (int l = 0; l < kLanes; ++l) {
      z[i * kLanes + l] = Offset(x[i * kLanes + l], origin[i]);
    }
  }
  for (size_t a = 0; a < model.angle_count; ++a) {
    const size_t i = model.At<uint32_t>(model.angles)[a];
    for (int l = 0; l < kLanes; ++l) {
      const Scalar turns =
          x[i * kLanes + l] * static_cast<Scalar>(kTurnsPerRadian);
      // TestRanges() finds a NaN meaningless.
      const uint32_t nan_bits =
          Abs(turns) < static_cast<Scalar>(kMaxTurns) ? 0 : UINT32_MAX;
      z[i * kLanes + l] =
          BitCast<float>(BitCast<uint32_t>(CosineOfTurns(turns)) | nan_bits);
      z[(model.states + a) * kLanes + l] = CosineOfTurns(turns - Scalar{0.25});
    }
  }
}

// Writes the state's part of z. Only a single lane can be projected.
template <int kLanes, typename Scalar>
REACHMON_FRAMELESS void EncodeState(const Model& model, const Scalar* x,
                                    float* z) {
  if (kLanes == 1 && model.projected != 0) return EncodeProjected(model, x, z);
  EncodeUnprojected<kLanes>(model, x, z);
}

// Writes the input's part of z, the same for each lane.
template <int kLanes>
void EncodeInput(const Model& model, const float* input, float* z) {
  const float* origin = model.At<float>(model.origin) + model.states;
  z += size_t{model.coordinates - model.inputs} * kLanes;
  for (size_t i = 0; i < model.inputs; ++i) {
    for (int l = 0; l < kLanes; ++l) z[i * kLanes + l] = input[i] - origin[i];
  }
}

// Writes the input's part of z under the model's own policy.
template <int kLanes, typename Scalar>
void EncodeLaw(const Model& model, const Scalar* x, uint32_t step, float* z) {
  const auto* origin = model.At<float>(model.origin);
  const uint32_t law_bytes = sizeof(Law) + model.states * sizeof(float);
  uint32_t at =
      model.laws + (model.law_count == 1 ? 0 : step) * model.inputs * law_bytes;
  z += size_t{model.coordinates - model.inputs} * kLanes;
  for (size_t i = 0; i < model.inputs; ++i, at += law_bytes) {
    const Law law = *model.At<Law>(at);
    const auto* gain = model.At<float>(at + sizeof(Law));
    float input[kLanes];
    for (int l = 0; l < kLanes; ++l) input[l] = law.offset;
    for (size_t j = 0; j < model.states; ++j) {
      for (int l = 0; l < kLanes; ++l) {
        input[l] += gain[j] * Offset(x[j * kLanes + l], origin[j]);
      }
    }
    const float center = origin[model.states + i];
    for (int l = 0; l < kLanes; ++l) {
      z[i * kLanes + l] = Clamp(input[l], law.min, law.max) - center;
    }
  }
}

// `supported` is whether z is within the data's bounds, and `meaningful`
// whether it is finite and every phase is below kMaxTurns.
template <int kLanes>
void TestRanges(const Model& model, const float* z, Flags<kLanes>& supported,
                Flags<kLanes>& meaningful) {
  float reach[kLanes];
  Flags<kLanes> inside;
  for (int l = 0; l < kLanes; ++l) {
    inside[l] = 1;
    reach[l] = model.max_phase;
  }
  const auto* ranges = model.At<Range>(model.ranges);
  for (size_t j = 0; j < model.coordinates; ++j) {
    const Range& range = ranges[j];
    for (int l = 0; l < kLanes; ++l) {
      const float value = z[j * kLanes + l];
      inside[l] = KeepWithin(inside[l], value, range.lower, range.upper);
      reach[l] += Abs(value) * range.max_frequency;
    }
  }
  for (int l = 0; l < kLanes; ++l) {
    supported[l] = inside[l];
    meaningful[l] = Magnitude(reach[l]) < Magnitude(kMaxTurns);
  }
}

}  // namespace reachmon::internal
