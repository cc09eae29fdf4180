#include <algorithm>
#include <cmath>
#include <cstdio>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "tests/end_to_end/validation/fixture.h"
#include "trainer/core/base/random.h"

namespace reachmon::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;
using trainer::Rng;
using States = std::vector<std::vector<double>>;

// The columns that `eval` prints for model.pb.
std::string Eval(const Workspace& workspace, absl::string_view header,
                 const States& states, absl::string_view flags = "") {
  std::string csv = absl::StrCat(header, "\n");
  for (const auto& state : states) csv += absl::StrJoin(state, ",") + "\n";
  workspace.Write("states.csv", csv);
  return workspace
      .Shell(absl::StrCat("reachmon eval model.pb states.csv ", flags))
      .out;
}

double ShareFlagged(const std::string& answers) {
  const std::vector<std::string> statuses = CsvColumn(answers, "status");
  return 1.0 * std::count(statuses.begin(), statuses.end(), "out_of_support") /
         statuses.size();
}

TEST_F(Validation, ScoresEachHorizonGatesABuildAndReports) {
  Prepare("integrator", "", 400);
  const Outcome scored = workspace_.Shell(
      "reachmon validate model.pb new.csv --max-brier 0.13 --report "
      "report.html --map x2,x1");
  ASSERT_EQ(scored.exit_code, 0) << scored.err;
  EXPECT_THAT(scored.err, Not(HasSubstr("warning")));
  EXPECT_THAT(CsvNumbers(scored.out, "steps"), ElementsAre(1, 2, 3, 4));
  const auto last = [&](const char* name) {
    return CsvNumbers(scored.out, name).back();
  };
  // The sets leave (4 - 1) / 2.2^2 of the sample box undecided.
  EXPECT_NEAR(last("windows"), 400 * 3 / 4.84, 30);
  EXPECT_LT(last("brier_low"), last("brier"));
  EXPECT_LT(last("brier"), last("brier_high"));
  EXPECT_LT(last("brier_high"), last("base_brier"));
  const std::string validate = "reachmon validate model.pb ";
  EXPECT_EQ(Succeed(validate + "new.csv --threads 1"), scored.out);

  EXPECT_THAT(workspace_.Read("report.html"), HasSubstr("\"x1 against x2\""));
  EXPECT_THAT(ExpectSoundReport(), HasSubstr("new.csv#399"));

  workspace_.Expect(validate + "new.csv --max-brier 0.01", 1,
                    "above the limit");
  workspace_.Expect(validate + "train.csv --report t.html", 0,
                    "was trained on");
  workspace_.Expect(validate + "train.csv", 0, "one step only");
  workspace_.Expect(validate + "train.csv --max-brier 1", 1, "--steps 1");
  workspace_.Expect(validate + "new.csv --steps 5", 2, "horizon of 4");
  workspace_.Expect(validate + "new.csv --report r --map x1,x9", 2, "\"x9\"");
  workspace_.Expect(validate + "new.csv --report model.pb", 1, "model.pb");
}

