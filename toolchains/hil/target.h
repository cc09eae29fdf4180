#pragma once

#include <memory>
#include <optional>

#include "reachmon/deriver.h"
#include "reachmon/guard.h"
#include "toolchains/hil/link.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::hil {

// A monitor at the far end of a link. Every answer is compared with the host
// runtime's, and is an error unless the status and the decision are the same
// and the probability and its lower bound are within 1e-5, or 1e-4 for
// standalone C and within a fence.
class Target {
 public:
  // Over all answers since the last Load().
  struct Summary {
    int answers = 0;
    float largest_difference = 0;
    uint32_t most_ticks = 0;
    int most_stack_bytes = 0;
  };

  explicit Target(Link link) : link_(std::move(link)) {}

  // Sends any bytes, and gives the target's verdict on them.
  absl::StatusOr<LoadStatus> Offer(absl::string_view file);
  // A standalone firmware must hold this model already, and pass its self-test.
  absl::Status Load(trainer::HostModel model);

  // These need a Load() first. `pilot` and `threshold` are for kFilter.
  absl::StatusOr<Reply> Ask(Operation operation, absl::Span<const float> state,
                            int steps_left = kFullHorizon,
                            absl::Span<const float> pilot = {},
                            float threshold = 0);
  // Starts the target's guard and deriver afresh.
  absl::Status Arm(const GuardOptions& options);
  // Gives it one sample.
  absl::StatusOr<GuardResult> StepGuard(absl::Span<const float> state,
                                        uint32_t time,
                                        absl::Span<const float> input = {});
  // Gives the deriver one sample, and evaluates the state that results.
  absl::StatusOr<Reply> Derive(absl::Span<const float> signals, uint32_t time);
  // For a model with a frame, in metres. The points are rounded to floats.
  absl::StatusOr<FenceVerdict> SetFence(FencePlan plan);
  absl::StatusOr<Reply> Check(absl::Span<const float> state,
                              const FenceQuery& query = {});
  absl::StatusOr<FenceGuardResult> CheckGuard(absl::Span<const float> state,
                                              uint32_t time);
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access)
  const trainer::HostModel& model() const { return *model_; }

  const Summary& summary() const { return summary_; }
  const Reply& load_cost() const { return load_cost_; }
  const Link& link() const { return link_; }

 private:
  absl::StatusOr<Reply> Send(Request request, absl::Span<const float> state,
                             absl::Span<const float> input);
  absl::Status Compare(const Reply& reply, const Decision& host,
                       absl::Span<const float> state);
  absl::Status CompareGuard(const Reply& reply, const GuardResult& host,
                            absl::Span<const float> state, uint32_t time);
  absl::Status CompareRoom(const FenceRoom& host);

  Link link_;
  float tolerance_ = 0;
  std::optional<trainer::HostModel> model_;
  std::vector<float> guard_memory_;
  DynamicGuard guard_{{}, {}};
  std::vector<double> deriver_memory_;
  Deriver deriver_{{}, 0};
  using AmpleFence = Fence<4096, 256>;
  std::unique_ptr<AmpleFence> fence_ = std::make_unique<AmpleFence>();
  Summary summary_;
  Reply load_cost_ = {};
};

Estimate EstimateOf(const Reply& reply);

}  // namespace reachmon::hil
