#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trainer/core/dataset/dataset.h"
#include "trainer/core/fence/host_fence.h"

namespace reachmon::trainer {

// The fences that a model with a frame is judged in: one that is given, or else
// many that are drawn over the flights.
struct FenceChoice {
  absl::Status Validate(const schema::Model& model) const;

  const HostFence* given = nullptr;
  std::optional<int> count;
  std::optional<double> size;  // In metres across.
  std::optional<uint64_t> seed;
};

// Logs, and the fence of each episode. A drawn fence has an episode of its own,
// a pass: a few horizons of a flight, from a moment at which it is inside.
class FencedLogs {
 public:
  // With `as_trials`, each pass is a group of its own, as in a certificate.
  // Otherwise it is in its flight's. The flights and any given fence must
  // outlive the result.
  static absl::StatusOr<FencedLogs> Make(const HostModel& model,
                                         const Dataset& flights,
                                         const FenceChoice& choice,
                                         bool as_trials);

  // Each state is followed by its clearance, its fence's number and its age.
  const Dataset& data() const { return data_; }
  const HostFence& FenceOf(const double* state) const {
    return given_ != nullptr ? *given_
                             : drawn_[static_cast<size_t>(state[states_ + 1])];
  }
  double ClearanceOf(const double* state) const { return state[states_]; }
  double AgeOf(const double* state) const { return state[states_ + 2]; }

  // A model of data()'s states that has only a safe set: the fence.
  schema::Model AsSafeSet(const HostModel& model) const;

  bool is_drawn() const { return given_ == nullptr; }
  // The index among the flights of each episode.
  const std::vector<int>& flight_of() const { return flight_of_; }
  // What the evidence speaks of, in words.
  const std::string& covers() const { return covers_; }

 private:
  FencedLogs(const HostModel& model, const HostFence* given)
      : states_(model.monitor().states()), given_(given) {}

  void UseGiven(const HostModel& model, const Dataset& flights);
  absl::Status Draw(const HostModel& model, const Dataset& flights,
                    const FenceChoice& choice, bool as_trials);
  // Fills in what follows a state.
  void Extend(const HostFrame& frame, size_t fence, double age,
              double* state) const;

  int states_;
  const HostFence* given_;
  std::vector<HostFence> drawn_;
  Dataset data_;
  std::vector<int> flight_of_;
  std::string covers_;
};

}  // namespace reachmon::trainer
