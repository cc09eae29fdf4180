// The on-board monitor; see docs/reference/runtime.md.
//
//   // 6 states, up to 128 features and up to 5 steps.
//   static reachmon::Monitor<6, 128, 5> monitor;
//
//   if (monitor.Load(bytes) != reachmon::LoadStatus::kOk) RefuseToArm();
//   if (!monitor.Evaluate(state).AtLeast(0.99f)) Hover();
//
// Nothing here allocates, throws, recurses or blocks. Const calls are
// reentrant. Load() must not overlap another call on the same monitor.
#pragma once

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <type_traits>

#include "absl/types/span.h"
#include "reachmon/estimate.h"
#include "reachmon/internal/engine.h"
#include "reachmon/internal/fixed_size.h"

namespace reachmon {

namespace internal {
template <typename Memory>
class BasicGuard;
}  // namespace internal

// A model file whose sizes are known at compile time. `reachmon export` writes
// one.
template <int kStates, int kFeatures, int kHorizon, size_t kStorageBytes>
struct EmbeddedModel {
  absl::Span<const uint8_t> bytes;
};

// Checks a model file and, if it is sound, sets the storage that it needs.
LoadStatus MeasureStorage(absl::Span<const uint8_t> file, size_t& bytes);

// The queries of Monitor and DynamicMonitor.
//
// A State is anything contiguous that holds floats or doubles: an array, a span
// or an Eigen vector. Doubles keep their precision far from zero, but are slow
// on a single-precision FPU. A `workspace` needs workspace_size() floats, which
// is none for most models; concurrent calls each need their own.
template <typename Derived, int kFixedStates = 0>
class MonitorQueries {
 public:
  // The probability of success with `steps_left` steps to go, from 0 to
  // horizon(). For a best-of model it is that of the best candidate.
  template <typename State = std::initializer_list<float>>
  Estimate Evaluate(const State& state, int steps_left = kFullHorizon,
                    absl::Span<float> workspace = {}) const {
    return internal::Evaluate(model(), Ask(state, steps_left, workspace));
  }

  // Sets estimates[h - 1] to the estimate for h steps left, for up to horizon()
  // of them. Returns kOk, kNotLoaded or kBadArgument.
  template <typename State = std::initializer_list<float>>
  Status Profile(const State& state, absl::Span<Estimate> estimates,
                 absl::Span<float> workspace = {}) const {
    return internal::Profile(model(), Ask(state, kFullHorizon, workspace),
                             estimates);
  }

  // Evaluates one state for each of `estimates`; `rows` holds them end to end.
  // Returns kOk, kNotLoaded or kBadArgument.
  template <typename Rows>
  Status EvaluateBatch(const Rows& rows, absl::Span<Estimate> estimates,
                       int steps_left = kFullHorizon,
                       absl::Span<float> workspace = {}) const {
    return internal::EvaluateBatch(
        model(), AskRows(rows, steps_left, workspace), estimates);
  }

  // For a model with a frame, which answers no other query: the probability of
  // staying inside `fence`. It is kBadArgument if the fence is not set, is in
  // other units than the model, or has heights or motion that the model cannot
  // judge; and for floats that are degrees, or over 65 km from zero.
  template <typename State = std::initializer_list<float>>
  FenceEstimate Check(const DynamicFence& fence, const State& state,
                      const FenceQuery& query = {}) const {
    const reachmon_fence_query asked = {query.steps_left, query.threshold,
                                        query.age};
    return internal::Check(model(), internal::FenceAccess::StateOf(fence),
                           Ask(state, query.steps_left, {}).state, &asked);
  }

  // For a best-of model: the safest candidate in support, or the safest of all
  // if none is. `each` is empty, or takes an estimate for every candidate.
  template <typename State = std::initializer_list<float>>
  Decision Best(const State& state, int steps_left = kFullHorizon,
                absl::Span<Estimate> each = {},
                absl::Span<float> workspace = {}) const {
    return internal::Decide(model(), Ask(state, steps_left, workspace),
                            {/*filter=*/false, 0, {}, each});
  }

  // For a best-of model: the pilot's input if it is AtLeast(threshold), else
  // the nearest candidate that is, else Best().
  template <typename State = std::initializer_list<float>>
  Decision Filter(const State& state, absl::Span<const float> pilot,
                  float threshold, int steps_left = kFullHorizon,
                  absl::Span<float> workspace = {}) const {
    return internal::Decide(model(), Ask(state, steps_left, workspace),
                            {/*filter=*/true, threshold, pilot, {}});
  }

