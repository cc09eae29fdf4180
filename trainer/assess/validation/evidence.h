#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "absl/status/status.h"
#include "absl/types/span.h"
#include "trainer/assess/validation/fenced_logs.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/core/outcomes/windows.h"

namespace reachmon::trainer {

// Whether a window counts in the scores.
inline bool IsScored(Outcome outcome) {
  return outcome != Outcome::kUnknown && outcome != Outcome::kDecided;
}

// Whether the learned function, and not the sets, gave this estimate.
inline bool IsLearned(const Estimate& estimate) {
  return estimate.status == Status::kOk ||
         estimate.status == Status::kOutOfSupport;
}

// A model beside the data that it is to be judged on. Both must outlive it.
// Const calls are thread-safe.
class Evidence {
 public:
  // For a model without a frame.
  Evidence(const HostModel& model, const Dataset& data)
      : Evidence(model, data, nullptr) {}
  // For any model. `as_trials` is as in FencedLogs::Make().
  static absl::StatusOr<std::unique_ptr<Evidence>> Gather(
      const HostModel& model, const Dataset& data, const FenceChoice& choice,
      bool as_trials);
  Evidence(const Evidence&) = delete;
  Evidence& operator=(const Evidence&) = delete;

  const HostModel& model() const { return model_; }
  const schema::Problem& problem() const { return model_.proto().problem(); }
  // With fences, it is theirs.
  const Dataset& data() const { return data_; }
  // Null for a model without a frame.
  const FencedLogs* fences() const { return fences_.get(); }
  const Goal& goal() const { return goal_; }
  int horizon() const { return goal_.horizon(); }
  // The rows before this one came from transition tables.
  Index table_rows() const {
    return data_.episodes.empty() ? data_.size() : data_.episodes[0].begin;
  }

  // Whether the policy's input depends on the steps left. An episode is then
  // one run of the policy from step 0, and each row has just one window: the
  // one that ends with the run.
  bool is_timed() const { return is_timed_; }

  // The outcome of the window of `steps_left` steps that starts at `row`.
  Outcome At(Index row, int steps_left) const {
    if (is_timed_ && step_[row] != horizon() - steps_left) {
      return Outcome::kUnknown;
    }
    return windows_.At(row, steps_left);
  }

  const Windows& windows() const { return windows_; }
  void WarnOfWaysOut(Reporter& reporter) const {
    trainer::WarnOfWaysOut(data_, windows_.ways_out(),
                           "each counts as a violation", reporter);
  }

  // Names the first row that the model recognises from its training.
  std::optional<std::string> FindTrainingData() const;

  // With no deadline, only logs will do.
  absl::Status CheckShowsEndings() const;

  // Whether a logged input in that window is not the policy's.
  bool Departs(Index row, int steps_left) const;
  // The share of the inputs that matter which are not the policy's. It is zero
  // for a model of the data's own policy.
  double departing_share() const { return departing_share_; }

  // The runtime's estimate at one of the data's states.
  Estimate Evaluate(const double* state, int steps_left) const;
  // The same at scattered states.
  std::vector<Estimate> Evaluate(absl::Span<const double* const> states,
                                 int steps_left) const;

 private:
  Evidence(const HostModel& model, const Dataset& data,
           std::unique_ptr<FencedLogs> fences);
  void CompareInputs();

  const HostModel& model_;
  const Dataset& logs_;  // As they were given.
  std::unique_ptr<FencedLogs> fences_;
  const Dataset& data_;
  Goal goal_;
  Windows windows_;
  bool is_timed_ = false;
  // For each row, if the model has a policy: its step in a run, and whether its
  // input is another than the policy's.
  std::vector<int> step_;
  std::vector<char> departs_;
  double departing_share_ = 0;
};

// Up to this departing_share(), the data counts as flown under the policy.
inline constexpr double kMostDeparting = 0.02;

}  // namespace reachmon::trainer
