#include "tests/unit/companion/flight.h"

namespace reachmon::companion {
namespace {

TEST_F(Flight, ANewFenceIsNoticedByItsIdOrByPolling) {
  for (const char* manners : {"px4", "copter"}) {
    Begin(manners);
    EXPECT_NEAR(Clearance(), 100, 0.5);
    Hover(30);
    EXPECT_EQ(Heard("list").size() == 1, manners == std::string("px4"));
    // It has as many items, and differs only in the last.
    Set(R"("fence": [[5001, 4, 100, 100], [5001, 4, 100, -100], )"
        R"([5001, 4, -100, -100], [5001, 4, -100, 0]])");
    Hover(8);
    EXPECT_NEAR(Clearance(), 100 / std::sqrt(5), 0.5) << manners;
    EXPECT_THAT(Texts(), HasSubstr("new fence"));
  }
}

TEST_F(Flight, TheParametersAddACircleRoundHomeAndHeights) {
  for (const auto& [manners, parameters, clearance] :
       {std::tuple{"px4", R"("GF_MAX_HOR_DIST": 40)", 40},
        {"px4", R"("GF_MAX_VER_DIST": 50)", 30},
        {"copter", R"("FENCE_TYPE": 2, "FENCE_RADIUS": 150)", 150},
        {"copter", R"("FENCE_TYPE": 7)", 80},
        {"copter",
         R"("FENCE_TYPE": 5, "FENCE_ALT_MAX": 445, "FENCE_ALT_MAX_TP": 0)", 25},
        {"copter", R"("FENCE_TYPE": 12, "FENCE_ALT_MIN": 5)", 15},
        // A floor counts only once the vehicle has been above it.
        {"copter", R"("FENCE_TYPE": 12, "FENCE_ALT_MIN": 30)", 100}}) {
    Begin(manners,
          absl::StrCat(kSquare, R"(, "parameters": {)", parameters, "}"));
    EXPECT_NEAR(Clearance(), clearance, 0.5) << parameters;
    EXPECT_EQ(Texts(), "");
  }
}

TEST_F(Flight, ZonesIntersectUnlessArduPilotUnitesThemWithinItsCircle) {
  const std::string zones =
      R"("fence": [[5000, 0, 1, 1], [5003, 50, 0, 0], [5003, 50, 30, 0]], )";
  Begin("copter", zones + R"("parameters": {})");
  EXPECT_NEAR(Clearance(), 20, 0.5);
  Begin("copter", zones + R"("parameters": {"FENCE_OPTIONS": 2})");
  EXPECT_NEAR(Clearance(), 50, 0.5);
  options_.holds = false;
  Begin("copter", zones + R"("parameters": {"FENCE_OPTIONS": 2, )"
                          R"("FENCE_TYPE": 6, "FENCE_RADIUS": 60})");
  North(5);
  Hover(1);
  EXPECT_NEAR(Clearance(), 10, 0.5);
}

TEST_F(Flight, WithoutAWholeFenceItSaysWhyAndCommandsNothing) {
  for (const auto& [manners, setting, why] :
       {std::tuple{"px4", R"("fence": [])", "no fence"},
        {"px4", R"("parameters": {"GF_ACTION": 0})", "fence is off"},
        {"copter", R"("parameters": {"FENCE_ENABLE": 0})", "fence is off"},
        {"copter", R"("switchedOff": true)", "fence is off"},
        {"copter", R"("silent": ["MISSION_ITEM_INT"])", "fence not loaded"},
        {"px4",
         R"("fence": [[5001, 4, 9, 9], [5001, 4, 9, -9], [5001, 4, -9, 0]])",
         "fence is malformed"},
        {"px4",
         R"("fence": [[5001, 4, 9, 9], [5001, 4, -9, -9], )"
         R"([5001, 4, 9, -9], [5001, 4, -9, 9]])",
         "fence crosses itself"},
        {"copter", R"("hasFix": false)", "no global position"}}) {
    Begin(manners, absl::StrCat(kSquare, ",", setting));
    North(12);
    EXPECT_THAT(Texts(), HasSubstr(absl::StrCat("not protecting: ", why)));
    EXPECT_LE(Heard("text ").size(), 2);
    EXPECT_THAT(Modes(), IsEmpty()) << setting;
    EXPECT_EQ(Heard("value REACH_P ").back(), "0");
  }
}

TEST_F(Flight, WhatPartOfTheFenceIsNotWatchedIsSaid) {
  Begin("copter", absl::StrCat(kSquare, R"(, "parameters": {"FENCE_TYPE": 5})"),
        TelemetryModel(InMetres()));
  EXPECT_THAT(Texts(), HasSubstr("not watching heights"));
  Begin("px4", absl::StrCat(kSquare, R"(, "silent": ["PARAM_VALUE"])"));
  North(9);
  EXPECT_THAT(Texts(), HasSubstr("not watching circle or heights"));
  EXPECT_THAT(Modes(), SizeIs(1));
}

TEST_F(Flight, ALocalPositionIsTiedToTheGlobeWhereverItsZeroGoes) {
  Begin("px4", absl::StrCat(kSquare, R"(, "zero": [300, -40])"),
        TelemetryModel(InMetres()));
  North(3);
  Hover(1);
  EXPECT_NEAR(Clearance(), 70, 0.1);
  Set(R"("zero": [290, 0])");
  Hover(1);
  EXPECT_NEAR(Clearance(), 70, 0.1);
}

TEST_F(Flight, AxesThatAreTheWrongWayRoundAreFoundOut) {
  Begin("px4", kSquare, TelemetryModel(InMetres("EAST_NORTH")));
  North(12);
  EXPECT_THAT(Texts(), HasSubstr("not protecting: frame differs from GPS"));
  EXPECT_THAT(Modes(), IsEmpty());
}

}  // namespace
}  // namespace reachmon::companion