TEST_F(Validation, CertifiesAThresholdThatTheRuntimeThenApplies) {
  Prepare("integrator", "", 3000);
  const std::string certify =
      "reachmon certify --risk 0.3 --confidence 0.95 model.pb ";
  workspace_.Expect(certify + "train.csv", 1, "voids the promise");
  workspace_.Expect(
      "reachmon certify --risk 2 --confidence 0.95 model.pb new.csv", 2,
      "between 0 and 1");
  Succeed("reachmon simulate integrator --seed 3 -o table.csv");
  workspace_.Expect(certify + "table.csv", 1, "whole episodes");
  EXPECT_THAT(CsvNumbers(Succeed(certify + "table.csv --steps 1"), "episodes"),
              ElementsAre(2500));

  Succeed("reachmon simulate integrator --episodes 8 --seed 4 -o few.csv");
  const std::string few =
      Succeed("cp few.csv copy.csv && " + certify + "few.csv copy.csv");
  EXPECT_THAT(CsvColumn(few, "threshold"), ElementsAre("inf"));
  EXPECT_THAT(CsvNumbers(few, "episodes"), ElementsAre(8));
  // 0.7^8 is above 0.05, and 0.7^9 below.
  EXPECT_GE(CsvNumbers(few, "episodes_needed").at(0), 9);

  const std::string row = Succeed(certify + "new.csv -o model.pb");
  const double threshold = CsvNumbers(row, "threshold").at(0);
  ASSERT_LT(threshold, 1);
  const std::string answers = Succeed("reachmon eval model.pb new.csv");
  const std::vector<std::string> statuses = CsvColumn(answers, "status");
  const std::vector<double> accepted = CsvNumbers(answers, "accepted");
  const std::vector<double> estimates = CsvNumbers(answers, "probability");
  double starts_accepted = 0;
  for (size_t i = 0; i < statuses.size(); i += 5) {
    if (statuses[i] != "ok") continue;
    starts_accepted += accepted[i];
    EXPECT_EQ(accepted[i] == 1, estimates[i] >= threshold) << i;
  }
  EXPECT_THAT(CsvNumbers(row, "accepted"), ElementsAre(starts_accepted));
}

TEST_F(Validation, RecognisesTheTrainingDataOfUnnamedStates) {
  for (const int vehicles : {2, 200}) {
    Succeed(absl::StrFormat(
        "reachmon simulate swarm %1$s -o train.npy --problem problem && "
        "reachmon simulate swarm %1$s -o new.npy --seed 2 && "
        "reachmon train problem train.npy -o model.pb",
        absl::StrCat("--samples 200 --vehicles ", vehicles)));
    const std::string certify =
        "reachmon certify --risk 0.5 --confidence 0.9 model.pb ";
    workspace_.Expect(certify + "train.npy", 1, "voids the promise");
    Succeed(certify + "new.npy");
    Succeed("reachmon validate model.pb new.npy --report report.html");
  }
}

TEST_F(Validation, JudgesABestOfModelOnlyOnEpisodesFlownByItsChoices) {
  Prepare("controlled-integrator", "--samples 1000", 200);
  const std::string validate = "reachmon validate model.pb ";
  const std::string certify =
      "reachmon certify --risk 0.3 --confidence 0.9 -o model.pb model.pb ";
  workspace_.Expect(validate + "new.csv", 0, "not those of");
  workspace_.Expect(validate + "new.csv --max-brier 1", 1, "not flown under");
  workspace_.Expect(certify + "new.csv", 1, "not those of");

  Rng rng(1);
  States states(400);
  for (auto& state : states) state = {rng.Uniform(-1, 1), rng.Uniform(-1, 1)};
  std::string log = "episode,x1,x2,u\n";
  const auto horizon =
      CsvNumbers(Succeed(validate + "new.csv"), "steps").size();
  for (int left = static_cast<int>(horizon); left >= 0; --left) {
    const std::vector<double> inputs =
        CsvNumbers(Eval(workspace_, "x1,x2", states,
                        absl::StrCat("--steps ", std::max(1, left))),
                   "u");
    for (size_t i = 0; i < states.size(); ++i) {
      std::vector<double>& x = states[i];
      absl::StrAppend(&log, i, ",", x[0], ",", x[1], ",", inputs.at(i), "\n");
      x[0] += 0.25 * x[1] + 0.03125 * inputs[i] + 0.1 * rng.Normal();
      x[1] += 0.25 * inputs[i] + 0.1 * rng.Normal();
    }
  }
  workspace_.Write("flown.csv", log);
  Succeed(certify + "flown.csv");
  Succeed(validate + "flown.csv --report report.html --max-brier 0.2");
  EXPECT_THAT(ExpectSoundReport(),
              AllOf(HasSubstr("best candidate"), HasSubstr("certified: ")));
}

