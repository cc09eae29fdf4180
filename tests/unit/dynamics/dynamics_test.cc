#include "gmock/gmock.h"
#include "tests/support/system_parts.h"
#include "tests/support/workspace.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/logs/read_dataset.h"
#include "trainer/methods/learned/labels/splitting.h"
#include "trainer/reference/systems/noise.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

using test::In;
using test::Out;

// States in [-1, 1], of which the first must stay within `limit` for a step.
System Boxed(int states, const System::Step& step, double limit = 1) {
  return {"",
          test::NumberedStates(states) + "kind: STAY_SAFE horizon: 1 safe { " +
              test::Bound(0, -limit, limit) + "}",
          Box::Around(test::Repeat({1}, states)),
          {},
          0,
          step};
}

class Fitted {
 public:
  Fitted(const System& system, Dataset data)
      : data_(std::move(data)),
        system_(*StartModel(*ParseProblem(system.problem, "")), data_, 1,
                reporter_) {}
  Fitted(const System& system, Index rows)
      : Fitted(system, SampleTransitions(system, rows, 1)) {}

  const TransitionModel& dynamics() const { return system_.dynamics; }

  // The first state, one step after `state` with every shock equal to `shock`.
  double Next(const RowVector& state, float shock = 0) const {
    Matrix states = state.transpose().replicate(1, kLanes);
    Rng rng(1);
    dynamics().Advance(
        BlockOfPoints(system_.Points(state)),
        Panel::Of(MatrixF::Constant(state.size(), kLanes, shock)), kAllFolds,
        rng, states.data());
    return states(0, 0);
  }
  // How often a step from `state` ends with state `which` above `level`.
  double ChanceAbove(const RowVector& state, int which, double level) const {
    constexpr int kBlocks = 40;
    const Panel points =
        BlockOfPoints(system_.Points(state.replicate(kLanes, 1)));
    Rng rng(1);
    Panel shocks;
    double chance = 0;
    for (int block = 0; block < kBlocks; ++block) {
      Matrix states = state.transpose().replicate(1, kLanes);
      std::vector<int32_t> shock_rows(kLanes, -1);
      dynamics().noise().Draw(points, rng, shock_rows.data(), shocks);
      dynamics().Advance(points, shocks, kAllFolds, rng, states.data());
      chance +=
          (states.row(which).array() > level).cast<double>().mean() / kBlocks;
    }
    return chance;
  }
  bool MayGo(const RowVector& state) const {
    std::vector<float> inside(kLanes, 1);
    system_.domain.states().Restrict(BlockOfPoints(system_.Points(state)),
                                     inside.data());
    return inside[0] > 0;
  }
  // With the advice of a network that has learned nothing.
  double RiskBySplitting(const RowVector& start) const {
    constexpr int kRuns = 51'200 / Splitter::kParticles;
    Rng rng(1);
    const RiskNetwork network(system_.point_size(), 1, 1, {1}, rng);
    const Simulation simulation{system_, network};
    const Splitter splitter(simulation, start.replicate(4, 1), rng);
    return splitter.Risks(start.replicate(kRuns, 1), 1, rng).mean();
  }

 private:
  Dataset data_;
  Reporter reporter_;
  LearnedSystem system_;
};

void Decay(In x, Rng& rng, Out y) {
  for (size_t i = 0; i < x.size(); ++i) y[i] = 0.5 * x[i] + 0.05 * rng.Normal();
}

TEST(Motion, OfALinearSystemHasNoCurveAndNoNetwork) {
  const Fitted fit(
      Boxed(8, [](In x, In, Rng& rng, Out y) { Decay(x, rng, y); }), 3000);
  EXPECT_EQ(fit.dynamics().motion().curved_states(), 0);
  EXPECT_FALSE(fit.dynamics().noise_depends_on_state());
  EXPECT_NEAR(fit.Next(RowVector::Constant(8, 0.8)), 0.4, 0.01);
}

