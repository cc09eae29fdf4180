#include "examples/mission/supervisors.h"

#include <stdexcept>

#include "absl/strings/str_format.h"
#include "examples/mission/stand_in/loop.h"

namespace mission {
namespace {

namespace companion = reachmon::companion;

struct Absent : Supervisor {
  bool Step(double /*time*/, const Motion& /*motion*/) override {
    return false;
  }
};

// What is the same for every judge that has no MAVLink.
class Remote : public Supervisor {
 public:
  explicit Remote(const Mission& mission)
      : field_(mission.field),
        down_(mission.link, mission.seed),
        up_(mission.link, mission.seed + 1) {}

  bool Step(double time, const Motion& motion) final {
    if (!up_.Receive(time).empty()) is_held_ = true;
    down_.Send({time, motion, is_held_}, time);
    for (const auto& [then, seen, was_held] : down_.Receive(time)) {
      const Vector2d position = seen.position.head<2>();
      const Vector2d velocity = seen.velocity.head<2>();
      const bool in_danger = InDanger(then, position, velocity);
      const double clearance = field_.Clearance(position);
      const bool is_wanted =
          in_danger && field_.LeastClearance(position, 2 * velocity) <
                           companion::WaveringFrom(clearance);
      if (hold_.Update({time,
                        is_wanted,
                        !in_danger,
                        clearance,
                        was_held,
                        true,
                        false,
                        {velocity.x(), velocity.y(), 0}}))
        up_.Send(0, time);
    }
    return is_held_;
  }
  void TakeBack() final { is_held_ = false; }

 protected:
  const Field& field_;

 private:
  virtual bool InDanger(double time, const Vector2d& position,
                        const Vector2d& velocity) = 0;

  Radio<std::tuple<double, Motion, bool>> down_;
  Radio<int> up_;
  companion::Hold hold_;
  bool is_held_ = false;
};

class RuleJudge : public Remote {
 public:
  RuleJudge(const Mission& mission, const Rule& rule)
      : Remote(mission), rule_(rule) {}

 private:
  bool InDanger(double /*time*/, const Vector2d& position,
                const Vector2d& velocity) override {
    const double seconds =
        rule_.seconds + velocity.norm() / (2 * rule_.braking);
    return field_.LeastClearance(position, seconds * velocity) < rule_.margin;
  }

  Rule rule_;
};

template <typename T>
T Checked(const absl::StatusOr<T>& result) {
  if (!result.ok())
    throw std::runtime_error(std::string(result.status().message()));
  return *result;
}

class GuardJudge : public Remote {
 public:
  GuardJudge(const Mission& mission, const reachmon::trainer::HostModel& model,
             double threshold, reachmon::hil::Target* target)
      : Remote(mission),
        model_(model),
        threshold_(static_cast<float>(threshold)),
        target_(target) {
    const reachmon::FenceZone zones[] = {
        {field_.corners[0].data(), field_.corners.size(), 0, false, {}, {}},
        {field_.centre.data(),
         1,
         static_cast<float>(field_.radius),
         true,
         {},
         {}}};
    const reachmon::FencePlan plan = {
        zones, field_.radius > 0 ? 2U : 1U, {}, false, REACHMON_FENCE_METRES};
    if (fence_.Set(plan).fault != REACHMON_FENCE_OK)
      throw std::runtime_error("a drawn fence was refused");
    if (target_ == nullptr) return;
    reachmon::GuardOptions options;
    options.threshold = threshold_;
    options.period = kTicksPerStep;
    if (!target_->Arm(options).ok())
      throw std::runtime_error("the target does not answer");
    Checked(target_->SetFence(plan));
  }

 private:
  static constexpr int kTicksPerStep = 2;

  bool InDanger(double time, const Vector2d& position,
                const Vector2d& velocity) override {
    const auto tick = static_cast<uint32_t>(std::lround(time / kTick));
    velocities_[tick] = velocity;
    const auto before = velocities_.find(tick - kTicksPerStep);
    if (before == velocities_.end()) return in_danger_;
    // Any further state is the time since the hold began.
    Eigen::VectorXf state = Eigen::VectorXf::Zero(model_.monitor().states());
    state.head<6>() << position.cast<float>(), velocity.cast<float>(),
        ((velocity - before->second) / (kTicksPerStep * kTick)).cast<float>();
    const reachmon::Estimate estimate =
        target_ == nullptr
            ? model_.monitor().Check(fence_, state).estimate
            : Checked(target_->CheckGuard(state, tick)).guard.estimate;
    return in_danger_ = estimate.probability < threshold_;
  }

  const reachmon::trainer::HostModel& model_;
  float threshold_;
  reachmon::hil::Target* target_;
  reachmon::Fence<16, 2> fence_;
  std::map<uint32_t, Vector2d> velocities_;
  bool in_danger_ = false;
};

class FlyJudge : public Supervisor {
 public:
  FlyJudge(const Mission& mission, const companion::LiveModel& model,
           const companion::FlightOptions& options)
      : loop_(Autopilot(), model, options, mission.link, mission.seed) {
    Autopilot().Set(SettingsFor(mission));
  }

  bool Step(double time, const Motion& motion) override {
    return loop_.Step(time, motion).is_holding;
  }
  void TakeBack() override { Autopilot().Set(R"("takeBack":true)"); }

 private:
  static StandIn& Autopilot() {
    thread_local StandIn stand_in;
    return stand_in;
  }

  Loop loop_;
};

}  // namespace

std::string SettingsFor(const Mission& mission) {
  return absl::StrFormat(R"("afresh":true,"manners":"%s",%s)",
                         mission.seed % 2 == 0 ? "px4" : "copter",
                         mission.field.Items());
}

Supervision Nobody() {
  return [](const Mission&) { return std::make_unique<Absent>(); };
}

Supervision ByRule(const Rule& rule) {
  return [rule](const Mission& mission) {
    return std::make_unique<RuleJudge>(mission, rule);
  };
}

Supervision ByGuard(const reachmon::trainer::HostModel& model, double threshold,
                    reachmon::hil::Target* target) {
  return [=, &model](const Mission& mission) {
    return std::make_unique<GuardJudge>(mission, model, threshold, target);
  };
}

Supervision ByFly(const companion::LiveModel& model, double threshold) {
  companion::FlightOptions options;
  options.judge.threshold = threshold;
  options.holds = true;
  return [options, &model](const Mission& mission) {
    return std::make_unique<FlyJudge>(mission, model, options);
  };
}

}  // namespace mission
