#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// What a fence adds to each query, in instructions.
struct FenceCost {
  int64_t Of(int polygons, int vertices, int circles) const {
    return polygon * polygons + vertex * vertices + circle * circles;
  }
  std::string Describe() const;

  int64_t polygon = 0;  // Or each run of edges, where zones unite.
  int64_t vertex = 0;
  int64_t circle = 0;
  int64_t band = 0;  // More for a zone with heights of its own.
};

// What a model costs on board. The instruction counts are upper bounds for
// float states on a Cortex-M4F.
struct OnboardCost {
  int64_t file_bytes = 0;
  int64_t ram_bytes = 0;        // Exact, and the same on every target.
  int64_t workspace_bytes = 0;  // For each concurrent call.
  // For one Evaluate(), at the dearest step.
  int64_t instructions = 0;
  int64_t set_instructions = 0;  // The part of that which tests the sets.
  int64_t constraints = 0;       // The number that those sets have.
  // For one Best() or Filter(); zero without candidates.
  int64_t decision_instructions = 0;
  // For one step of a guard, with its evaluation.
  int64_t guard_instructions = 0;
  int64_t guard_bytes = 0;
  std::optional<FenceCost> fence;  // For a model with a frame.
};

OnboardCost MeasureCost(const HostModel& model);

}  // namespace reachmon::trainer
