// A vehicle that moves as it is told, with the stand-in for its autopilot.
#pragma once

#include <optional>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "examples/mission/stand_in/loop.h"
#include "gmock/gmock.h"
#include "tests/support/path_models.h"
#include "tests/support/workspace.h"
#include "trainer/core/problem/text_format.h"

namespace reachmon::companion {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using testing::SizeIs;

inline constexpr char kOnTheGlobe[] = R"(
  state: ["lat", "lon", "vn", "ve", "h"]
  frame { latitude: "lat" longitude: "lon" axes: NORTH_EAST
          vector { name: ["vn", "ve"] } height: "h" }
  column { name: "lat" formula: "GLOBAL_POSITION_INT.lat / 1e7" }
  column { name: "lon" formula: "GLOBAL_POSITION_INT.lon / 1e7" }
  column { name: "vn" formula: "GLOBAL_POSITION_INT.vx / 100" }
  column { name: "ve" formula: "GLOBAL_POSITION_INT.vy / 100" }
  column { name: "h" formula: "GLOBAL_POSITION_INT.alt / 1000" })";

inline std::string InMetres(const char* axes = "NORTH_EAST") {
  return absl::StrCat(R"text(
    state: ["LOCAL_POSITION_NED.x", "LOCAL_POSITION_NED.y", "vx", "vy"]
    column { name: "vx" formula: "rate(LOCAL_POSITION_NED.x)" }
    column { name: "vy" formula: "rate(LOCAL_POSITION_NED.y)" }
    frame {
position: ["LOCAL_POSITION_NED.x", "LOCAL_POSITION_NED.y"]
            vector {
  name:
    [ "vx", "vy" ] } axes: )text",
                      axes, "}");
}

// It looks 2 s straight ahead, and gives 0.99 where that ends 4.6 m inside.
inline std::string TelemetryModel(const std::string& frame,
                                  const char* log = R"(time: "timestamp")") {
  schema::Model model = test::StraightPathModel(frame);
  schema::Log& rules = *model.mutable_problem()->mutable_log();
  EXPECT_OK(trainer::ParseTextFormat(log, "", rules));
  rules.set_step_seconds(0.2);
  return trainer::SealModel(model);
}

// A square, 100 m each way from home.
inline constexpr char kSquare[] =
    R"("fence": [[5001, 4, 100, 100], [5001, 4, 100, -100], )"
    R"([5001, 4, -100, -100], [5001, 4, -100, 100]])";

class Flight : public testing::Test {
 protected:
  Flight() { options_.holds = true; }

  // Hovers 20 m above home until all is loaded.
  void Begin(const std::string& manners, const std::string& settings = kSquare,
             const std::string& model = TelemetryModel(kOnTheGlobe)) {
    std::string error;
    loop_.reset();
    model_ = LiveModel::Load(model, error);
    ASSERT_NE(model_, nullptr) << error;
    stand_in_.Set(absl::StrCat(R"("afresh": true, "manners": ")", manners,
                               "\",", settings));
    loop_ = std::make_unique<mission::Loop>(stand_in_, *model_, options_,
                                            radio_, seed_);
    motion_ = {{0, 0, -20}};
    log_.clear();
    Hover(5);
  }

  // In a hold it brakes, if it can.
  void Fly(double seconds, const Eigen::Vector3d& velocity) {
    for (int ticks = std::lround(10 * seconds); ticks > 0; --ticks) {
      const mission::StandIn::Answer answer =
          loop_->Step(time_ += 0.1, motion_);
      log_.insert(log_.end(), answer.log.begin(), answer.log.end());
      motion_.velocity = answer.is_holding && brakes_
                             ? Eigen::Vector3d(0.8 * motion_.velocity)
                             : velocity;
      motion_.position += 0.1 * motion_.velocity;
    }
  }
  void North(double seconds, double speed = 10) { Fly(seconds, {speed, 0, 0}); }
  void Hover(double seconds) { North(seconds, 0); }
  void Set(const std::string& settings) { stand_in_.Set(settings); }

  // The rest of each line of the autopilot's log that begins so.
  std::vector<std::string> Heard(absl::string_view start) const {
    std::vector<std::string> lines;
    for (const std::string& line : log_) {
      if (absl::StartsWith(line, start))
        lines.push_back(line.substr(start.size()));
    }
    return lines;
  }
  std::vector<std::string> Modes() const { return Heard("mode "); }
  std::string Texts() const { return absl::StrJoin(Heard("text "), "\n"); }
  std::string State() const { return loop_->report().Summary(); }
  double Clearance() const { return loop_->report().verdict.room.clearance; }
  double north() const { return motion_.position.x(); }

  FlightOptions options_;
  mission::RadioFaults radio_;
  uint64_t seed_ = 1;
  bool brakes_ = true;
  mission::StandIn stand_in_;
  std::unique_ptr<LiveModel> model_;
  std::unique_ptr<mission::Loop> loop_;
  mission::Motion motion_;
  double time_ = 0;
  std::vector<std::string> log_;
};

}  // namespace reachmon::companion
