#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "reachmon/guard.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/fence/host_fence.h"
#include "trainer/io/table/table_source.h"

namespace reachmon::trainer {

struct WatchOptions {
  // Both are the certificate's unless they are given.
  std::optional<double> threshold;
  std::optional<int> steps;
  bool use_lower = false;
  int hold_steps = static_cast<int>(GuardOptions().hold_steps);
  bool latch = false;
  const HostFence* fence = nullptr;  // For a model with a frame.
  bool advisory_drift = false;
};

struct WatchedStep {
  std::string episode;
  int64_t row;  // Of its file, from 1.
  double time;  // Since the episode began.
  GuardResult result;
  FenceRoom room;  // With a fence.
};
using StepSink = absl::FunctionRef<absl::Status(const WatchedStep&)>;

// Streams logs through the on-board guard, afresh for each episode.
absl::Status Watch(const HostModel& model, const TableSources& logs,
                   const WatchOptions& options, StepSink sink,
                   Reporter& reporter);

}  // namespace reachmon::trainer
