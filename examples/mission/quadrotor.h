#pragma once

#include <mujoco/mujoco.h>

#include <memory>

#include "examples/mission/field.h"
#include "examples/mission/stand_in/stand_in.h"

namespace mission {

inline constexpr double kTick = 0.1;  // In seconds.

// One tick of a process with unit variance that forgets in `seconds`.
inline double Wander(double value, double seconds, Rng& rng) {
  const double kept = std::exp(-kTick / seconds);
  return kept * value + std::sqrt(1 - kept * kept) * rng.Normal();
}

// A quadrotor in a steady wind with gusts, under a controller of its velocity.
class Quadrotor {
 public:
  Quadrotor(const mjModel& model, Rng weather);

  Motion motion() const;
  // Flies one tick. A hold asks for no velocity.
  void Fly(const Vector2d& wanted);

 private:
  void SetMotors(const Eigen::Vector3d& acceleration);

  std::unique_ptr<mjModel, decltype(&mj_deleteModel)> model_;
  std::unique_ptr<mjData, decltype(&mj_deleteData)> data_;
  Rng weather_;
  Vector2d wind_;
  Eigen::Vector3d gust_ = Eigen::Vector3d::Zero();
  Vector2d trim_ = Vector2d::Zero();
};

}  // namespace mission