  // The same for a temporary, such as {u}, which the decision then copies.
  template <typename State = std::initializer_list<float>,
            typename Pilot = std::initializer_list<float>,
            typename = std::enable_if_t<internal::kIsTemporaryInput<Pilot>>>
  Decision Filter(const State& state, Pilot&& pilot, float threshold,
                  int steps_left = kFullHorizon,
                  absl::Span<float> workspace = {}) const {
    absl::Span<const float> view = pilot;
    if (view.size() > internal::Input::kCapacity) view = {};  // It is refused.
    Decision decision = Filter(state, view, threshold, steps_left, workspace);
    if (decision.kept) decision.input.Hold();
    return decision;
  }

  // The sizes are zero until a model is loaded.
  bool loaded() const { return states() != 0; }
  int states() const { return internal::SizesOf(model()).states; }
  int inputs() const { return internal::SizesOf(model()).inputs; }
  int horizon() const { return internal::SizesOf(model()).horizon; }
  int candidates() const { return internal::SizesOf(model()).candidates; }
  size_t workspace_size() const { return internal::SizesOf(model()).workspace; }
  // Empty unless 0 <= index < candidates().
  absl::Span<const float> candidate(int index) const {
    return internal::Candidate(model(), index);
  }

 private:
  template <typename Memory>
  friend class internal::BasicGuard;

  const internal::Model& model() const {
    return *static_cast<const Derived*>(this)->head();
  }

  template <typename State>
  static auto Ask(const State& state, int steps_left,
                  absl::Span<float> workspace) {
    constexpr int kSize = internal::kFixedSize<State>;
    static_assert(kFixedStates == 0 || kSize <= 0 || kSize == kFixedStates,
                  "the state's size is not the monitor's");
    return AskRows(state, steps_left, workspace);
  }

  template <typename State>
  static auto AskRows(const State& state, int steps_left,
                      absl::Span<float> workspace) {
    using Scalar = std::decay_t<decltype(*std::data(state))>;
    static_assert(
        std::is_same_v<Scalar, float> || std::is_same_v<Scalar, double>,
        "a state holds floats or doubles");
    return internal::Query<Scalar>{
        {std::data(state), static_cast<size_t>(std::size(state))},
        steps_left,
        workspace};
  }
};

// A monitor that contains its storage, and so is meant to be static. It takes a
// model of exactly kStates states, at most kFeatures features and at most
// kHorizon steps. The default storage suits plain sets without inputs or
// angles; `reachmon inspect` and `reachmon export` give the exact size.
template <int kStates, int kFeatures, int kHorizon,
          size_t kStorageBytes =
              internal::DefaultStorageBytes(kStates, kFeatures, kHorizon)>
class Monitor
    : public MonitorQueries<
          Monitor<kStates, kFeatures, kHorizon, kStorageBytes>, kStates> {
  static_assert(kStates > 0 && kFeatures > 0 && kHorizon > 0 &&
                kStorageBytes > internal::kHeadBytes);

 public:
  // Copies what it needs from `file`, which may have any alignment. A failure
  // leaves the previous model in place.
  [[nodiscard]] LoadStatus Load(absl::Span<const uint8_t> file) {
    return internal::Load(file, storage_,
                          {kStorageBytes, kStates, kFeatures, kHorizon});
  }

  template <int kItsStates, int kItsFeatures, int kItsHorizon, size_t kItsBytes>
  [[nodiscard]] LoadStatus Load(
      const EmbeddedModel<kItsStates, kItsFeatures, kItsHorizon, kItsBytes>&
          file) {
    static_assert(kItsStates == kStates, "the model has another state count");
    static_assert(kItsFeatures <= kFeatures, "the model has too many features");
    static_assert(kItsHorizon <= kHorizon, "the model's horizon is too long");
    static_assert(kItsBytes <= kStorageBytes, "the model needs more storage");
    return Load(file.bytes);
  }

 private:
  friend MonitorQueries<Monitor, kStates>;
  const internal::Model* head() const {
    return internal::HeadOf(storage_, kStorageBytes);
  }

  alignas(internal::kCacheLine) unsigned char storage_[kStorageBytes] = {};
};

// A monitor for a model of any size, on storage that the caller owns. The
// storage must outlive it and be aligned to 4 bytes; 64 is faster with SIMD. It
// may have any type, and is the monitor's alone.
class DynamicMonitor : public MonitorQueries<DynamicMonitor> {
 public:
  constexpr DynamicMonitor() = default;
  DynamicMonitor(void* storage, size_t bytes)
      : storage_(storage),
        bytes_(bytes),
        head_(internal::Clear(storage, bytes)) {}

  // As Monitor::Load().
  [[nodiscard]] LoadStatus Load(absl::Span<const uint8_t> file) {
    return internal::Load(file, storage_, {bytes_});
  }

 private:
  friend MonitorQueries<DynamicMonitor>;
  const internal::Model* head() const { return head_; }

  void* storage_ = nullptr;
  size_t bytes_ = 0;
  const internal::Model* head_ = &internal::kNoModel;
};

}  // namespace reachmon
