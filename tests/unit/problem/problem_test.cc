#include "trainer/core/problem/problem.h"

#include "gmock/gmock.h"
#include "tests/support/workspace.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/policy.h"

namespace reachmon::trainer {
namespace {

using ::testing::HasSubstr;

constexpr char kHead[] = R"(state: ["x", "y"] kind: STAY_SAFE horizon: 2 )";

TEST(Problem, ToleratesAByteOrderMarkAndAnyLineEnds) {
  for (const std::string end : {"\r\n", "\r"}) {
    const auto problem = ParseProblem(
        absl::StrCat("\xEF\xBB\xBF# a comment", end, kHead, end, "safe {}"),
        "p");
    ASSERT_OK(problem);
    EXPECT_EQ(problem->horizon(), 2);
  }
}

TEST(Problem, NamesTheCauseOfEachFault) {
  const std::string head = kHead;
  const std::string steered = head + R"(safe {} input: "u" )";
  const std::string endless =
      "state: 'x' input: 'u' kind: FIRST_HITTING unbounded: true "
      "target { bound { name: 'x' min: 1 } } ";
  const std::pair<std::string, std::string> faults[] = {
      {" \n", "empty"},
      {"horizn: 3", "did you mean \"horizon\""},
      {"\n\nkind: SAFE", "p:3:"},
      {R"(state: "x" horizon: 1)", "`kind` must be"},
      {R"(state: ["x", "x"])", "listed twice"},
      {R"(state: "\xff")", "UTF-8"},
      {R"(state: "x" kind: FIRST_HITTING horizon: 1)", "needs a `target`"},
      {R"(state: "x" kind: STAY_SAFE safe {})", "at least 1"},
      {R"(state: "x" kind: STAY_SAFE horizon: 4000000000)", "limit of 2000"},
      {head + R"(safe { bound { name: "x" min: 2 max: 1 } })",
       "min 2 above max 1"},
      {head + R"(safe { bound { name: "x" min: nan } })", "not a number"},
      {head + R"(safe { bound { name: "X" max: 1 } })", "did you mean \"x\""},
      {head + R"(angle: "x" safe { bound { name: "x" max: 1 } })",
       "both min and max"},
      {head + R"(angle: "x" safe { bound { name: "x" min: -30 max: 30 } })",
       "radians"},
      {head + "safe {} safe {}", "from_step"},
      {head + "safe { obstacle {} }", "is empty"},
      {head + R"(safe { half_space { name: "x" normal: 1 } })", "finite `max`"},
      {head +
           R"(safe { ellipsoid { name: ["x", "y"] center: [0, 0] shape: [1, 2, 2, 1] } })",
       "positive definite"},
      {head + R"(safe {} log { time: "t" })", "step_seconds"},
      {head + "safe {} policy { constant { value: 1 } }", "needs `input`"},
      {steered + "policy { open_loop { step { value: 1 } } }", "horizon is 2"},
      {steered + "policy { feedback { law { gain: 1 } } }", "needs 2"},
      {endless + "policy { feedback { max: 0 } }", "needs a `law`"},
      {steered +
           R"(policy { best_of { grid { name: "u" max: 1 count: 5000 } } })",
       "limit of 1024"},
      {"state_count: 6 kind: STAY_SAFE horizon: 1 safe { bound { slice { "
       "first: 6 } } }",
       "past the 6 states"}};
  for (const auto& [text, cause] : faults) {
    EXPECT_THAT(std::string(ParseProblem(text, "p").status().message()),
                HasSubstr(cause))
        << text;
  }
}

TEST(Sets, AnEllipsoidsShapeIsItsCovariance) {
  const auto problem = ParseProblem(
      absl::StrCat(kHead, R"(safe { ellipsoid { name: ["y", "x"] center: [1, 0]
                                                shape: [5, 3, 3, 5] } })"),
      "p");
  ASSERT_OK(problem);
  const Goal goal(*StartModel(*problem));
  const auto inside = [&](double x, double y) {
    const double state[] = {x, y};
    return goal.Judge(0, state).open;
  };
  // Its axes have the ends (2, 2) and (1, -1) from the centre.
  EXPECT_TRUE(inside(1.99, 2.99));
  EXPECT_FALSE(inside(2.01, 3.01));
  EXPECT_TRUE(inside(0.99, 0.01));
  EXPECT_FALSE(inside(1.01, -0.01));
}

TEST(Policy, AGridHoldsEveryCombinationInTheOrderOfTheInputs) {
  const auto problem =
      ParseProblem(absl::StrCat(kHead, R"(safe {} input: ["a", "b"]
      policy { best_of { grid { name: "b" min: 0 max: 2 count: 3 }
                         grid { name: "a" min: -1 max: 1 count: 2 } } })"),
                   "p");
  ASSERT_OK(problem);
  EXPECT_EQ(Policy(*problem).candidates(),
            Matrix({{-1, 0}, {-1, 1}, {-1, 2}, {1, 0}, {1, 1}, {1, 2}}));
}

TEST(Policy, FeedbackTakesTheShortWayRoundAnAngleAndSaturates) {
  const auto problem =
      ParseProblem(absl::StrCat(kHead, R"(safe {} input: "u" angle: "x"
      policy { feedback { law { gain: [1, 1] reference: [3, 0] } max: 2 } })"),
                   "p");
  ASSERT_OK(problem);
  const Matrix inputs = Policy(*problem).Inputs(0, Matrix({{-3, 0}, {3, 5}}));
  EXPECT_NEAR(inputs(0, 0), 2 * kPi - 6, 1e-12);
  EXPECT_EQ(inputs(1, 0), 2);
}

}  // namespace
}  // namespace reachmon::trainer
