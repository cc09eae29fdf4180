#pragma once

#include <mujoco/mujoco.h>

#include <Eigen/Core>
#include <array>
#include <memory>
#include <random>

namespace fence {

inline constexpr double kStepSeconds = 0.1;

// As problem.textproto lists them.
using State = std::array<float, 7>;

// A quadrotor in gusts, whose pilot wanders near a fence at x = 0. The gusts
// and the pilot's goals depend on the seed alone.
class Vehicle {
 public:
  Vehicle(const mjModel& model, uint64_t seed);

  State state() const;
  // Flies one step. The fallback pulls away from the fence, hard.
  void Step(bool fallback);
  void AddPayload(double kilograms);

 private:
  Eigen::Vector3d WantedAcceleration(bool fallback) const;
  void SetMotors(const Eigen::Vector3d& acceleration);
  // One step of a process with unit variance that forgets in `seconds`.
  double Wander(double value, double seconds);

  std::unique_ptr<mjModel, decltype(&mj_deleteModel)> model_;
  std::unique_ptr<mjData, decltype(&mj_deleteData)> data_;
  std::mt19937_64 random_;
  std::normal_distribution<double> normal_;
  Eigen::Vector3d gust_ = Eigen::Vector3d::Zero();
  double whim_ = 0;
};

}  // namespace fence
