// What a fence does to an answer, on models whose path is known.
#include <GeographicLib/Geodesic.hpp>
#include <GeographicLib/GeodesicLine.hpp>
#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "gtest/gtest.h"
#include "reachmon/guard.h"
#include "tests/support/fence_truth.h"
#include "tests/support/path_models.h"
#include "tests/unit/runtime/c_caller.h"

namespace reachmon::test {
namespace {

using trainer::HostModel;
using Place = std::vector<double>;

const HostModel& Straight() {
  static const HostModel model =
      HostModel::FromProto(StraightPathModel()).value();
  return model;
}

FenceEstimate Within(const schema::Fence& fence, const Place& state,
                     const HostModel& model = Straight(),
                     const FenceQuery& query = {}) {
  return model.monitor().Check(SetFence(fence, model).onboard(), state, query);
}

float ChanceWithin(const std::string& fence, const Place& state) {
  return Within(FenceOf(fence), state).estimate.probability;
}

std::string BoxText(const char* side, double left, double right, double low,
                    double high, const char* more = "") {
  return absl::StrCat(side, " { polygon { x: [", left, ",", right, ",", right,
                      ",", left, "] y: [", low, ",", low, ",", high, ",", high,
                      "] } ", more, " } ");
}

// The field whose only near wall is at x = 10.
std::string Field() { return BoxText("inside", -500, 10, -500, 500); }

Place RandomPlace(trainer::Rng& rng) {
  return {rng.Uniform(-12, 12), rng.Uniform(-12, 12), 3 * rng.Normal(),
          3 * rng.Normal(), rng.Uniform(-3, 3)};
}

template <typename Change>
void ForEachZone(schema::Fence& fence, const Change& change) {
  for (auto* zones : {fence.mutable_inside(), fence.mutable_outside()})
    std::for_each(zones->begin(), zones->end(), change);
}

// Turns about zero, and then shifts.
struct RigidMotion {
  trainer::Pair Turn(double x, double y) const {
    return {std::cos(angle) * x - std::sin(angle) * y,
            std::sin(angle) * x + std::cos(angle) * y};
  }
  trainer::Pair Move(double x, double y) const {
    return {Turn(x, y)[0] + shift[0], Turn(x, y)[1] + shift[1]};
  }
  void Move(schema::Zone& zone) const {
    for (int i = 0; i < zone.polygon().x_size(); ++i) {
      const auto [x, y] = Move(zone.polygon().x(i), zone.polygon().y(i));
      zone.mutable_polygon()->set_x(i, x);
      zone.mutable_polygon()->set_y(i, y);
    }
    if (!zone.has_circle()) return;
    schema::Circle& circle = *zone.mutable_circle();
    const auto [x, y] = Move(circle.x(), circle.y());
    circle.set_x(x);
    circle.set_y(y);
    if (circle.velocity().empty()) return;
    const trainer::Pair velocity = Turn(circle.velocity(0), circle.velocity(1));
    circle.mutable_velocity()->Assign(velocity.begin(), velocity.end());
  }

