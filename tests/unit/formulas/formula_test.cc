#include "trainer/core/formulas/formula.h"

#include <Eigen/Geometry>
#include <cmath>

#include "gtest/gtest.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/random.h"
#include "trainer/core/formulas/compiler.h"
#include "trainer/core/formulas/program.h"

namespace reachmon::trainer {
namespace {

// Takes a value for each operand, in the order of the text.
double ValueOf(absl::string_view text, std::vector<double> slots = {}) {
  const absl::StatusOr<Formula> formula = Formula::Parse(text);
  EXPECT_OK(formula) << text;
  if (!formula.ok()) return 0;
  const int result = static_cast<int>(slots.size());
  std::vector<FormulaCompiler::Source> sources(result);
  for (int i = 0; i < result; ++i) sources[i].slot = i;
  FormulaCompiler compiler(result + 1, /*step=*/1);
  compiler.Add(*formula, sources, result);
  const HostProgram program(compiler.formulas());
  slots.resize(program.slots());
  program.Run(slots.data());
  return slots[result];
}

TEST(Formulas, FollowTheUsualPrecedence) {
  EXPECT_EQ(ValueOf("1 + 2*3 - 8/4/2 - -1e+1"), 16);
  EXPECT_EQ(
      ValueOf("hypot(a.b[1], `/c d`) * -min(2, 1, 3) + max(abs(-.5), sqrt(4))",
              {3, 4}),
      -3);
  EXPECT_NEAR(ValueOf("sin(radians(30)) + cos(pi) + atan2(0, 1)"), -0.5, 1e-15);
}

TEST(Formulas, RecoverTheAnglesThatMadeAQuaternion) {
  const Eigen::Quaterniond turn =
      Eigen::AngleAxisd(-2.5, Eigen::Vector3d::UnitZ()) *
      Eigen::AngleAxisd(0.7, Eigen::Vector3d::UnitY()) *
      Eigen::AngleAxisd(2, Eigen::Vector3d::UnitX());
  for (const double scale : {1.0, -3.0}) {
    const std::vector<double> q = {scale * turn.w(), scale * turn.x(),
                                   scale * turn.y(), scale * turn.z()};
    EXPECT_NEAR(ValueOf("roll(w, x, y, z)", q), 2, 1e-12);
    EXPECT_NEAR(ValueOf("pitch(w, x, y, z)", q), 0.7, 1e-12);
    EXPECT_NEAR(ValueOf("yaw(w, x, y, z)", q), -2.5, 1e-12);
  }
}

TEST(Formulas, NeverTurnAMissingValueIntoANumber) {
  for (const char* text : {"0 * a", "min(1, a)", "max(a, 1)", "1 / a"})
    EXPECT_TRUE(std::isnan(ValueOf(text, {HUGE_VAL}))) << text;
  for (const char* text : {"min(1, sqrt(-1))", "max(sqrt(-1), 1)",
                           "yaw(0, 0, 0, 0)", "pitch(0, 0, 0, 0)"})
    EXPECT_TRUE(std::isnan(ValueOf(text))) << text;
}

TEST(Formulas, GiveExactValuesWhereABoundMightRestOnThem) {
  EXPECT_EQ(ValueOf("hypot(5, 12) + sqrt(49) + cos(0) + sin(0)"), 21);
  EXPECT_EQ(ValueOf("atan2(0, -1)"), M_PI);
  EXPECT_EQ(ValueOf("atan2(-0, -1)"), -M_PI);
  EXPECT_EQ(ValueOf("atan2(1, 0)"), M_PI / 2);
  EXPECT_EQ(ValueOf("atan2(0, 0) + hypot(0, 0) + sqrt(0)"), 0);
  EXPECT_EQ(ValueOf("sin(pi / 2)"), 1);
  EXPECT_EQ(ValueOf("min(1 / 0, 5) + max(2) + hypot(-3)"), 10);
  EXPECT_EQ(ValueOf("hypot(1 / 0, 1) + sqrt(1 / 0)"), HUGE_VAL);
  EXPECT_DOUBLE_EQ(ValueOf("atan2(1 / 0, -1 / 0)"), 3 * M_PI / 4);
  EXPECT_TRUE(std::isnan(ValueOf("sin(1 / 0)")));
}

TEST(Formulas, AgreeWithTheCLibraryAtEveryScale) {
  Rng rng(21);
  const auto expect = [](const char* text, const std::vector<double>& operands,
                         double truth) {
    EXPECT_NEAR(ValueOf(text, operands), truth, 1e-15 * std::abs(truth))
        << text << " at " << operands.front() << ", " << operands.back();
  };
  for (int trial = 0; trial < 2000; ++trial) {
    const double scale = std::pow(10, rng.Uniform(-300, 300));
    const double a = scale * rng.Normal();
    const double b = scale * rng.Normal() * std::pow(10, rng.Uniform(-3, 3));
    const double angle = rng.Uniform(-1, 1) * std::pow(10, rng.Uniform(-3, 12));
    expect("sqrt(a)", {std::abs(a)}, std::sqrt(std::abs(a)));
    expect("hypot(a, b)", {a, b}, std::hypot(a, b));
    expect("atan2(a, b)", {a, b}, std::atan2(a, b));
    expect("sin(a)", {angle}, std::sin(angle));
    expect("cos(a)", {angle}, std::cos(angle));
  }
}

TEST(Formulas, MayNestAsDeeplyAsTheyAreLong) {
  EXPECT_EQ(ValueOf(std::string(1999, '-') + "1"), -1);
  EXPECT_EQ(ValueOf(std::string(999, '(') + "1" + std::string(999, ')')), 1);
  EXPECT_FALSE(Formula::Parse(std::string(2000, '(')).ok());
}

}  // namespace
}  // namespace reachmon::trainer
