// Loads each input as it is and with a valid checksum, into storage of exactly
// the size that the loader asked for, and evaluates whatever is accepted.
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <vector>

#include "reachmon/deriver.h"
#include "reachmon/guard.h"

namespace reachmon {
namespace {

using File = std::vector<uint8_t>;

// A tube has an entry for each step, so a short file can ask for much.
constexpr size_t kMaxStorageBytes = 1 << 24;

void Require(bool condition) {
  if (!condition) std::abort();
}

void RequireSound(const Estimate& estimate, bool finite) {
  Require(estimate.probability >= 0 && estimate.probability <= 1);
  Require(estimate.lower >= 0 && estimate.lower <= estimate.probability);
  Require(finite || !(estimate.AtLeast(0) || estimate.accepted));
}

template <typename Scalar>
void ExerciseFence(const DynamicMonitor& monitor,
                   absl::Span<const Scalar> state, bool finite) {
  const double points[] = {-9, -9, 9, -9, 0, 9};
  const FenceZone zones[] = {{points, 3, 0, false, {}, {}},
                             {points, 1, 2, true, {}, {}}};
  Fence<4, 2> fence;
  Require(fence.Set({zones, 2, {}, false, 0}).fault == REACHMON_FENCE_OK);
  RequireSound(monitor.Check(fence, state).estimate, finite);
  std::vector<float> memory(GuardFloats(monitor.states()));
  DynamicGuard guard({/*threshold=*/0}, absl::MakeSpan(memory));
  for (uint32_t time = 0; time < 3; ++time)
    Require(guard.Check(monitor, fence, state, time).guard.fallback || finite);
}

template <typename Scalar>
void Exercise(const DynamicMonitor& monitor, Scalar value, bool finite) {
  constexpr int kRows = 33;  // A tile, and one more.
  const std::vector<Scalar> rows(kRows * monitor.states(), value);
  const absl::Span<const Scalar> state(rows.data(), monitor.states());
  std::vector<float> storage(monitor.workspace_size());
  const absl::Span<float> workspace(storage);
  RequireSound(monitor.Evaluate(state, 0, workspace), finite);

  ExerciseFence(monitor, state, finite);

  // With few heads, a short file can have any horizon.
  std::vector<Estimate> profile(std::min(monitor.horizon(), 64));
  std::vector<Estimate> batch(kRows);
  std::vector<Estimate> each(monitor.candidates());
  monitor.Profile(state, absl::MakeSpan(profile), workspace);
  monitor.EvaluateBatch(rows, absl::MakeSpan(batch), kFullHorizon, workspace);
  monitor.Best(state, 1, absl::MakeSpan(each), workspace);
  for (const auto* estimates : {&profile, &batch, &each}) {
    for (const Estimate& estimate : *estimates) RequireSound(estimate, finite);
  }
  const std::vector<float> pilot(monitor.inputs(), 0.5f);
  RequireSound(monitor.Filter(state, pilot, 0.5f, 1, workspace).estimate,
               finite);

  GuardOptions options;
  options.threshold = 0;
  std::vector<float> memory(GuardFloats(monitor.states()));
  DynamicGuard guard(options, absl::MakeSpan(memory));
  for (uint32_t time = 0; time < 3; ++time) {
    const GuardResult result =
        guard.Step(monitor, state, time, pilot, 1, workspace);
    Require(result.fallback || (finite && result.estimate.AtLeast(0)));
  }
}

void TryFormulas(const File& file) {
  std::vector<double> memory(256);
  Deriver deriver(absl::MakeSpan(memory), /*period=*/2);
  if (deriver.Load(file) != LoadStatus::kOk) return;
  for (uint32_t time = 0; time < 64; ++time) {
    const std::vector<double> signals(1 + time / 32, 0.5 * time);
    std::vector<double> state(1 + time / 16 % 2);
    const Status status = deriver.Derive(signals, time, absl::MakeSpan(state));
    Require((status == Status::kOk) ==
            std::isfinite(state.front() * 0 + state.back()));
  }
}

void Try(const File& file) {
  TryFormulas(file);
  size_t bytes = 1024;
  const LoadStatus measured = MeasureStorage(file, bytes);
  if (bytes > kMaxStorageBytes) return;
  std::vector<uint32_t> storage(bytes / sizeof(uint32_t), 0xffffffff);
  DynamicMonitor monitor(storage.data(), bytes);
  const std::vector<uint32_t> before = storage;
  Require(monitor.Load(file) == measured);
  if (measured != LoadStatus::kOk) return Require(storage == before);
  Exercise(monitor, 0.25f, true);
  Exercise(monitor, -1e38f, true);
  Exercise(monitor, 0.75, true);
  Exercise(monitor, std::numeric_limits<float>::quiet_NaN(), false);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  File file(data, data + size);
  Try(file);
  const uint32_t crc = internal::Crc32(file);
  file.insert(file.end(), {0xfd, 0x7f});  // The tag of Model.checksum.
  for (int shift = 0; shift < 32; shift += 8) file.push_back(crc >> shift);
  file.shrink_to_fit();
  Try(file);
  return 0;
}

}  // namespace reachmon