  double angle;
  trainer::Pair shift;
};

// The same shape: backwards, from another vertex, with each edge in two.
void Redraw(schema::Zone& zone) {
  if (!zone.has_polygon()) return;
  const schema::Polygon old = zone.polygon();
  schema::Polygon& polygon = *zone.mutable_polygon();
  polygon.Clear();
  const int count = old.x_size();
  for (int k = count; k > 0; --k) {
    const int i = (k + 1) % count;
    const int next = k % count;
    for (const double share : {0.0, 0.3}) {
      polygon.add_x(old.x(i) + share * (old.x(next) - old.x(i)));
      polygon.add_y(old.y(i) + share * (old.y(next) - old.y(i)));
    }
  }
}

TEST(Fence, AStraightWallGivesTheLogisticOfWhatIsLeft) {
  for (const double speed : {1.0, 3.0, 4.5, 5.0, 6.0}) {
    const FenceEstimate answer = Within(FenceOf(Field()), {0, 0, speed, 0, 0});
    EXPECT_EQ(answer.estimate.status, Status::kOk);
    EXPECT_NEAR(answer.room.clearance, 10, 1e-4);
    EXPECT_LT(answer.estimate.lower, answer.estimate.probability);
    if (speed > 5) {
      EXPECT_LT(answer.estimate.probability, 0.5);
    } else {
      EXPECT_NEAR(answer.estimate.probability,
                  1 / (1 + std::exp(2 * speed - 10)), 2e-3);
    }
  }
}

TEST(Fence, OnlyItsShapeMatters) {
  trainer::Rng rng(1);
  int uncertain = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const HostModel model =
        HostModel::FromProto(RandomPathModel(kLevelFrame, trial / 30)).value();
    const schema::Fence fence = RandomZones(rng);
    const Place state = RandomPlace(rng);
    const FenceEstimate plain = Within(fence, state, model);
    uncertain += std::abs(plain.estimate.probability - 0.5) < 0.49 ? 1 : 0;

    const RigidMotion motion = {rng.Uniform(-3, 3), {500e3, 5200e3}};
    schema::Fence moved = fence;
    ForEachZone(moved, [&](schema::Zone& zone) { motion.Move(zone); });
    const auto [x, y] = motion.Move(state[0], state[1]);
    const auto [vx, vy] = motion.Turn(state[2], state[3]);
    schema::Fence redrawn = fence;
    ForEachZone(redrawn, Redraw);
    for (const FenceEstimate& other :
         {Within(moved, {x, y, vx, vy, state[4]}, model),
          Within(redrawn, state, model)}) {
      EXPECT_EQ(other.estimate.status, plain.estimate.status) << trial;
      EXPECT_NEAR(other.estimate.probability, plain.estimate.probability, 2e-3)
          << trial;
      EXPECT_NEAR(other.room.clearance, plain.room.clearance, 1e-3) << trial;
    }
  }
  EXPECT_GT(uncertain, 100);
}

TEST(Fence, ALargerOneNeverGivesLess) {
  trainer::Rng rng(2);
  int rises = 0;
  for (int trial = 0; trial < 600; ++trial) {
    const HostModel model =
        HostModel::FromProto(RandomPathModel(kLevelFrame, trial / 60)).value();
    schema::Fence small;
    *small.add_inside() = StarZone(9, {0, 0}, 8, 25, rng);
    *small.add_outside() = StarZone(5, {6, 0}, 1, 3, rng);
    schema::Fence large = small;
    if (trial % 3 == 0) large.clear_outside();
    if (trial % 3 == 1) {
      large.set_unite(true);
      *large.add_inside() = StarZone(5, {-9, 4}, 6, 20, rng);
    }
    for (int i = 0; trial % 3 == 2 && i < 9; ++i) {
      schema::Polygon& polygon = *large.mutable_inside(0)->mutable_polygon();
      const double factor = rng.Uniform(1, 1.4);
      polygon.set_x(i, factor * polygon.x(i));
      polygon.set_y(i, factor * polygon.y(i));
    }
    const Place state = RandomPlace(rng);
    const float before = Within(small, state, model).estimate.probability;
    const float after = Within(large, state, model).estimate.probability;
    EXPECT_GE(after, before - 1e-4) << trial;
    rises += after > before + 0.01 ? 1 : 0;
  }
  EXPECT_GT(rises, 100);
}

TEST(Fence, NoPathJumpsAThinWall) {
  for (const double at : {1.0, 7.3, 20.0, 33.3}) {
    const std::string wall = BoxText("outside", at, at + 0.01, -200, 200);
    EXPECT_LT(ChanceWithin(wall, {0, 0, 25, 0, 0}), 0.01) << at;
    EXPECT_GT(ChanceWithin(wall, {-9, 0, -25, 0, 0}), 0.99) << at;
  }
}

TEST(Fence, ACircleAnswersAsAFinePolygonDoes) {
  trainer::Rng rng(3);
  for (const bool keep_out : {false, true}) {
    const double radius = keep_out ? 4 : 16;
    schema::Fence polygon;
    *(keep_out ? polygon.add_outside() : polygon.add_inside()) =
        StarZone(200, {0, 0}, radius, radius, rng);
    const schema::Fence circle = FenceOf(absl::StrCat(
        keep_out ? "outside" : "inside", "{ circle { radius: ", radius, "}}"));
    for (int trial = 0; trial < 100; ++trial) {
      const Place state = RandomPlace(rng);
      EXPECT_NEAR(Within(circle, state).estimate.probability,
                  Within(polygon, state).estimate.probability, 0.02);
    }
  }
}

TEST(Fence, ZonesToStayInIntersectUnlessTheyUnite) {
  const std::string next = BoxText("inside", 5, 200, -500, 500);
  EXPECT_EQ(Within(FenceOf(Field() + next), {0, 0, 6, 0, 0}).estimate.status,
            Status::kUnsafe);
  // They overlap, or just abut.
  for (const std::string& other : {next, BoxText("inside", 10, 200, -90, 90)}) {
    const FenceEstimate answer =
        Within(FenceOf(Field() + other + "unite: true"), {0, 0, 6, 0, 0});
    EXPECT_GT(answer.estimate.probability, 0.999);
    EXPECT_GT(answer.room.clearance, 90);
  }
  EXPECT_LT(ChanceWithin(
                Field() + BoxText("inside", 11, 200, -500, 500) + "unite: true",
                {0, 0, 9, 0, 0}),
            0.2);
}

// On a coarse grid, edges often touch, overlap and share their ends.
TEST(Fence, AUnionHoldsExactlyWhatItsZonesHold) {
  trainer::Rng rng(4);
  int set = 0;
  for (int trial = 0; trial < 400; ++trial) {
    schema::Fence fence;
    fence.set_unite(true);
    for (int zone = 0; zone < 4; ++zone) {
      schema::Polygon& polygon = *fence.add_inside()->mutable_polygon();
      for (int i = 0; i < 3; ++i) {
        polygon.add_x(10.0 * static_cast<double>(rng.Below(5)));
        polygon.add_y(10.0 * static_cast<double>(rng.Below(5)));
      }
    }
    const auto made =
        trainer::HostFence::Make(fence, Straight().proto(), {}, "");
    if (!made.ok()) continue;
    ++set;
    for (int i = 0; i < 50; ++i) {
      const trainer::Pair point = {rng.Uniform(-5, 45), rng.Uniform(-5, 45)};
      const float clearance = made->ClearanceAt(point, 0, 0);
      if (std::abs(clearance) < 0.1) continue;
      EXPECT_EQ(clearance > 0, IsInFence(fence, point[0], point[1])) << trial;
    }
  }
  EXPECT_GT(set, 150);
}

TEST(Fence, AZoneIsOnlyWhatLiesBetweenItsHeights) {
  const std::string mast = BoxText("outside", 5, 8, -3, 3, "ceiling: 30");
  EXPECT_LT(ChanceWithin(mast, {0, 0, 6, 0, 10}), 0.2);
  EXPECT_GT(ChanceWithin(mast, {0, 0, 6, 0, 45}), 0.999);
  EXPECT_NEAR(Within(FenceOf(mast), {6, 0, 6, 0, 34}).room.clearance, 4, 1e-4);

  const schema::Fence roof = FenceOf(Field() + "floor: 0 ceiling: 40");
  const FenceEstimate high = Within(roof, {-90, 0, 1, 0, 38});
  EXPECT_NEAR(high.estimate.probability, 1 / (1 + std::exp(-2)), 2e-3);
  EXPECT_EQ(high.room.zone, -1);
  const FenceEstimate low = Within(roof, {-90, 0, 1, 0, -3});
  EXPECT_EQ(low.estimate.status, Status::kUnsafe);
  EXPECT_NEAR(low.room.clearance, -3, 1e-4);
}

TEST(Fence, TrafficIsMetWhereItWillBe) {
  const auto traffic = [](const char* velocity) {
    return absl::StrCat(
        "outside { circle { x: 10 y: 30 radius: 3 velocity: ", velocity, "} }");
  };
  const Place state = {0, 0, 5, 0, 0};
  EXPECT_LT(ChanceWithin(traffic("[0, -15]"), state), 0.5);
  EXPECT_GT(ChanceWithin(traffic("[0, 15]"), state), 0.999);
  const FenceEstimate later = Within(FenceOf(traffic("[-5, -12]")), state,
                                     Straight(), {kFullHorizon, 0.99f, 2});
  EXPECT_NEAR(later.room.clearance, 3, 1e-4);
}

TEST(Fence, NamesTheNearestZoneAndTheTimeThatIsLeft) {
  const schema::Fence fence =
      FenceOf(Field() + "outside { circle { x: -20 y: 3 radius: 1 } }");
  const FenceEstimate calm = Within(fence, {-16, 0, 1, -3, 0});
  EXPECT_EQ(calm.room.zone, 1);
  EXPECT_NEAR(calm.room.clearance, 4, 1e-4);
  EXPECT_GT(Within(fence, {-90, 0, 1, 0, 0}).room.time_to_risk, 1e30f);
  for (const double speed : {4.0, 8.0, 16.0}) {
    const Place state = {0, 50, speed, 0, 0};
    int steps = 1;
    while (Within(fence, state, Straight(), {steps}).estimate.AtLeast(0.99f))
      ++steps;
    EXPECT_NEAR(Within(fence, state).room.time_to_risk, 0.2 * steps - 0.1, 0.3)
        << speed;
  }
}

TEST(Fence, IsRightToAFifthOfAMetreAcrossFiveKilometresOfTheGlobe) {
  const HostModel model = HostModel::FromProto(StraightPathModel(R"(
      state: ["lon", "lat", "vx", "vy"]
      frame { latitude: "lat" longitude: "lon" vector { name: ["vx", "vy"] } })"))
                              .value();
  const auto& earth = GeographicLib::Geodesic::WGS84();
  trainer::Rng rng(5);
  for (const auto& [latitude, longitude] :
       {std::pair(0.0, 0.0), {47.4, 8.5}, {-16.8, 179.99}, {78.2, -179.95}}) {
    const auto away = [&](trainer::GlobePoint from, double azimuth,
                          double far) {
      trainer::GlobePoint to = {};
      earth.Direct(from.latitude, from.longitude, azimuth, far, to.latitude,
                   to.longitude);
      return to;
    };
    const trainer::GlobePoint middle = {latitude, longitude};
    schema::Fence fence;
    schema::Polygon& polygon = *fence.add_inside()->mutable_polygon();
    for (const double azimuth : {10, 100, 190, 280}) {
      polygon.add_latitude(away(middle, azimuth, 3500).latitude);
      polygon.add_longitude(away(middle, azimuth, 3500).longitude);
    }
    for (int i = 0; i < 40; ++i) {
      // Square to an edge, from a point on its geodesic.
      const auto edge = earth.InverseLine(
          polygon.latitude(i % 4), polygon.longitude(i % 4),
          polygon.latitude((i + 1) % 4), polygon.longitude((i + 1) % 4));
      trainer::GlobePoint foot = {};
      double azimuth = 0;
      edge.Position(rng.Uniform(0.2, 0.8) * edge.Distance(), foot.latitude,
                    foot.longitude, azimuth);
      const double inside = rng.Uniform(-500, 500);
      const trainer::GlobePoint at = away(foot, azimuth + 90, inside);
      EXPECT_NEAR(Within(fence, {at.longitude, at.latitude, 1, 0}, model)
                      .room.clearance,
                  inside, 0.2)
          << latitude;
    }
  }
}

class SettingAFence : public testing::Test {
 protected:
  FenceVerdict Set(const std::vector<double>& points, FenceZone zone = {}) {
    zone.points = points.data();
    zone.count = points.size() / 2;
    return fence_.Set({&zone, 1, {}, false, REACHMON_FENCE_METRES});
  }
  template <typename Scalar = float>
  FenceEstimate At(Scalar x, Scalar speed = 1) const {
    return Straight().monitor().Check(fence_,
                                      std::vector<Scalar>{x, 3, speed, 0, 0});
  }

  const std::vector<double> square_ = {0, 0, 9, 0, 9, 9, 0, 9};
  Fence<8, 1> fence_;
};

TEST_F(SettingAFence, ABadOneLeavesTheOldInForce) {
  EXPECT_EQ(At(2.0f).estimate.status, Status::kBadArgument);
  ASSERT_EQ(Set(square_).fault, REACHMON_FENCE_OK);
  FenceZone moving = {};
  moving.velocity[0] = 1;
  FenceZone flat = {};
  flat.heights = {true, true, 5, 5};
  std::vector<double> many;
  for (int i = 0; i < 30; ++i)
    many.insert(many.end(), {std::cos(0.2 * i), std::sin(0.2 * i)});
  for (const auto& [verdict, fault] :
       {std::pair(Set({0, 0, 9, 9, 9, 0, 0, 9}), REACHMON_FENCE_CROSSES_ITSELF),
        {Set({0, 0, 1, 1, 2, 2}), REACHMON_FENCE_NO_AREA},
        {Set({0, 0}), REACHMON_FENCE_NO_AREA},
        {Set({0, 0, 9, 0, 9, NAN}), REACHMON_FENCE_OUT_OF_RANGE},
        {Set({0, 0, 9, 0, 9, 1e9}), REACHMON_FENCE_OUT_OF_RANGE},
        {Set(square_, moving), REACHMON_FENCE_CANNOT_MOVE},
        {Set(square_, flat), REACHMON_FENCE_NO_ROOM},
        {Set(many), REACHMON_FENCE_NO_MEMORY}}) {
    EXPECT_EQ(verdict.fault, fault);
    EXPECT_EQ(verdict.zone, 0) << fault;
  }
  EXPECT_EQ(fence_.Set({}).fault, REACHMON_FENCE_EMPTY);
  EXPECT_EQ(At(2.0f).room.clearance, 2);
  ASSERT_EQ(Set({1, 0, 9, 0, 9, 9, 1, 9, 1, 0}).fault, REACHMON_FENCE_OK);
  EXPECT_EQ(At(2.0f).room.clearance, 1);
}

TEST_F(SettingAFence, DoubtsShowInTheStatus) {
  ASSERT_EQ(Set({0, 0, 1e6, 0, 1e6, 9, 0, 9}).fault, REACHMON_FENCE_OK);
  EXPECT_EQ(At(-1.0f).estimate.status, Status::kUnsafe);
  EXPECT_EQ(At(NAN).estimate.status, Status::kInvalidState);
  EXPECT_EQ(At(5.0f, 31.0f).estimate.status, Status::kOutOfSupport);
  EXPECT_EQ(At(5e5f).estimate.status, Status::kBadArgument);
  EXPECT_EQ(At(5e5).estimate.status, Status::kOk);
  EXPECT_EQ(Straight().monitor().Evaluate({5, 3, 1, 0, 0}).status,
            Status::kBadArgument);
}

TEST(Fence, TheGuardFallsBackWhenTheFenceIsSwappedForASmallerOne) {
  GuardOptions options;
  options.threshold = 0.99f;
  Guard<5> guard(options);
  const trainer::HostFence wide =
      SetFence(FenceOf(BoxText("inside", -99, 99, -99, 99)), Straight());
  const trainer::HostFence near = SetFence(FenceOf(Field()), Straight());
  const auto falls_back = [&](const trainer::HostFence& fence, uint32_t time) {
    return guard
        .Check(Straight().monitor(), fence.onboard(), {0, 0, 4, 0, 0}, time)
        .guard.fallback;
  };
  uint32_t time = 0;
  while (time < 9) falls_back(wide, time++);
  EXPECT_FALSE(falls_back(wide, time++));
  EXPECT_TRUE(falls_back(near, time++));
  EXPECT_TRUE(falls_back(wide, time));
}

TEST(Fence, GivesTheSameAnswersToC) {
  const float state[] = {0, 0, 4, 0, 0};
  CFenceAnswers answers = {};
  CheckFromC(Straight().bytes().data(), Straight().bytes().size(), state,
             &answers);
  const FenceEstimate expected = Within(
      FenceOf("inside { circle { radius: 10 } }"), {state, std::end(state)});
  EXPECT_EQ(answers.verdict.fault, REACHMON_FENCE_OK);
  for (const reachmon_estimate& estimate :
       {answers.narrow, answers.wide, answers.guarded.estimate})
    EXPECT_NEAR(estimate.probability, expected.estimate.probability, 1e-5);
  EXPECT_EQ(answers.room.clearance, 10);
  EXPECT_TRUE(answers.guarded.fallback);
}

}  // namespace
}  // namespace reachmon::test
