#include "examples/mission/quadrotor.h"

#include <Eigen/Geometry>

namespace mission {
namespace {

using Eigen::Vector3d;

// What the controller believes, in kg and m.
constexpr double kMass = 1;
constexpr double kArm = 0.15;
constexpr double kTorquePerThrust = 0.02;
constexpr double kGravity = 9.81;
constexpr double kHeight = 20;

// MuJoCo's axes are north, west and up.
Vector3d Flipped(const Vector3d& v) { return {v.x(), -v.y(), -v.z()}; }

Vector2d AtMost(double length, const Vector2d& v) {
  return v * std::min(1.0, length / (v.norm() + 1e-9));
}

}  // namespace

Quadrotor::Quadrotor(const mjModel& model, Rng weather)
    : model_(mj_copyModel(nullptr, &model), mj_deleteModel),
      data_(mj_makeData(model_.get()), mj_deleteData),
      weather_(weather) {
  const double speed = weather_.Uniform(0, 6);
  wind_ = speed * Towards(weather_.Uniform(0, 2 * M_PI));
  std::fill_n(data_->act, model_->na, kMass * kGravity / 4);
}

Motion Quadrotor::motion() const {
  return {Flipped(Vector3d::Map(data_->qpos)),
          Flipped(Vector3d::Map(data_->qvel))};
}

void Quadrotor::Fly(const Vector2d& wanted) {
  constexpr double kMostAcceleration = 5;  // A tilt of 27 degrees.
  for (double& gust : gust_) gust = Wander(gust, 2, weather_);
  Vector3d::Map(model_->opt.wind) =
      Flipped(Vector3d(wind_.x(), wind_.y(), 0) +
              gust_.cwiseProduct(Vector3d(1.5, 1.5, 0.5)));
  const double timestep = model_->opt.timestep;
  for (int64_t i = std::lround(kTick / timestep); i > 0; --i) {
    const auto [position, velocity] = motion();
    const Vector2d miss = wanted - velocity.head<2>();
    trim_ = AtMost(3, trim_ + 0.4 * timestep * AtMost(1, miss));
    const Vector2d push = AtMost(kMostAcceleration, 1.8 * miss + trim_);
    const double sink = -6 * (kHeight + position.z()) - 4 * velocity.z();
    SetMotors(Flipped({push.x(), push.y(), sink}));
    mj_step(model_.get(), data_.get());
  }
}

// Tilts the thrust towards the acceleration, and holds the heading.
void Quadrotor::SetMotors(const Vector3d& acceleration) {
  const Eigen::Matrix3d attitude =
      Eigen::Quaterniond(data_->qpos[3], data_->qpos[4], data_->qpos[5],
                         data_->qpos[6])
          .toRotationMatrix();
  const Vector3d force = kMass * (acceleration + kGravity * Vector3d::UnitZ());
  Vector3d turn =
      Vector3d::UnitZ().cross(attitude.transpose() * force.normalized());
  turn.z() = -0.1 * std::atan2(attitude(1, 0), attitude(0, 0));
  const Vector3d torque =
      0.8 * turn -
      Vector3d(0.14, 0.14, 0.05).cwiseProduct(Vector3d::Map(data_->qvel + 3));
  const double thrust = force.dot(attitude.col(2));
  // The signs of each rotor's x and y.
  constexpr double kCorners[4][2] = {{1, 1}, {-1, 1}, {-1, -1}, {1, -1}};
  for (int i = 0; i < 4; ++i) {
    const auto [x, y] = kCorners[i];
    data_->ctrl[i] = (thrust + (y * torque.x() - x * torque.y()) / kArm +
                      x * y * torque.z() / kTorquePerThrust) /
                     4;
  }
}

}  // namespace mission
