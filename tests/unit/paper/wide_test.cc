#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tests/support/workspace.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/logs/data_files.h"
#include "trainer/methods/train.h"
#include "trainer/reference/reproduce/ask.h"
#include "trainer/reference/systems/integrator.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/swarm.h"
#include "trainer/reference/systems/write_samples.h"

namespace reachmon::trainer {
namespace {

// The integrator's two states, and then noisy readings of mixtures of them.
void Sense(double x1, double x2, Rng& rng, absl::Span<double> state) {
  state[0] = x1;
  state[1] = x2;
  for (size_t i = 2; i < state.size(); ++i) {
    const auto angle = static_cast<double>(i);
    state[i] =
        100 + std::cos(angle) * x1 + std::sin(angle) * x2 + 0.02 * rng.Normal();
  }
}

System SensedIntegrator(int size, const std::string& kind) {
  System system;
  system.problem =
      absl::StrCat("state_count: ", size, " horizon: 3 kind: ", kind,
                   " safe { bound { slice { count: 2 } min: -1 max: 1 } }");
  if (kind != "STAY_SAFE") {
    system.problem +=
        " target { bound { slice { count: 2 } min: -0.5 max: 0.5 } }";
  }
  system.states = {std::vector<double>(size), std::vector<double>(size)};
  system.start = [](Rng& rng, absl::Span<double> state) {
    const double x1 = rng.Uniform(-1.1, 1.1);
    Sense(x1, rng.Uniform(-1.1, 1.1), rng, state);
  };
  system.step = [plain = GaussianIntegrator()](auto state, auto input, Rng& rng,
                                               auto next) {
    plain.step(state, input, rng, next);
    Sense(next[0], next[1], rng, next);
  };
  return system;
}

class Wide : public testing::Test {
 protected:
  schema::Model Learn(const System& system, Index samples,
                      const TrainOptions& options = {}) {
    problem_ = ParseProblem(system.problem, "test").value();
    const std::string paths[] = {workspace_.Path("a.npy"),
                                 workspace_.Path("b.npy")};
    EXPECT_OK(WriteTransitionsNpy(system, samples / 2, 1, paths[0], reporter_));
    EXPECT_OK(WriteTransitionsNpy(system, samples / 2, 2, paths[1], reporter_));
    return Train(problem_, DataFiles({paths[0], paths[1]}), options, reporter_)
        .value();
  }

  // Against Monte Carlo on the two states that matter.
  void ExpectAccurate(int size, const std::string& kind,
                      const TrainOptions& options = {}) {
    const schema::Model model =
        Learn(SensedIntegrator(size, kind), 1500, options);
    const System plain = GaussianIntegrator();
    const Matrix starts = UndecidedStates(plain, problem_, 200, 1).value();
    const Vector truth = MonteCarlo(plain, problem_, starts, {500}).value();
    Matrix queries(starts.rows(), size);
    Rng rng(1);
    for (Index i = 0; i < starts.rows(); ++i) {
      Sense(starts(i, 0), starts(i, 1), rng,
            absl::MakeSpan(queries.row(i).data(), size));
    }
    const Answers answers = Ask(model, queries).value();
    EXPECT_LT((answers.probability - truth).cwiseAbs().mean(), 0.06) << kind;
    EXPECT_LE(answers.out_of_support, 4) << kind;
    EXPECT_EQ(Warnings(), "");
  }

  std::string Warnings() const {
    return absl::StrJoin(reporter_.warnings(), "\n");
  }

  test::Workspace workspace_;
  Reporter reporter_;
  schema::Problem problem_;
};

TEST_F(Wide, LearnsEveryKindOverSeveralSteps) {
  for (const char* kind : {"FIRST_HITTING", "TERMINAL_HITTING", "STAY_SAFE"}) {
    ExpectAccurate(400, kind);
  }
}

TEST_F(Wide, LearnsStatesThatNeedNoFolding) {
  ExpectAccurate(2, "FIRST_HITTING");
  ExpectAccurate(60, "FIRST_HITTING");
}

TEST_F(Wide, TakesSigmaAsADistanceBetweenStates) {
  TrainOptions options;
  options.method = Method::kRff;
  options.features = 300;
  // The readings stretch distances by the root of 400 / 2.
  options.kernel.sigma = 0.25 * std::sqrt(200.0);
  ExpectAccurate(400, "STAY_SAFE", options);
}

TEST_F(Wide, DropsRowsThatAreNotFinite) {
  System system = SensedIntegrator(300, "STAY_SAFE");
  system.step = [step = system.step](auto state, auto input, Rng& rng,
                                     auto next) {
    step(state, input, rng, next);
    if (rng.Below(4) == 0) next[277] = std::numeric_limits<double>::quiet_NaN();
  };
  EXPECT_NEAR(
      static_cast<double>(Learn(system, 400).provenance().transitions()), 300,
      30);
  EXPECT_TRUE(absl::StrContains(Warnings(), "NaN"));
}

TEST_F(Wide, KnowsThatScatteredVehiclesTeachNothing) {
  for (const Index samples : {60, 260, 1000}) {
    const schema::Model model = Learn(
        Swarm(80, QuadrotorNoise::kBeta, Placement::kIndependent), samples);
    EXPECT_TRUE(absl::StrContains(reporter_.warnings().back(),
                                  "no usable information"));
    const Matrix query = RowVector{{0, 0, 0.7, 1.4, 0, 0}}.replicate(1, 80);
    EXPECT_EQ(Ask(model, query).value().out_of_support, 1);
  }
}

TEST_F(Wide, CountsNextStatesUnlikeAnyRecordedStateAsFailures) {
  System swarm = Swarm(80, QuadrotorNoise::kGaussian, Placement::kFormation);
  swarm.problem.replace(swarm.problem.find("horizon: 1"), 10, "horizon: 3");
  const schema::Model model = Learn(swarm, 400);
  EXPECT_TRUE(absl::StrContains(Warnings(), "count as failures"));
  // It arrives in three steps, but not in one.
  const Matrix query = RowVector{{0, 0, 0.3, 1.0, 0, 0}}.replicate(1, 80);
  EXPECT_LT(Ask(model, query).value().probability[0], 0.1);
}

}  // namespace
}  // namespace reachmon::trainer
