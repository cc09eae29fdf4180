// The commands, on a model with a frame.
#include <cmath>
#include <filesystem>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "gmock/gmock.h"
#include "tests/end_to_end/validation/fixture.h"
#include "tests/support/path_models.h"
#include "tests/support/piloted.h"

namespace reachmon::test {
namespace {

class Fences : public Validation {
 protected:
  void WriteFlights(const char* name, int flights, uint64_t seed) {
    const Piloted& vehicle = PilotedVehicle("multicopter");
    trainer::Rng rng(seed);
    std::string log = absl::StrCat(
        "episode,t,", absl::StrJoin(vehicle.Problem().state(), ","), "\n");
    for (int flight = 0; flight < flights; ++flight) {
      PilotedState state = vehicle.Draw(rng);
      state[0] = state[1] = 0;
      for (int step = 0; step < 300; ++step, vehicle.step(state, rng))
        absl::StrAppendFormat(&log, "%d,%.1f,%s\n", flight, step * kPilotedStep,
                              absl::StrJoin(state, ","));
    }
    workspace_.Write(name, log);
  }

  void Train() {
    WriteFlights("train.csv", 30, 1);
    WriteFlights("new.csv", 8, 2);
    workspace_.Write("problem", PilotedVehicle("multicopter").problem +
                                    R"( kind: STAY_SAFE horizon: 15
                                        log { time: "t" step_seconds: 0.2 })");
    Succeed("reachmon train problem train.csv -o model.pb --effort 0.3");
  }

  void UseStraightModel(const std::string& frame = kLevelFrame) {
    workspace_.Write("model.pb", trainer::SealModel(StraightPathModel(frame)));
  }
};

TEST_F(Fences, EvalGivesTheClearanceAndTheZone) {
  UseStraightModel();
  workspace_.Write("fence", R"(
      inside { name: "yard, north" polygon { x: [0, 90, 90, 0] y: [0, 0, 60, 60] } }
      outside { circle { x: 30 y: 20 radius: 8 } }
      ceiling: 45)");
  workspace_.Write("states.csv",
                   "x,y,vx,vy,z\n80,40,4,0,9\n30,22,0,0,9\n60,30,0,0,47\n"
                   "nan,0,0,0,0\n");
  const std::string out =
      Succeed("reachmon eval model.pb states.csv --fence fence");
  EXPECT_THAT(CsvColumn(out, "status"),
              testing::ElementsAre("ok", "unsafe", "unsafe", "invalid_state"));
  EXPECT_THAT(out, testing::HasSubstr(",10,\"yard, north\","));
  EXPECT_THAT(out, testing::HasSubstr(",-6,outside 1,"));
  // It stops two spreads short of the wall.
  EXPECT_NEAR(CsvNumbers(out, "probability")[0], 1 / (1 + std::exp(-2)), 0.01);

  const Outcome without = workspace_.Shell("reachmon eval model.pb states.csv");
  EXPECT_EQ(without.exit_code, 2);
  EXPECT_THAT(without.err, testing::HasSubstr("--fence"));
}

TEST_F(Fences, TheSharedFilesGiveOneField) {
  const std::string folder = SourcePath("../shared/cases/fence-files/");
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << folder << " is absent";
  UseStraightModel(R"(state: ["lat", "lon", "u", "v"]
      frame { latitude: "lat" longitude: "lon" vector { name: ["u", "v"] } })");
  workspace_.Write("states.csv",
                   "lat,lon,u,v\n10.0015,20.0005,0,0\n10.0015,20.0015,0,0\n"
                   "10.0005,20.0005,0,0\n");
  for (const std::string form : {"plan", "waypoints", "geojson"}) {
    EXPECT_THAT(
        CsvColumn(Succeed(absl::StrCat("reachmon eval model.pb states.csv ",
                                       "--zones inside --fence '", folder, "f.",
                                       form, "'")),
                  "status"),
        testing::ElementsAre("ok", "unsafe", form == "plan" ? "unsafe" : "ok"));
  }
}

TEST_F(Fences, DrawnFencesGiveEvidenceWithoutABreach) {
  Train();
  const std::string line = "reachmon validate model.pb new.csv --fences 400";
  const std::string scores = Succeed(line + " --report report.html");
  EXPECT_EQ(Succeed(line), scores);
  EXPECT_NE(Succeed(line + " --seed 2"), scores);
  for (const char* rule : {"quiet_constant_velocity", "quiet_sora"})
    EXPECT_GT(CsvNumbers(scores, "quiet_model").back(),
              CsvNumbers(scores, rule).back());
  EXPECT_LE(CsvNumbers(scores, "crossing_at_99").back(), 0.01);
  EXPECT_THAT(ExpectSoundReport(), testing::HasSubstr("SORA"));

  const std::string certificate = Succeed(
      "reachmon certify model.pb new.csv --risk 0.05 --confidence 0.9 "
      "--fence-size 80 -o certified.pb");
  EXPECT_LT(CsvNumbers(certificate, "threshold")[0], 1);
  EXPECT_THAT(Succeed("reachmon inspect certified.pb"),
              testing::HasSubstr("80 m"));

  workspace_.Write("fence",
                   R"(inside { name: "<b>pen" circle { radius: 60 } })");
  const std::string watched =
      Succeed("reachmon watch model.pb new.csv --fence fence --threshold 0.99");
  const std::vector<double> clearance = CsvNumbers(watched, "clearance");
  const std::vector<double> fallback = CsvNumbers(watched, "fallback");
  int crossings = 0;
  for (size_t i = 5; i < clearance.size(); ++i) {
    if (clearance[i] >= 0 || clearance[i - 1] < 0) continue;
    ++crossings;
    EXPECT_EQ(fallback[i - 5], 1) << i;
  }
  EXPECT_GE(crossings, 3);
  EXPECT_EQ(fallback[0], 0);
  Succeed(
      "reachmon validate model.pb new.csv --fence fence --report report.html");
  ExpectSoundReport();
}

}  // namespace
}  // namespace reachmon::test
