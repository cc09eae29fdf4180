// Uses all of release 1's C++ API, with headers that release 1 exported. The
// expected numbers are that release's answers.
#include <Eigen/Core>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstring>
#include <vector>

#include "best_of/exported.h"
#include "certified/exported.h"
#include "reachmon/estimate.h"
#include "reachmon/monitor.h"

namespace {

using reachmon::Decision;
using reachmon::Estimate;
using reachmon::LoadStatus;
using reachmon::Status;

int failures = 0;

void Expect(bool holds, int line) {
  if (!holds) std::printf("line %d failed\n", line);
  failures += holds ? 0 : 1;
}
#define EXPECT(condition) Expect(condition, __LINE__)

bool Is(Estimate estimate, float probability) {
  return estimate.status == Status::kOk &&
         std::abs(estimate.probability - probability) < 1e-4f;
}

template <typename Enum, size_t kCount>
bool CountsFromZero(const std::array<Enum, kCount>& values,
                    const std::array<const char*, kCount>& names) {
  for (size_t i = 0; i < kCount; ++i) {
    if (static_cast<size_t>(values[i]) != i ||
        std::strcmp(reachmon::StatusName(values[i]), names[i]) != 0)
      return false;
  }
  return true;
}

void UseTheConstants() {
  EXPECT(CountsFromZero(
      std::array{Status::kNotLoaded, Status::kOk, Status::kReached,
                 Status::kUnsafe, Status::kOutOfSupport, Status::kInvalidState,
                 Status::kBadArgument},
      {"not_loaded", "ok", "reached", "unsafe", "out_of_support",
       "invalid_state", "bad_argument"}));
  EXPECT(CountsFromZero(
      std::array{LoadStatus::kOk, LoadStatus::kTruncated, LoadStatus::kCorrupt,
                 LoadStatus::kNewerFormat, LoadStatus::kTooLarge,
                 LoadStatus::kInconsistent, LoadStatus::kNotFinite,
                 LoadStatus::kMalformed, LoadStatus::kWrongStates,
                 LoadStatus::kBadStorage},
      {"ok", "truncated", "corrupt", "newer_format", "too_large",
       "inconsistent", "not_finite", "malformed", "wrong_states",
       "bad_storage"}));
  constexpr Estimate kSure = {1, Status::kReached, true};
  static_assert(kSure.AtLeast(1) && kSure.accepted && !Estimate().AtLeast(0));
  const Decision decision = {kSure, {}, -1, false};
  EXPECT(decision.estimate.accepted && decision.input.empty());
}

void UseAPlainModel() {
  static reachmon_model::Monitor exact;
  static reachmon::Monitor<6, 128, 5> roomy;
  static reachmon::Monitor<5, 128, 5> other;
  const float state[6] = {0, 0, 0.6f, 0.5f, 0, 0};
  EXPECT(!exact.loaded() && exact.Evaluate(state).status == Status::kNotLoaded);
  EXPECT(exact.Load(reachmon_model::kModel) == LoadStatus::kOk);
  EXPECT(roomy.Load(reachmon_model::kModel) == LoadStatus::kOk);
  EXPECT(other.Load(reachmon_model::kModel.bytes) == LoadStatus::kWrongStates);
  EXPECT(roomy.states() == 6 && roomy.horizon() == 5 && roomy.inputs() == 0 &&
         roomy.workspace_size() == 0);

  EXPECT(Is(exact.Evaluate(state), 0.9962612f) &&
         exact.Evaluate(state).accepted);
  EXPECT(exact.Evaluate(state, reachmon::kFullHorizon).AtLeast(0.99f));
  EXPECT(
      Is(roomy.Evaluate({0.0f, 0.0f, 0.6f, 0.5f, 0.0f, 0.0f}, 1), 0.0102055f));
  const std::array<double, 6> second = {0.7, 0.3, 0.3, 0.2, 0, 0};
  EXPECT(Is(roomy.Evaluate(second), 0.1270755f));
  const Eigen::Matrix<float, 6, 1> vector(state);
  EXPECT(Is(roomy.Evaluate(vector), 0.9962612f));

  Estimate profile[5];
  EXPECT(roomy.Profile(state, profile) == Status::kOk);
  EXPECT(Is(profile[0], 0.0102055f) && Is(profile[4], 0.9962612f));

  std::vector<double> rows;
  std::vector<Estimate> batch(70);
  for (size_t i = 0; i < batch.size(); ++i)
    rows.insert(rows.end(), second.begin(), second.end());
  EXPECT(roomy.EvaluateBatch(rows, absl::MakeSpan(batch), 5) == Status::kOk);
  EXPECT(Is(batch.front(), 0.1270755f) && Is(batch.back(), 0.1270755f));
}

void UseABestOfModel() {
  size_t bytes = 0;
  EXPECT(reachmon::MeasureStorage(steered_model_bytes, bytes) ==
         LoadStatus::kOk);
  EXPECT(bytes <= steered_model::kStorageBytes);
  alignas(4) static unsigned char storage[steered_model::kStorageBytes];
  reachmon::DynamicMonitor monitor;
  monitor = reachmon::DynamicMonitor(storage, sizeof storage);
  EXPECT(monitor.Load(steered_model_bytes) == LoadStatus::kOk);
  EXPECT(monitor.candidates() == steered_model::kCandidates &&
         monitor.candidate(4)[0] == 1);

  const float state[] = {-0.7f, 0.1f};
  std::vector<float> workspace(monitor.workspace_size());
  Estimate each[steered_model::kCandidates];
  const Decision best = monitor.Best(state, 4, each, absl::MakeSpan(workspace));
  EXPECT(Is(best.estimate, 0.8455812f) && Is(each[4], 0.8455812f));
  EXPECT(best.candidate == 4 && best.input[0] == 1 && !best.kept);

  const float pilot[] = {-0.9f};
  EXPECT(monitor.Filter(state, pilot, 0.0f).kept);
  EXPECT(monitor.Filter(state, {-0.9f}, 0.0f).kept);
  const Decision filtered =
      monitor.Filter(state, pilot, 0.99f, 4, absl::MakeSpan(workspace));
  EXPECT(!filtered.kept && filtered.candidate == 4);
}

}  // namespace

int main() {
  UseTheConstants();
  UseAPlainModel();
  UseABestOfModel();
  return failures;
}
