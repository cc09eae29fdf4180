// Computes a model's state from a vehicle's raw signals, by the formulas that
// it was trained with; see docs/reference/runtime.md.
//
//   static double memory[LANE_MODEL_DERIVER_DOUBLES(/*samples_per_step=*/1)];
//   static reachmon::Deriver deriver(memory, LANE_MODEL_STEP_MICROSECONDS);
//
//   if (deriver.Load(lane_model_bytes) != reachmon::LoadStatus::kOk) ...
//   deriver.Derive(signals, microseconds, state);
#pragma once

#include <cstdint>

#include "absl/types/span.h"
#include "reachmon/estimate.h"
#include "reachmon/internal/deriver_state.h"

namespace reachmon {

class Deriver {
 public:
  // `memory` must outlive the deriver, and is its alone. `period` is one step
  // of the model, in the unit of the samples' times.
  constexpr Deriver(absl::Span<double> memory, uint32_t period)
      : state_{memory.data(), memory.size(), period, 0, {}} {}

  // Copies the formulas from a model file, and forgets every sample. A failure
  // changes nothing. A file without formulas is kInconsistent.
  [[nodiscard]] LoadStatus Load(absl::Span<const uint8_t> file);

  // Takes the signals that were measured at `time`, which may wrap around, and
  // sets the state, and the input unless that is empty. Returns kOk;
  // kInvalidState if a signal is missing or the history is not yet full;
  // kBadArgument for a wrong size, or more samples than the memory holds; or
  // kNotLoaded. Unless it is kOk, the state is not finite, and no query accepts
  // it.
  Status Derive(absl::Span<const double> signals, uint32_t time,
                absl::Span<float> state, absl::Span<float> input = {});
  Status Derive(absl::Span<const double> signals, uint32_t time,
                absl::Span<double> state, absl::Span<float> input = {});

  // Forgets every sample.
  void Reset() { state_.history = {}; }

 private:
  reachmon_deriver_state state_;
  size_t program_doubles_ = 0;  // At the start of the memory.
};

}  // namespace reachmon
