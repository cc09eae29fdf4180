#include "vehicle.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

namespace fence {
namespace {

using Eigen::Vector3d;

// What the controller believes, in kg and m.
constexpr double kMass = 1;
constexpr double kArm = 0.15;
constexpr double kTorquePerThrust = 0.02;
constexpr double kGravity = 9.81;
constexpr double kHeight = 2;

double GoalOf(double whim) { return -1.1 + 0.8 * std::tanh(whim); }

Eigen::Matrix3d Attitude(const mjData& data) {
  return Eigen::Quaterniond(data.qpos[3], data.qpos[4], data.qpos[5],
                            data.qpos[6])
      .toRotationMatrix();
}

}  // namespace

Vehicle::Vehicle(const mjModel& model, uint64_t seed)
    : model_(mj_copyModel(nullptr, &model), mj_deleteModel),
      data_(mj_makeData(model_.get()), mj_deleteData),
      random_(seed) {
  data_->qpos[0] = GoalOf(whim_);
  // Starts at other heights teach the model how the vehicle climbs and sinks.
  data_->qpos[2] = kHeight + 0.25 * normal_(random_);
  data_->qvel[2] = 0.25 * normal_(random_);
  std::fill_n(data_->act, model_->na, kMass * kGravity / 4);
}

State Vehicle::state() const {
  const double values[] = {
      data_->qpos[0], data_->qvel[0], -std::asin(Attitude(*data_)(2, 0)),
      data_->qvel[4], GoalOf(whim_),  data_->qpos[2],
      data_->qvel[2]};
  State state;
  std::copy(std::begin(values), std::end(values), state.begin());
  return state;
}

void Vehicle::Step(bool fallback) {
  constexpr double kGustSeconds = 1;
  constexpr double kWhimSeconds = 3;
  const Vector3d gust_speeds(3.5, 2, 1);
  for (double& gust : gust_) gust = Wander(gust, kGustSeconds);
  Vector3d::Map(model_->opt.wind) = gust_.cwiseProduct(gust_speeds);
  for (int64_t i = std::lround(kStepSeconds / model_->opt.timestep); i > 0;
       --i) {
    SetMotors(WantedAcceleration(fallback));
    mj_step(model_.get(), data_.get());
  }
  whim_ = Wander(whim_, kWhimSeconds);
}

void Vehicle::AddPayload(double kilograms) {
  model_->body_mass[1] += kilograms;
  // This overwrites the data that it is given.
  const decltype(data_) scratch(mj_makeData(model_.get()), mj_deleteData);
  mj_setConst(model_.get(), scratch.get());
}

Vector3d Vehicle::WantedAcceleration(bool fallback) const {
  const Vector3d miss =
      Vector3d(GoalOf(whim_), 0, kHeight) - Vector3d::Map(data_->qpos);
  const Vector3d velocity = Vector3d::Map(data_->qvel);
  Vector3d wanted = miss.cwiseProduct(Vector3d(2, 2, 6)) -
                    velocity.cwiseProduct(Vector3d(1.4, 2, 4));
  if (fallback)
    wanted.x() =
        4 * (std::clamp(-1.2 - data_->qpos[0], -0.6, 0.6) - velocity.x());
  const double most = fallback ? 7 : 3;
  wanted.x() = std::clamp(wanted.x(), -most, most);
  return wanted;
}

// Tilts the thrust towards the acceleration, and holds the heading.
void Vehicle::SetMotors(const Vector3d& acceleration) {
  const Eigen::Matrix3d attitude = Attitude(*data_);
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

double Vehicle::Wander(double value, double seconds) {
  const double kept = std::exp(-kStepSeconds / seconds);
  return kept * value + std::sqrt(1 - kept * kept) * normal_(random_);
}

}  // namespace fence
