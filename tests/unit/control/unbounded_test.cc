#include <Eigen/LU>

#include "gmock/gmock.h"
#include "tests/support/accuracy.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/problem/problem.h"
#include "trainer/reference/systems/noise.h"

namespace reachmon::trainer {
namespace {

// x' = gain x + push + noise, until it passes 1 or falls below -1.
System Walk(double gain, double push, double deviation) {
  return {"walk",
          R"(state: "x" kind: FIRST_HITTING unbounded: true
             safe { bound { name: "x" min: -1 } } target { bound { name: "x" min: 1 } })",
          Box::Around({1.1}),
          {},
          40'000,
          [=](auto x, auto, Rng& rng, auto y) {
            y[0] = gain * x[0] + push + deviation * rng.Normal();
          }};
}

TEST(Unbounded, MatchesALinearSolve) {
  constexpr int kCells = 200;
  constexpr double kHalfCell = 1.0 / kCells;
  const Vector centers =
      Vector::LinSpaced(kCells, kHalfCell - 1, 1 - kHalfCell);
  const auto below = [&](Index from, double edge) {
    return NormalCdf((edge - 1.02 * centers[from] - 0.01) / 0.2);
  };
  Eigen::MatrixXd stay(kCells, kCells);
  Vector hit(kCells);
  for (Index i = 0; i < kCells; ++i) {
    hit[i] = 1 - below(i, 1);
    for (Index j = 0; j < kCells; ++j)
      stay(i, j) =
          below(i, centers[j] + kHalfCell) - below(i, centers[j] - kHalfCell);
  }
  const Vector truth =
      (Eigen::MatrixXd::Identity(kCells, kCells) - stay).lu().solve(hit);

  TrainOptions options;
  options.effort = 0.3;
  const auto model = test::TrainOnSample(Walk(1.02, 0.01, 0.2), 1, options);
  ASSERT_OK(model);
  EXPECT_EQ(model->monitor().horizon(), 1);
  EXPECT_LT((test::Probabilities(*model, centers) - truth).cwiseAbs().mean(),
            0.02);
}

TEST(Unbounded, APathThatNeverEndsFailsWithAWarning) {
  TrainOptions options;
  options.effort = kLeastEffort;
  const auto model = test::TrainOnSample(Walk(0.5, 0, 0.02), 1, options);
  ASSERT_OK(model);
  EXPECT_LT(model->monitor().Evaluate({0.2F}).probability, 0.02);
  EXPECT_THAT(model->proto().provenance().warnings(),
              testing::Contains(testing::HasSubstr("had not ended")));
}

TEST(Unbounded, IsRefusedWhereItMeansNothing) {
  const std::pair<std::string, std::string> faults[] = {
      {"kind: STAY_SAFE safe {}", "for ever is zero"},
      {"kind: TERMINAL_HITTING target {}", "the last step"},
      {"kind: FIRST_HITTING target {} horizon: 3", "not both"},
      {"kind: FIRST_HITTING target {} target { from_step: 1 }", "no tube"}};
  for (const auto& [text, cause] : faults) {
    EXPECT_THAT(
        std::string(ParseProblem("state: 'x' unbounded: true " + text, "p")
                        .status()
                        .message()),
        testing::HasSubstr(cause));
  }
  TrainOptions options;
  options.method = Method::kRff;
  EXPECT_THAT(
      std::string(
          test::TrainOnSample(Walk(1, 0, 0.1), 1, options).status().message()),
      testing::HasSubstr("use the learned method"));
}

}  // namespace
}  // namespace reachmon::trainer
