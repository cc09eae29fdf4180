#include "tests/support/piloted.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/train.h"

namespace reachmon::test {
namespace {

using trainer::Rng;

// One step of a value that returns to `mean` in `seconds`, and strays by
// `spread`.
void Wander(double& value, double mean, double seconds, double spread,
            Rng& rng) {
  const double kept = std::exp(-kPilotedStep / seconds);
  value = mean + kept * (value - mean) +
          spread * std::sqrt(1 - kept * kept) * rng.Normal();
}

void Advance(PilotedState& x, double vx, double vy) {
  x[0] += kPilotedStep * (x[2] + vx) / 2;
  x[1] += kPilotedStep * (x[3] + vy) / 2;
  x[2] = vx;
  x[3] = vy;
}

void Steer(PilotedState& x, double speed, double turn_rate) {
  const double course = std::atan2(x[3], x[2]) + kPilotedStep * turn_rate;
  Advance(x, speed * std::cos(course), speed * std::sin(course));
}

// The velocity follows a stick that wanders.
void StepMulticopter(PilotedState& x, Rng& rng) {
  const auto follow = [&](int i) {
    return x[2 + i] + kPilotedStep * (x[4 + i] - x[2 + i]) / 1.2 +
           0.05 * rng.Normal();
  };
  const double vx = follow(0);
  Advance(x, vx, follow(1));
  for (const int i : {4, 5}) Wander(x[i], 0, 8, 4, rng);
}

// The stick is not logged, and it often all but stops.
void StepHovering(PilotedState& x, Rng& rng) {
  double velocity[] = {x[2], x[3]};
  const double restless = 0.6 + 0.4 * std::min(std::hypot(x[2], x[3]), 5.0);
  for (double& value : velocity) Wander(value, 0, 6, restless, rng);
  Advance(x, velocity[0], velocity[1]);
}

// It favours left turns.
void StepFixedWing(PilotedState& x, Rng& rng) {
  double speed = std::hypot(x[2], x[3]);
  Wander(speed, 18, 5, 1.5, rng);
  Wander(x[4], 0.08, 4, 0.16, rng);
  Steer(x, speed, x[4]);
}

// It stops and goes, and steers less at speed.
void StepCar(PilotedState& x, Rng& rng) {
  double speed = std::hypot(x[2], x[3]);
  Wander(x[6], 0.15 * (5 - speed), 2, 0.8, rng);
  speed = std::max(0.0, speed + kPilotedStep * x[6]);
  Wander(x[5], 0, 2.5, 0.15, rng);
  x[4] = std::remainder(
      x[4] + kPilotedStep * speed * std::tan(x[5]) / (2.7 + 0.4 * speed),
      2 * trainer::kPi);
  Advance(x, speed * std::cos(x[4]), speed * std::sin(x[4]));
}

// It goes where it heads, and where the current takes it.
void StepBoat(PilotedState& x, Rng& rng) {
  double speed = std::hypot(x[2] - x[6], x[3] - x[7]);
  Wander(speed, 3, 6, 0.7, rng);
  Wander(x[5], 0, 3, 0.2, rng);
  x[4] = std::remainder(x[4] + kPilotedStep * x[5], 2 * trainer::kPi);
  for (const int i : {6, 7}) Wander(x[i], 0, 20, 1, rng);
  Advance(x, speed * std::cos(x[4]) + x[6], speed * std::sin(x[4]) + x[7]);
}

// At any moment it may begin a hard turn, to either side.
void StepEitherWay(PilotedState& x, Rng& rng) {
  double speed = std::hypot(x[2], x[3]);
  Wander(speed, 8, 5, 0.8, rng);
  if (rng.Uniform() < 0.06)
    x[4] = x[4] != 0 ? 0 : std::copysign(0.5, rng.Normal());
  Steer(x, speed, x[4] + 0.05 * rng.Normal());
}

// It flies to a waypoint, and then gets another.
void StepMission(PilotedState& x, Rng& rng) {
  if (std::hypot(x[4] - x[0], x[5] - x[1]) < 2) {
    for (const int i : {4, 5}) x[i] += 35 * rng.Normal();
  }
  const double distance = std::hypot(x[4] - x[0], x[5] - x[1]);
  const auto follow = [&](int i) {
    const double wanted =
        std::min(6.0, 0.6 * distance) * (x[4 + i] - x[i]) / distance;
    return x[2 + i] + kPilotedStep * (wanted - x[2 + i]) / 0.8 +
           0.15 * rng.Normal();
  };
  const double vx = follow(0);
  Advance(x, vx, follow(1));
}

std::string WithFrame(const char* states, const char* frame) {
  return absl::StrCat(
      R"(state: ["x", "y", "vx", "vy")", states,
      R"(] frame { position: ["x", "y"] vector { name: ["vx", "vy"] } )", frame,
      " }");
}

}  // namespace

const std::vector<Piloted>& PilotedVehicles() {
  static const std::vector<Piloted> vehicles = {
      {"multicopter",
       WithFrame(R"(, "sx", "sy")", R"(vector { name: ["sx", "sy"] })"),
       {0, 0, 0, 0, 0, 0},
       StepMulticopter},
      {"hovering", WithFrame("", ""), {0, 0, 0, 0}, StepHovering},
      {"fixed wing",
       WithFrame(R"(, "turn")", ""),
       {0, 0, 18, 0, 0},
       StepFixedWing},
      {"car",
       WithFrame(R"(, "yaw", "steer", "push")", R"(heading: "yaw")"),
       {0, 0, 5, 0, 0, 0, 0},
       StepCar},
      {"boat",
       WithFrame(R"(, "yaw", "turn", "cx", "cy")",
                 R"(heading: "yaw" vector { name: ["cx", "cy"] })"),
       {0, 0, 3, 0, 0, 0, 0, 0},
       StepBoat},
      {"either way",
       WithFrame(R"(, "turn")", ""),
       {0, 0, 8, 0, 0},
       StepEitherWay},
      {"mission",
       WithFrame(R"(, "gx", "gy")", R"(point { name: ["gx", "gy"] })"),
       {0, 0, 0, 0, 0, 0},
       StepMission}};
  return vehicles;
}

const Piloted& PilotedVehicle(const std::string& name) {
  const std::vector<Piloted>& all = PilotedVehicles();
  return all.at(
      std::find_if(all.begin(), all.end(),
                   [&](const Piloted& one) { return one.name == name; }) -
      all.begin());
}

schema::Problem Piloted::Problem() const {
  return trainer::ParseProblem(
             absl::StrCat(
                 problem, " kind: STAY_SAFE horizon: ", kPilotedHorizon,
                 R"( log { time: "t" step_seconds: )", kPilotedStep, " }"),
             name)
      .value();
}

PilotedState Piloted::Draw(Rng& rng) const {
  PilotedState state = start;
  for (auto left = 200 + rng.Below(200); left > 0; --left) step(state, rng);
  return state;
}

trainer::Dataset Piloted::Fly(int rows, Rng& rng) const {
  constexpr int kRowsInFlight = 500;
  const auto size = static_cast<trainer::Index>(start.size());
  trainer::Dataset data;
  data.state.resize(rows, size);
  data.next.resize(rows, size);
  data.input.resize(rows, 0);
  for (int begin = 0; begin < rows; begin += kRowsInFlight) {
    const int end = std::min(rows, begin + kRowsInFlight);
    const auto number = static_cast<int>(data.episodes.size());
    data.episodes.push_back(
        {absl::StrCat("flight ", number), begin, end, number});
    PilotedState state = Draw(rng);
    for (int row = begin; row < end; ++row) {
      data.state.row(row) = trainer::RowVector::Map(state.data(), size);
      step(state, rng);
      data.next.row(row) = trainer::RowVector::Map(state.data(), size);
      data.successor.push_back(row + 1 < end ? row + 1 : -1);
      data.time.push_back(kPilotedStep * (row - begin));
    }
  }
  return data;
}

trainer::HostModel TrainPiloted(const Piloted& vehicle, int rows, uint64_t seed,
                                double effort) {
  Rng rng(seed);
  trainer::Reporter reporter;
  trainer::TrainOptions options;
  options.seed = seed;
  options.effort = effort;
  return trainer::HostModel::FromProto(trainer::Train(vehicle.Problem(),
                                                      vehicle.Fly(rows, rng),
                                                      options, reporter)
                                           .value())
      .value();
}

}  // namespace reachmon::test
