// Tells whether a vehicle still moves as it did in the data. Each state's error
// of prediction, in units of its noise, feeds three of Page's cumulative sums:
// for a push up, for a push down, and for more noise.
#pragma once

#include <algorithm>

#include "encode.h"
#include "heads.h"
#include "links.h"
#include "reachmon/internal/drift_sums.h"
#include "reachmon/internal/guard_state.h"

namespace reachmon::internal {

inline bool TellsDrift(const Model& model) {
  return model.link == Link::kProduct && ProductOf(model).drift_weights != 0;
}

// A view of a guard's floats, for a model that TellsDrift().
class DriftDetector {
 public:
  DriftDetector(const Model& model, float* memory)
      : model_(model),
        product_(ProductOf(model)),
        tests_(model.At<DriftTest>(product_.drift_tests)),
        last_(memory),
        z_(last_ + model.states),
        errors_(z_ + size_t{2} * model.states),
        sums_(errors_ + model.states) {}

  void Clear() { std::fill_n(sums_, kDriftSums * model_.states, 0.0f); }

  template <typename Scalar>
  void Remember(const Scalar* x) {
    EncodeUnprojected<1>(model_, x, z_);
    for (size_t j = 0; j < model_.states; ++j) last_[j] = Centered(x, j);
  }

  // Takes the state that is one step after the remembered one. Noise may
  // linger, so an error counts only beside the one before it.
  template <typename Scalar>
  [[gnu::noinline]] void Compare(const Scalar* x, const float* input,
                                 bool has_error) {
    const uint32_t width = product_.drift_width;
    const auto* weights = model_.At<float>(product_.drift_weights);
    float first[kMaxDriftWidth];
    float hidden[kMaxDriftWidth];
    for (uint32_t i = 0; i < width; ++i)
      first[i] = Ramp(TakeRow(weights, input));
    for (uint32_t i = 0; i < width; ++i) {
      const float bias = *weights++;
      hidden[i] = Ramp(bias + TakeDot(weights, first, width));
    }
    const auto* angles = model_.At<uint32_t>(model_.angles);
    const uint32_t* angles_end = angles + model_.angle_count;
    for (size_t j = 0; j < model_.states; ++j) {
      float miss = Centered(x, j) - last_[j] - TakeRow(weights, input);
      miss -= TakeDot(weights, hidden, width);
      if (angles != angles_end && *angles == j) {
        constexpr auto kTurns = static_cast<float>(kTurnsPerRadian);
        miss = Wrap<float>(miss * kTurns) / kTurns;
        ++angles;
      }
      float log_spread = TakeRow(weights, input);
      log_spread += TakeDot(weights, hidden, width);
      const DriftTest& test = tests_[j];
      log_spread =
          Clamp(log_spread, test.least_log_spread, test.most_log_spread);
      const float ratio = miss * OddsOf(log_spread);
      const float error = IsFinite(ratio)
                              ? Clamp(ratio, -kLargestError, kLargestError)
                              : kLargestError;
      if (has_error) Add(j, error - test.lingering * errors_[j]);
      errors_[j] = error;
    }
  }

  // As a step without any error would.
  void Fade() {
    for (size_t j = 0; j < model_.states; ++j) Add(j, 0);
  }

  bool Drifts() const {
    bool drifts = false;
    for (size_t j = 0; j < model_.states; ++j) {
      for (size_t k = 0; k < kDriftSums; ++k) {
        drifts |= sums_[j * kDriftSums + k] > LimitOf(tests_[j], k);
      }
    }
    return drifts;
  }

 private:
  static constexpr float kLargestError = 1000;

  static float Ramp(float x) {
    const float slope = Clamp((x + 1) / 2, 0, 1);
    return slope * (x + 1 - slope);
  }

  [[gnu::noinline]] static float TakeDot(const float*& weights,
                                         const float* values, size_t size) {
    const float* row = weights;
    weights += size;
    float sum = 0;
    for (size_t i = 0; i < size; ++i) sum += row[i] * values[i];
    return sum;
  }

  // The next row of weights, times v.
  float TakeRow(const float*& weights, const float* input) const {
    float sum = *weights++;
    sum += TakeDot(weights, z_, model_.states + model_.angle_count);
    return sum + TakeDot(weights, input, product_.drift_inputs);
  }

  template <typename Scalar>
  float Centered(const Scalar* x, size_t j) const {
    return Offset(x[j], model_.At<float>(model_.origin)[j]);
  }

  void Add(size_t j, float error) {
    AddToSums(tests_[j], error, sums_ + j * kDriftSums);
  }

  const Model& model_;
  const Product& product_;
  const DriftTest* tests_;
  float* last_;
  float* z_;
  float* errors_;
  float* sums_;
  static_assert(4 + kDriftSums == REACHMON_GUARD_FLOATS_PER_STATE);
};

}  // namespace reachmon::internal