TEST_F(Validation, ReportsHostileNamesAnAngleATubeAndAConstant) {
  const std::string hostile = "</svg><img src=x onerror=f>";
  workspace_.Write("problem", absl::StrFormat(R"(
      state: ["still", "%1$s"] angle: "%1$s" kind: STAY_SAFE horizon: 3
      safe { bound { name: "%1$s" min: 1 max: 5.3 } }
      safe { from_step: 2 bound { name: "%1$s" min: 1.5 max: 4.8 } })",
                                              hostile));
  Rng rng(1);
  for (const char* file : {"train.csv", "<b>new.csv"}) {
    std::string log = absl::StrCat("episode,still,", hostile, "\n");
    for (int episode = 0; episode < 30; ++episode) {
      double angle = rng.Uniform(-3, 3);
      for (int step = 0; step < 30; ++step, angle += 0.3 * rng.Normal()) {
        absl::StrAppend(&log, "<script>", episode, ",5400000,", angle, "\n");
      }
    }
    workspace_.Write(file, log);
  }
  Succeed("reachmon train problem train.csv -o '<b>.pb' --features 16");
  const std::string validate =
      "reachmon validate '<b>.pb' '<b>new.csv' --report report.html";
  Succeed(validate);
  EXPECT_THAT(
      ExpectSoundReport(),
      AllOf(HasSubstr("&lt;img src=x onerror=f&gt;"),
            HasSubstr("&lt;b&gt;new.csv#&lt;script&gt;7"),
            HasSubstr("sets change with the step"), HasSubstr("steps left")));
  Succeed(absl::StrCat(validate, " --map 'still,", hostile, "'"));
  ExpectSoundReport();
}

// A position follows its setpoint. Of the other states one is uniform and one
// skewed.
TEST_F(Validation, FlagsStatesUnlikeTheDataAndFewLikeIt) {
  Rng rng(1);
  const auto draw = [&] {
    const double setpoint = rng.Uniform(-1, 1);
    return std::vector<double>{setpoint + 0.05 * rng.Normal(), setpoint,
                               rng.Uniform(500, 1500),
                               -std::log(1 - rng.Uniform())};
  };
  std::vector<double> low = draw();
  std::vector<double> high = low;
  std::string table = "x,goal,a,b,x_next,goal_next,a_next,b_next\n";
  for (int i = 0; i < 1000; ++i) {
    const std::vector<double> state = draw();
    for (size_t j = 0; j < state.size(); ++j) {
      low[j] = std::min(low[j], state[j]);
      high[j] = std::max(high[j], state[j]);
    }
    absl::StrAppend(&table, absl::StrJoin(state, ","), ",");
    absl::StrAppend(&table, absl::StrJoin(draw(), ","), "\n");
  }
  workspace_.Write("train.csv", table);
  workspace_.Write("problem", R"(state: ["x", "goal", "a", "b"] horizon: 1
      kind: TERMINAL_HITTING target { bound { name: "x" min: 0 } })");
  Succeed("reachmon train problem train.csv -o model.pb --features 16");

  States fresh;
  States beyond;
  States unlike;
  for (int i = 0; i < 4000; ++i) {
    fresh.push_back(draw());
    const int j = i % 4;
    const double reach = (high[j] - low[j]) / 2;
    beyond.emplace_back(draw())[j] =
        i % 8 < 4 ? low[j] - reach : high[j] + reach;
    std::vector<double>& apart = unlike.emplace_back(draw());
    apart[0] = apart[1] + (apart[1] > 0 ? -0.5 : 0.5);
  }
  const auto flagged = [&](const char* name, const States& states) {
    const double share = ShareFlagged(Eval(workspace_, "x,goal,a,b", states));
    std::printf("%s: %.4f flagged\n", name, share);
    return share;
  };
  EXPECT_LE(flagged("fresh", fresh), 0.02);
  EXPECT_GE(flagged("half a range beyond", beyond), 0.99);
  EXPECT_GE(flagged("jointly unlike", unlike), 0.99);
}