// The last state is a mode, -1 or 1.
System WithMode(System system) {
  system.start = [box = system.states](Rng& rng, Out x) {
    box.Draw(rng, x);
    x.back() = x.back() > 0 ? 1 : -1;
  };
  return system;
}

TEST(Modes, SwitchWithTheirTrueChances) {
  const auto chance = [](double x, double mode) {
    return mode > 0 ? 0.97 : 0.2 / (1 + std::exp(-5 * x));
  };
  const Fitted fit(
      WithMode(Boxed(2,
                     [&](In x, In, Rng& rng, Out y) {
                       Decay(x, rng, y);
                       y[1] = rng.Uniform() < chance(x[0], x[1]) ? 1 : -1;
                     })),
      20'000);
  for (const double mode : {-1, 1}) {
    for (const double x : {-0.8, 0.0, 0.8})
      EXPECT_NEAR(fit.ChanceAbove(RowVector{{x, mode}}, 1, 0), chance(x, mode),
                  0.04);
  }
}

TEST(Modes, SwitchOnWhereTheStateLands) {
  const Fitted fit(WithMode(Boxed(2,
                                  [](In x, In, Rng& rng, Out y) {
                                    Decay(x, rng, y);
                                    y[1] =
                                        std::abs(y[0] - 0.2) < 0.02 ? 1 : x[1];
                                  })),
                   4000);
  EXPECT_NEAR(fit.ChanceAbove(RowVector{{0.4, -1}}, 1, 0),
              2 * NormalCdf(0.4) - 1, 0.04);
  EXPECT_EQ(fit.ChanceAbove(RowVector{{-0.4, -1}}, 1, 0), 0);
}

TEST(Noise, KeepsAJumpThatFewRowsShowWhereItHappens) {
  // About 14 of the rows fall in the pocket.
  const Fitted fit(Boxed(3,
                         [](In x, In, Rng& rng, Out y) {
                           Decay(x, rng, y);
                           if (std::hypot(x[1] - 0.3, x[2] + 0.2) < 0.06)
                             y[0] += 1;
                         }),
                   5000);
  EXPECT_GT(fit.ChanceAbove(RowVector{{0, 0.3, -0.2}}, 0, 0.5), 0.7);
  // One pool of shocks would give 0.003.
  EXPECT_LT(fit.ChanceAbove(RowVector{{0, -0.5, 0.5}}, 0, 0.5), 0.0006);
}

TEST(Noise, KeepsAJumpThatHappensAnywhereEverywhere) {
  const Fitted fit(Boxed(3,
                         [](In x, In, Rng& rng, Out y) {
                           Decay(x, rng, y);
                           if (rng.Uniform() < 0.01) y[0] += 1;
                         }),
                   10'000);
  EXPECT_FALSE(fit.dynamics().noise_depends_on_state());
  EXPECT_NEAR(fit.ChanceAbove(RowVector{{0, -0.5, 0.5}}, 0, 0.5), 0.01, 0.005);
}

TEST(Motion, FindsOneProductAmongManyStates) {
  const Fitted fit(Boxed(20,
                         [](In x, In, Rng& rng, Out y) {
                           Decay(x, rng, y);
                           y[0] += 0.3 * x[7] * x[13];
                         }),
                   1500);
  EXPECT_EQ(fit.dynamics().motion().curved_states(), 1);
  EXPECT_NEAR(fit.Next(RowVector::Constant(20, 0.9)), 0.45 + 0.3 * 0.81, 0.02);
}

TEST(Motion, TakesANetworkForASaturatedSum) {
  const auto push = [](const auto& x) {
    return test::Clip(x[1] + x[2] - x[3] + x[4], 0.5);
  };
  const Fitted fit(Boxed(5,
                         [&](In x, In, Rng& rng, Out y) {
                           Decay(x, rng, y);
                           y[0] += push(x);
                         }),
                   6000);
  EXPECT_EQ(fit.dynamics().motion().network_states(), 1);
  Rng rng(2);
  double error = 0;
  for (int i = 0; i < 100; ++i) {
    const RowVector state =
        RowVector::NullaryExpr(5, [&] { return rng.Uniform(-1, 1); });
    error += std::abs(fit.Next(state) - 0.5 * state[0] - push(state)) / 100;
  }
  EXPECT_LT(error, 0.025);
}

TEST(Motion, LearnsASpreadThatJumps) {
  const Fitted fit(
      Boxed(1, [](In x, In, Rng& rng,
                  Out y) { y[0] = (x[0] > 0 ? 0.2 : 0.05) * rng.Normal(); }),
      4000);
  const auto spread = [&](double x) {
    return fit.Next(RowVector{{x}}, 1) - fit.Next(RowVector{{x}});
  };
  EXPECT_NEAR(spread(0.3) / spread(-0.3), 4, 0.6);
}

TEST(Noise, IsGaussianOnlyInThePartsThatAre) {
  const System system = Boxed(3, [](In, In, Rng& rng, Out y) {
    y[0] = rng.Normal();
    y[1] = std::log(rng.Uniform() * rng.Uniform());
    y[2] = rng.Normal() + (rng.Uniform() < 0.002 ? 9 : 0);
  });
  // A test of normality now and then refuses a true Gaussian, which is safe.
  size_t recognised = 0;
  for (int seed = 1; seed <= 20; ++seed) {
    const Fitted fit(system, SampleTransitions(system, 3000, seed));
    const std::vector<Index> parts =
        ShockShape(fit.dynamics().noise()).gaussian();
    EXPECT_THAT(parts, testing::Each(0));
    recognised += parts.size();
  }
  EXPECT_GE(recognised, 17U);
}

TEST(Paths, GoPastTheEdgeOnlyWhereTheOuterDataIsPredicted) {
  const Fitted fit(Boxed(2,
                         [](In x, In, Rng& rng, Out y) {
                           Decay(x, rng, y);
                           y[1] -= 8 * std::max(0.0, x[0] - 0.97);
                         }),
                   6000);
  EXPECT_TRUE(fit.MayGo(RowVector{{-1.3, 0.0}}));
  EXPECT_FALSE(fit.MayGo(RowVector{{1.3, 0.0}}));
  EXPECT_FALSE(fit.MayGo(RowVector{{-2.0, 0.0}}));
}

TEST(Splitting, ResolvesARiskFarBelowOneInTheSample) {
  const Fitted fit(
      Boxed(
          2, [](In x, In, Rng& rng, Out y) { Decay(x, rng, y); }, 0.5),
      10'000);
  EXPECT_NEAR(
      std::log(fit.RiskBySplitting(RowVector{{0.5, 0.0}}) / NormalCdf(-5)), 0,
      0.7);
}

TEST(Thinning, KeepsRareShocksAtTheirTrueWeight) {
  constexpr int kRows = 200'000;
  constexpr int kJumps = 6;
  const System system = Boxed(1, nullptr);
  for (const bool log : {false, true}) {
    Rng rng(3);
    std::string text = log ? "x0\n" : "x0,x0_next\n";
    double state = 0;
    for (int row = 1; row <= kRows; ++row) {
      const double next = 0.5 * state + 0.05 * rng.Normal() +
                          (row % (kRows / kJumps) == 777 ? 2 : 0);
      absl::StrAppend(&text, state, log ? "\n" : absl::StrCat(",", next, "\n"));
      state = next;
    }
    const test::Workspace workspace;
    Reporter reporter;
    const auto data = ReadDataset(*ParseProblem(system.problem, ""),
                                  {workspace.Write("a.csv", text)}, reporter,
                                  32 * kRows / 20);
    ASSERT_OK(data);
    ASSERT_LT(data->size(), kRows / 15);
    // One more than were seen, for the shock that is larger than any so far.
    EXPECT_NEAR(kRows * Fitted(system, *data).RiskBySplitting(RowVector{{0.0}}),
                kJumps + 1, 2)
        << log;
  }
}

}  // namespace
}  // namespace reachmon::trainer
