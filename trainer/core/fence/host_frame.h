#pragma once

#include <array>
#include <vector>

#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

// Two numbers, in the order of a model's axes.
using Pair = std::array<double, 2>;

// A vehicle's own frame, at one state.
struct Bearing {
  // Metres along the model's axes, as metres along the frame's.
  Pair Turned(const Pair& vector) const {
    return {axis[0] * vector[0] + axis[1] * vector[1],
            axis[0] * vector[1] - axis[1] * vector[0]};
  }
  // The metres to another position, along the model's axes, and back.
  Pair OffsetTo(const Pair& other) const;
  Pair PositionAt(const Pair& offset) const {
    return {position[0] + offset[0] / scale[0],
            position[1] + offset[1] / scale[1]};
  }

  Pair position;
  Pair scale;  // The metres to a unit of each.
  Pair axis;
  bool on_globe;
  bool directed;  // Otherwise nothing in the state has a direction.
};

// One of the two ways that a vehicle may go.
struct Branch {
  double weight;
  // In metres from the vehicle, along the model's axes, and starting with it.
  std::vector<Pair> nodes;
};

// Reads finite states as the runtime does. The model must outlive it.
class HostFrame {
 public:
  explicit HostFrame(const HostModel& model)
      : model_(model), path_(model.proto().path()) {}

  bool has_height() const { return path_.place_size() == 3; }
  bool on_globe() const { return path_.units() != schema::Path::METRES; }

  Pair PositionOf(const double* state) const {
    return {state[path_.place(0)], state[path_.place(1)]};
  }
  Pair VelocityOf(const double* state) const {
    return {state[path_.terms(1)], state[path_.terms(2)]};
  }
  double HeightOf(const double* state) const {
    return has_height() ? state[path_.place(2)] : 0;
  }

  // `z` is null, or takes the coordinates.
  Bearing BearingOf(const double* state, float* z = nullptr) const;
  // None where the model has no answer.
  std::vector<Branch> Predict(const double* state, int steps_left) const;

 private:
  const HostModel& model_;
  const schema::Path& path_;
};

}  // namespace reachmon::trainer