// A window is a kept row inside the fence with ten kept steps after it, and
// succeeds if all ten are inside. A step is two rows, 0.08 to 0.12 s apart.
struct FlightWindows {
  void Add(const std::string& flight, const std::string& answers) {
    const std::vector<double> t = CsvNumbers(flight, "t");
    const std::vector<double> x = CsvNumbers(flight, "px");
    const std::vector<double> y = CsvNumbers(flight, "py");
    const std::vector<double> z = CsvNumbers(flight, "pz");
    const std::vector<double> goal_z = CsvNumbers(flight, "sp_ctrltarget_z");
    const std::vector<double> estimates = CsvNumbers(answers, "probability");
    const auto inside = [&](size_t i) {
      return std::abs(x[i]) <= 0.9 && std::abs(y[i]) <= 0.9;
    };
    for (size_t i = 0; i + 20 < t.size(); ++i) {
      bool whole = inside(i);
      bool success = true;
      for (size_t j = i; j <= i + 20; ++j) {
        whole &= z[j] >= 0.5 && goal_z[j] >= 0.5;
        if (j == i || (j - i) % 2 != 0) continue;
        whole &= std::abs(t[j] - t[j - 2] - 0.1) <= 0.02;
        success &= inside(j);
      }
      if (!whole) continue;
      ++count;
      squared_error += std::pow(estimates[i] - (success ? 1 : 0), 2);
    }
  }

  double count = 0;
  double squared_error = 0;
};

TEST_F(Validation, ScoresEveryWindowOfTheRealFlightsAndSupportsThem) {
  const std::string flights = SharedData("flights");
  if (flights.empty()) GTEST_SKIP() << "needs the recorded flights";
  Succeed(absl::StrCat("ln -s '", flights, "' flights"));
  Succeed(
      "reachmon train flights/geofence.textproto flights/*rep1.csv -o "
      "model.pb");
  const std::string scores = Succeed(
      "reachmon validate model.pb flights/*rep2.csv --report report.html "
      "--max-out-of-support 0.05");
  FlightWindows windows;
  for (const absl::string_view file : absl::StrSplit(
           Succeed("ls flights/*rep2.csv"), '\n', absl::SkipEmpty())) {
    windows.Add(workspace_.Read(file),
                Succeed(absl::StrCat("reachmon eval model.pb ", file)));
  }
  EXPECT_EQ(CsvNumbers(scores, "windows").back(), windows.count);
  EXPECT_NEAR(CsvNumbers(scores, "brier").back(),
              windows.squared_error / windows.count, 1e-5);
  EXPECT_LE(CsvNumbers(scores, "brier").back(), 0.046);
  EXPECT_LE(CsvNumbers(scores, "out_of_support").back(), 0.05);
  EXPECT_THAT(ExpectSoundReport(), HasSubstr("B8_star_fast_rep2.csv"));
  const std::string certified = Succeed(
      "reachmon certify model.pb flights/*rep2.csv --per-episode --risk 0.1 "
      "--warning 3");
  EXPECT_LE(CsvNumbers(certified, "alarm_share")[0], 0.3);

  // Hovering on one side of the room, with the setpoint there or on the other.
  const char* header = "px,py,vx,vy,roll,pitch,sp_ctrltarget_x,sp_ctrltarget_y";
  for (const double side : {-0.6, 0.6}) {
    EXPECT_THAT(CsvColumn(Eval(workspace_, header,
                               {{side, 0, 0, 0, 0, 0, side, 0},
                                {side, 0, 0, 0, 0, 0, -side, 0},
                                {0, side, 0, 0, 0, 0, 0, -side}}),
                          "status"),
                ElementsAre("ok", "out_of_support", "out_of_support"));
  }
}

}  // namespace
}  // namespace reachmon::test
