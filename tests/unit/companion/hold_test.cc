#include "tests/support/random_model.h"
#include "tests/unit/companion/flight.h"

namespace reachmon::companion {
namespace {

TEST_F(Flight, ByDefaultItWarnsInTimeWithoutFloodingAndCommandsNothing) {
  options_ = {};
  Begin("px4");
  EXPECT_THAT(Heard("interval GLOBAL_POSITION_INT "),
              testing::Contains("100000"));
  North(7);
  EXPECT_EQ(Texts(), "");
  EXPECT_GT(std::stod(Heard("value REACH_P ").back()), 0.99);
  North(1);
  EXPECT_THAT(Texts(),
              testing::MatchesRegex("2 reachmon: fence risk in .\\.. s"));
  North(60);
  EXPECT_THAT(Texts(), HasSubstr("outside the fence"));
  EXPECT_LE(Heard("text ").size(), 8);
  EXPECT_EQ(Heard("value REACH_P ").back(), "0");
  EXPECT_THAT(Modes(), IsEmpty());
  EXPECT_THAT(Heard("command "), IsEmpty());
  EXPECT_THAT(Heard("stray "), IsEmpty());
}

TEST_F(Flight, EachAutopilotGetsItsOwnHoldOnce) {
  for (const auto& [manners, mode] : {std::pair{"px4", "50593792"},
                                      {"copter", "17"},
                                      {"plane", "12"},
                                      {"rover", "4"}}) {
    Begin(manners);
    North(25);
    EXPECT_THAT(Modes(), ElementsAre(mode)) << manners;
    EXPECT_NEAR(north(), 83, 4);
    EXPECT_EQ(State(), "holding");
    EXPECT_THAT(Heard("text "), SizeIs(1));
  }
}

TEST_F(Flight, AChosenModeTakesThePlaceOfTheUsualOne) {
  options_.hold_mode = 16;
  Begin("copter");
  North(8);
  EXPECT_THAT(Modes(), ElementsAre("16"));
  EXPECT_EQ(State(), "holding");
}

TEST_F(Flight, AHoldThatDoesNotHappenIsRetriedAndCalledOut) {
  for (const char* temper : {"ignores", "lies"}) {
    Begin("px4", absl::StrCat(kSquare, R"(, "temper": ")", temper, "\""));
    North(12);
    EXPECT_GE(Modes().size(), 3) << temper;
    EXPECT_THAT(Texts(), HasSubstr("1 reachmon: HOLD FAILED"));
  }
}

TEST_F(Flight, AVehicleThatFliesOnInItsHoldIsCalledOut) {
  brakes_ = false;
  Begin("copter");
  North(11);
  EXPECT_THAT(Texts(), HasSubstr("HOLD FAILED"));
}

TEST_F(Flight, APlaneNeedNotStopButMustTurn) {
  brakes_ = false;
  Begin("plane");
  North(8);
  for (int i = 0; i < 100; ++i)
    Fly(0.2, {10 * std::cos(i / 8.0), 10 * std::sin(i / 8.0), 0});
  EXPECT_EQ(State(), "holding");
  EXPECT_THAT(Texts(), Not(HasSubstr("FAILED")));
  Begin("plane");
  North(20);
  EXPECT_THAT(Texts(), HasSubstr("HOLD FAILED"));
}

TEST_F(Flight, APilotWhoTakesTheModeBackIsWarnedButNotFought) {
  for (const char* manners : {"px4", "copter"}) {
    Begin(manners);
    North(12);
    Set(R"("takeBack": true)");
    Hover(4);
    North(10, 5);
    EXPECT_THAT(Modes(), SizeIs(1));
    EXPECT_THAT(Texts(), HasSubstr("outside the fence"));
    // Once it has flown clear, the next wall is watched as the first was.
    North(30, -10);
    EXPECT_THAT(Modes(), SizeIs(2));
    EXPECT_NEAR(north(), -83, 4);
  }
}

TEST_F(Flight, AVehicleMayRestByTheWallOrFlyAwayFromIt) {
  Begin("copter", R"("fence": [[5003, 50, -49, 0]])");
  EXPECT_EQ(State(), "warning");
  North(10, -0.5);
  EXPECT_THAT(Modes(), IsEmpty());
  Begin("copter", R"("fence": [[5003, 50, -60, 0]], "landed": true)");
  North(1, -3);
  Set(R"("landed": false)");
  North(10, -3);
  EXPECT_THAT(Texts(), HasSubstr("outside the fence"));
  EXPECT_THAT(Modes(), IsEmpty());
}

TEST_F(Flight, AReturnALandingOrAFailsafeIsNeverStopped) {
  for (const auto& [manners, setting] : {std::pair{"copter", R"("mode": 6)"},
                                         {"copter", R"("mode": 9)"},
                                         {"px4", R"("mode": 84148224)"},
                                         {"px4", R"("failsafe": true)"}}) {
    Begin(manners, absl::StrCat(kSquare, ",", setting));
    North(9);
    EXPECT_THAT(Texts(), HasSubstr("fence risk"));
    EXPECT_THAT(Modes(), IsEmpty()) << setting;
  }
}

TEST_F(Flight, ItIsQuietOnTheGround) {
  for (const char* setting : {R"("armed": false)", R"("landed": true)"}) {
    Begin("px4", absl::StrCat(kSquare, ",", setting));
    North(12);
    Set(R"("fence": [])");
    Hover(20);
    EXPECT_EQ(Texts(), "");
    EXPECT_THAT(Modes(), IsEmpty());
  }
}

TEST_F(Flight, InDoubtItSaysSoAndHoldsOnlyWithTheFenceInReach) {
  Begin("copter", R"("fence": [[5003, 500, 0, 0]])");
  North(5, 35);
  EXPECT_THAT(Texts(), HasSubstr("unsure"));
  EXPECT_EQ(Heard("value REACH_P ").back(), "0");
  EXPECT_THAT(Modes(), IsEmpty());
  North(6, 35);
  EXPECT_THAT(Modes(), SizeIs(1));
}

TEST_F(Flight, AModelWithItsSetsBuiltInNeedsNoFence) {
  test::ModelShape shape;
  shape.states = 2;
  shape.kind = schema::STAY_SAFE;
  shape.components = 0;
  schema::Model model = test::RandomModel(shape);
  ASSERT_OK(trainer::ParseTextFormat(
      R"(state: ["n", "e"] log { time: "t" step_seconds: 0.2 }
         column { name: "n" formula: "LOCAL_POSITION_NED.x / 100" }
         column { name: "e" formula: "LOCAL_POSITION_NED.y / 100" })",
      "", *model.mutable_problem()));
  options_.judge.threshold = 0;
  Begin("copter", R"("fence": [])", trainer::SealModel(model));
  North(3);
  EXPECT_EQ(State(), "protecting");
  North(8);
  EXPECT_THAT(Modes(), ElementsAre("17"));
  EXPECT_THAT(Heard("list"), IsEmpty());
}

}  // namespace
}  // namespace reachmon::companion
