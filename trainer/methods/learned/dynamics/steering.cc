#include "trainer/methods/learned/dynamics/steering.h"

#include <limits>

#include "trainer/core/base/limits.h"
#include "trainer/methods/learned/dynamics/learned_system.h"

namespace reachmon::trainer {
namespace {

// It becomes part of the learned values.
class FixedSteering : public Steering {
 public:
  explicit FixedSteering(const LearnedSystem& system) : system_(system) {}

  void Steer(const RiskNetwork& /*network*/, int steps_left,
             const double* states, Panel& points) const override {
    const Coordinates& coordinates = system_.coordinates;
    double state[kMaxNamedStates];
    double input[kMaxInputs];
    for (int l = 0; l < kLanes; ++l) {
      for (int j = 0; j < coordinates.states(); ++j)
        state[j] = states[j * kLanes + l];
      system_.policy.Input(system_.goal.StepAt(steps_left), state, input);
      for (int i = 0; i < coordinates.inputs(); ++i)
        points[1 + coordinates.state_size() + i][l] =
            system_.InputPoint(i, input[i]);
    }
  }

 private:
  const LearnedSystem& system_;
};

// Chooses among best_of's candidates as the runtime will: the safest in
// support, or the safest of all if none is. A rollout then shows what the
// model's choices achieve, and not a maximum of noisy estimates, which would be
// optimistic.
class GreedySteering : public Steering {
 public:
  explicit GreedySteering(const LearnedSystem& system)
      : system_(system),
        candidates_(system.policy.candidates()),
        candidate_points_(MatrixF::NullaryExpr(
            candidates_.cols(), candidates_.rows(), [&](Index input, Index c) {
              return system.InputPoint(static_cast<int>(input),
                                       candidates_(c, input));
            })) {}

  void Steer(const RiskNetwork& network, int steps_left,
             const double* /*states*/, Panel& points) const override {
    int chosen[kLanes];
    Search(network, steps_left, points, chosen);
  }

  void Choose(const RiskNetwork& network, int steps_left,
              Matrix& starts) const override {
    const MatrixF points = system_.Points(starts);
    int chosen[kLanes];
    for (Index i = 0; i < starts.rows(); ++i) {
      if (i % kLanes == 0) {
        Panel block = BlockOfPoints(points, i);
        Search(network, steps_left, block, chosen);
      }
      starts.row(i).tail(candidates_.cols()) =
          candidates_.row(chosen[i % kLanes]);
    }
  }

  absl::Status WriteTo(const LearnedSystem& system,
                       schema::Model& model) const override {
    system.coordinates.WriteTo(model);
    return system.policy.WriteTo(system.coordinates, model);
  }

 private:
  // Steers, and writes each lane's candidate to `chosen`.
  void Search(const RiskNetwork& network, int steps_left, Panel& points,
              int* chosen) const;

  const LearnedSystem& system_;
  const Matrix& candidates_;
  const MatrixF candidate_points_;  // A row for each input.
};

void GreedySteering::Search(const RiskNetwork& network, int steps_left,
                            Panel& points, int* chosen) const {
  const auto write = [&](const int* lanes) {
    for (int i = 0; i < candidates_.cols(); ++i) {
      float* const row = points[1 + system_.coordinates.state_size() + i];
      const float* const values = candidate_points_.row(i).data();
      for (int l = 0; l < kLanes; ++l) row[l] = values[lanes[l]];
    }
  };
  float least[kLanes];
  float best_supported[kLanes] = {};
  int tried[kLanes];
  const auto weigh = [&] {
    write(tried);
    float supported[kLanes];
    std::fill_n(supported, kLanes, 1.0F);
    system_.domain.answered_points().Restrict(points, supported);
    const float* const odds = network.Odds(points, {steps_left})[0];
    for (int l = 0; l < kLanes; ++l) {
      const bool better =
          (supported[l] > best_supported[l]) |
          ((supported[l] == best_supported[l]) & (odds[l] < least[l]));
      least[l] = better ? odds[l] : least[l];
      chosen[l] = better ? tried[l] : chosen[l];
      best_supported[l] = std::max(best_supported[l], supported[l]);
    }
  };
  std::fill_n(least, kLanes, std::numeric_limits<float>::infinity());
  std::fill_n(chosen, kLanes, 0);
  for (const int candidate : system_.menu.spread) {
    std::fill_n(tried, kLanes, candidate);
    weigh();
  }
  int centers[kLanes];
  std::copy_n(chosen, kLanes, centers);
  for (const auto neighbour : system_.menu.neighbours.colwise()) {
    for (int l = 0; l < kLanes; ++l) tried[l] = neighbour[centers[l]];
    weigh();
  }
  write(chosen);
}

}  // namespace

std::unique_ptr<Steering> Steering::Create(const LearnedSystem& system) {
  if (system.policy.is_best_of())
    return std::make_unique<GreedySteering>(system);
  if (system.policy.is_fixed()) return std::make_unique<FixedSteering>(system);
  return std::make_unique<Steering>();
}

absl::Status Steering::WriteTo(const LearnedSystem& system,
                               schema::Model& model) const {
  system.coordinates.WriteTo(model);
  model.set_inputs(0);
  model.mutable_origin()->Truncate(system.coordinates.states());
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
