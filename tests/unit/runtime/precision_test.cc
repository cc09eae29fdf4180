// States that lie far from zero, where floats are far apart.
#include <cmath>

#include "gtest/gtest.h"
#include "reachmon/guard.h"
#include "tests/support/random_model.h"

namespace reachmon::test {
namespace {

enum class Edge { kBound, kPlane, kEllipsoid, kObstacle };

// Two states about (offset, 0). Each kind of edge passes through (offset + 1,
// 0), with the safe side to the left.
trainer::HostModel Offset(double offset, Edge edge) {
  ModelShape shape = ProductShape(2, 16, 4, /*horizon=*/2);
  shape.kind = schema::STAY_SAFE;
  shape.inputs = shape.candidates = 1;
  schema::Model model = RandomModel(shape);
  model.set_origin(0, static_cast<float>(offset));
  model.mutable_safe(0)->Clear();
  schema::Cell& base = *model.mutable_safe(0)->mutable_base();
  if (edge == Edge::kBound) AddInterval(base, 0, offset - 1, offset + 1);
  if (edge == Edge::kObstacle) {
    AddInterval(*model.mutable_safe(0)->add_obstacles(), 0, offset + 1,
                offset + 2);
  }
  if (edge == Edge::kPlane) {
    schema::Cell::Plane& plane = *base.add_planes();
    plane.add_index(0);
    plane.add_normal(0.3);
    plane.set_max(0.3 * (offset + 1));
  }
  if (edge == Edge::kEllipsoid) {
    schema::Cell::Quadric& quadric = *base.add_quadrics();
    quadric.add_index(0);
    quadric.add_center(offset);
    quadric.add_factor(1);
  }
  return Loaded(model);
}

TEST(Precision, AFloatIsNeverSafeWhereItsDoubleIsPlainlyNot) {
  trainer::Rng rng(8);
  int answered = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const double offset = rng.Uniform(-1, 1) * std::pow(10, rng.Uniform(0, 8));
    const auto model = Offset(offset, static_cast<Edge>(trial % 4));
    const DynamicMonitor& monitor = model.monitor();
    for (double beyond = 2e-4; beyond < 1; beyond *= 1.5) {
      const double x = offset + 1 + beyond;
      ASSERT_EQ(monitor.Evaluate(std::array{x, 0.0}).status, Status::kUnsafe);
      for (const int left : {0, 2}) {
        EXPECT_FALSE(
            monitor.Evaluate({static_cast<float>(x), 0.0f}, left).AtLeast(0))
            << trial << ": " << beyond << " beyond " << offset;
      }
    }
    const double inside = offset + 0.4;
    const Estimate narrow =
        monitor.Evaluate({static_cast<float>(inside), 0.0f});
    const Estimate wide = monitor.Evaluate(std::array{inside, 0.0});
    EXPECT_TRUE(std::abs(offset) > 1000 || narrow.status == wide.status);
    if (narrow.status == Status::kBadArgument) continue;
    EXPECT_NEAR(narrow.probability, wide.probability, 0.005) << offset;
    ++answered;
  }
  EXPECT_GT(answered, 150);
  EXPECT_LT(answered, 300);
}

TEST(Precision, EveryQueryRefusesFloatsThatCannotResolveAState) {
  const trainer::HostModel model = Offset(5412345, Edge::kBound);
  const DynamicMonitor& monitor = model.monitor();
  const float state[] = {5412345.0f, 0.0f};
  Estimate profile[2];
  Estimate batch[1];
  monitor.Profile(state, profile);
  monitor.EvaluateBatch(state, batch);
  for (const Estimate& estimate :
       {monitor.Evaluate(state), monitor.Best(state).estimate,
        monitor.Filter(state, {0.0f}, 0).estimate,
        Guard<2>().Step(monitor, state, 0).estimate, profile[1], batch[0]}) {
    EXPECT_EQ(estimate.status, Status::kBadArgument);
  }
  EXPECT_EQ(monitor.Evaluate(std::array{5412345.0, 0.0}).status, Status::kOk);
}

}  // namespace
}  // namespace reachmon::test
