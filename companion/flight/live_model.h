#pragma once

#include <memory>
#include <string>
#include <vector>

#include "companion/mavlink/messages.h"
#include "reachmon/monitor.h"

namespace reachmon::companion {

// A model, with its schema::Telemetry. It is read without libprotobuf.
struct LiveModel {
  // Null, with the cause and the cure in `error`, if the model cannot be flown.
  static std::unique_ptr<LiveModel> Load(std::string_view file,
                                         std::string& error);

  bool has_frame() const { return !place.empty(); }
  bool has_height() const { return place.size() == 3; }
  double horizon_seconds() const { return monitor.horizon() * step_seconds; }

  DynamicMonitor monitor;
  std::vector<float> storage;
  float certified_threshold;  // NaN without a certificate.

  // For a model with a frame.
  std::vector<size_t> place;  // Indices of states.
  uint8_t units = 0;          // As in a FencePlan.
  bool north_first = false;

  std::vector<mavlink::Column> signals;
  size_t measured = 0;
  std::optional<mavlink::Column> time;
  double step_seconds = 0;
  std::vector<std::vector<double>> keep;
  std::vector<std::vector<double>> select;
  std::vector<uint32_t> program;  // Of the runtime's core.
};

}  // namespace reachmon::companion
