#include <Eigen/Cholesky>
#include <cmath>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/kernel/exact.h"
#include "trainer/methods/kernel/rff.h"
#include "trainer/reference/reproduce/ask.h"
#include "trainer/reference/systems/dynamic_programming.h"
#include "trainer/reference/systems/integrator.h"
#include "trainer/reference/systems/monte_carlo.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

absl::StatusOr<schema::Model> FitRff(const schema::Problem& problem,
                                     const Dataset& data,
                                     const RffOptions& options,
                                     Reporter& reporter) {
  ASSIGN_OR_RETURN(schema::Model model, StartModel(problem));
  RETURN_IF_ERROR(TrainRff(data, options, reporter, model));
  return model;
}

schema::Problem Parse(const std::string& text) {
  return ParseProblem(text, "test").value();
}

bool Warned(const Reporter& reporter, const char* words) {
  return absl::StrContains(absl::StrJoin(reporter.warnings(), "\n"), words);
}

RffOptions Given(double sigma, double lambda, bool normalize, int features) {
  RffOptions options;
  options.sigma = sigma;
  options.lambda = lambda;
  options.normalize = normalize;
  options.features = features;
  return options;
}

// The paper's recursion on the integrator, written out in doubles. Column j of
// `weights(points)` is beta at point j.
template <typename Weights>
Vector ByTheBook(const Dataset& data, const Matrix& queries, Weights weights) {
  const auto radius = [](const Matrix& states) -> Eigen::ArrayXd {
    return states.cwiseAbs().rowwise().maxCoeff();
  };
  const auto step = [&](const Matrix& states, const Vector& values) -> Vector {
    const Vector sums = weights(states).transpose() * values;
    return (radius(states) <= 0.5)
        .select(1, (radius(states) <= 1).select(sums.array().max(0).min(1), 0));
  };
  Vector values = (radius(data.next) <= 0.5).template cast<double>();
  for (int h = 1; h < 4; ++h) values = step(data.next, values);
  return step(queries, values);
}

class Integrator : public testing::Test {
 protected:
  const System system_ = GaussianIntegrator();
  const schema::Problem problem_ = Parse(system_.problem);
  const Dataset data_ = SampleTransitions(system_, 300, 1);
  const Matrix queries_ = UndecidedStates(system_, problem_, 100, 1).value();
  Reporter reporter_;
};

TEST_F(Integrator, ExactKernelFollowsThePapersEquations) {
  const auto kernel = [&](const Matrix& points) {
    Matrix k(data_.size(), points.rows());
    for (Index i = 0; i < k.size(); ++i) {
      const auto gap = data_.state.row(i / k.cols()) - points.row(i % k.cols());
      k.data()[i] = std::exp(-gap.squaredNorm() / (2 * 0.2 * 0.2));
    }
    return k;
  };
  const Eigen::LLT<Matrix> system(kernel(data_.state) +
                                  0.01 * 300 * Matrix::Identity(300, 300));
  for (const bool normalize : {false, true}) {
    const Vector expected =
        ByTheBook(data_, queries_, [&](const Matrix& points) {
          Matrix beta = system.solve(kernel(points));
          const RowVector sizes = beta.cwiseAbs().colwise().sum();
          if (normalize) beta.array().rowwise() /= sizes.array();
          return beta;
        });
    const absl::StatusOr<Vector> estimate = EstimateExactly(
        problem_, data_, queries_, Given(0.2, 0.01, normalize, 0), reporter_);
    ASSERT_OK(estimate);
    EXPECT_LT((*estimate - expected).cwiseAbs().maxCoeff(), 1e-9);
  }
}

TEST_F(Integrator, RuntimeGivesAlgorithmOneAsSolvedInDoubles) {
  // Primal and dual factorisations, and then conjugate gradients.
  const Dataset data = SampleTransitions(system_, 700, 1);
  for (const RffOptions& options :
       {Given(0.3, 1e-4, false, 100), Given(0.3, 1e-3, true, 900),
        Given(0.3, 1e-5, false, 900), Given(0.2, 100, true, 1500)}) {
    const schema::Model model =
        FitRff(problem_, data, options, reporter_).value();
    const Index count = options.features;
    const Matrix waves =
        MatrixF::Map(model.frequencies().data(), count, 2).cast<double>();
    const Vector phases =
        VectorF::Map(model.phases().data(), count).cast<double>();
    const RowVector origin{{model.origin(0), model.origin(1)}};
    const auto features = [&](const Matrix& points) -> Matrix {
      const Matrix turns =
          (waves * (points.rowwise() - origin).transpose()).colwise() + phases;
      return std::sqrt(2.0 / options.features) *
             (2 * kPi * turns.array()).cos();
    };
    const Matrix z = features(data.state).transpose();
    const Matrix gain =
        Cholesky::Factor(Product(z, z, Form::kSecondTransposed) +
                         *options.lambda * 700 * Matrix::Identity(700, 700))
            .value()
            .Solve(z);
    const Vector expected =
        ByTheBook(data, queries_, [&](const Matrix& points) {
          Matrix gamma = Product(gain, features(points));
          const RowVector sums = gamma.colwise().sum();
          if (*options.normalize) gamma.array().rowwise() /= sums.array();
          return gamma;
        });
    const Vector answers = Ask(model, queries_).value().probability;
    EXPECT_LT((answers - expected).cwiseAbs().maxCoeff(), 1e-4)
        << *options.lambda;
  }
}

TEST_F(Integrator, AlgorithmOneApproachesTheExactKernel) {
  const auto gap = [&](int features) {
    const RffOptions options = Given(0.25, 1e-3, false, features);
    const schema::Model model =
        FitRff(problem_, data_, options, reporter_).value();
    return (Ask(model, queries_).value().probability -
            EstimateExactly(problem_, data_, queries_, options, reporter_)
                .value())
        .cwiseAbs()
        .mean();
  };
  EXPECT_LT(gap(20'000), 0.004);
  EXPECT_LT(3 * gap(20'000), gap(100));
}

TEST_F(Integrator, ModelIsTheSameAtAnyThreadCount) {
  RffOptions options;
  options.features = 400;
  SetThreadCount(1);
  const schema::Model one = FitRff(problem_, data_, options, reporter_).value();
  SetThreadCount(3);
  const schema::Model three =
      FitRff(problem_, data_, options, reporter_).value();
  SetThreadCount(0);
  EXPECT_TRUE(one.SerializeAsString() == three.SerializeAsString());
}

TEST_F(Integrator, WarnsOfSettingsThatMeanLittle) {
  EXPECT_OK(FitRff(problem_, data_, Given(0.3, 1e-3, false, 200), reporter_));
  EXPECT_TRUE(reporter_.warnings().empty());
  EXPECT_OK(FitRff(problem_, data_, Given(0.1, 1, false, 200), reporter_));
  EXPECT_TRUE(Warned(reporter_, "towards zero"));
  EXPECT_OK(FitRff(problem_, data_, Given(0.001, 1, true, 200), reporter_));
  EXPECT_TRUE(Warned(reporter_, "no neighbour"));
}

TEST_F(Integrator, RefusesTooLittleData) {
  const absl::Status status =
      FitRff(problem_, SampleTransitions(system_, 3, 1), {}, reporter_)
          .status();
  EXPECT_TRUE(absl::StrContains(status.message(), "too little data"));
}

// The mean errors of both estimators, with settings chosen from the data.
void ExpectAccurate(const System& system, const Dataset& data, double limit,
                    const Controller& controller = nullptr) {
  const schema::Problem problem = Parse(system.problem);
  const Matrix queries = UndecidedStates(system, problem, 150, 2).value();
  const Vector truth =
      MonteCarlo(system, problem, queries, {400, 1, -1, controller}).value();
  // A constant must not be good enough.
  ASSERT_GT((truth.array() - truth.mean()).abs().mean(), 1.8 * limit);
  Reporter reporter;
  RffOptions options;
  options.features = 300;
  const absl::StatusOr<schema::Model> model =
      FitRff(problem, data, options, reporter);
  ASSERT_OK(model);
  EXPECT_LT(
      (Ask(*model, queries).value().probability - truth).cwiseAbs().mean(),
      limit);
  const absl::StatusOr<Vector> exact =
      EstimateExactly(problem, data, queries, options, reporter);
  ASSERT_OK(exact);
  EXPECT_LT((*exact - truth).cwiseAbs().mean(), limit);
}

void ExpectAccurate(const System& system, double limit,
                    const Controller& controller = nullptr) {
  ExpectAccurate(system, SampleTransitions(system, 800, 1), limit, controller);
}

System WithPolicy(const std::string& policy) {
  System system = ControlledIntegrator();
  system.problem = GaussianIntegrator().problem + "input: 'u' " + policy;
  return system;
}

TEST(BothEstimators, FollowEachFixedPolicy) {
  ExpectAccurate(WithPolicy("policy { constant { value: 0.5 } }"), 0.1);
  ExpectAccurate(
      WithPolicy("policy { open_loop { step { value: 1 } step { value: 0 }"
                 " step { value: -1 } step { value: -1 } } }"),
      0.1);
  ExpectAccurate(WithPolicy("policy { feedback { law { gain: [-0.5, -1] }"
                            " min: -0.6 max: 0.6 } }"),
                 0.1);
}

TEST(BothEstimators, EvaluateTheDatasOwnPolicyWithoutOne) {
  ExpectAccurate(WithPolicy(""), 0.08);
}

TEST(BothEstimators, MaximiseOverCandidates) {
  const PlanarTruth truth(ControlledIntegrator());
  ExpectAccurate(ControlledIntegrator(), 0.1,
                 [&](auto x, int step, auto input) {
                   double best = -1;
                   for (const double u : {-1.0, -0.5, 0.0, 0.5, 1.0}) {
                     const double value = truth.AfterInput(x, {u}, 4 - step);
                     if (value > best) input[0] = u;
                     best = std::max(best, value);
                   }
                 });
}

TEST(BothEstimators, AnswerTheOtherKindsAndTubes) {
  System system = GaussianIntegrator();
  system.problem = absl::StrReplaceAll(system.problem,
                                       {{"FIRST_HITTING", "TERMINAL_HITTING"}});
  ExpectAccurate(system, 0.07);
  system.problem = R"(state: ["x1", "x2"] kind: STAY_SAFE horizon: 3
      safe { ellipsoid { name: ["x1", "x2"] center: [0, 0] radius: 1 } }
      safe { from_step: 2 bound { name: "x1" min: 0 max: 1 }
                          bound { name: "x2" min: -1 max: 1 } })";
  ExpectAccurate(system, 0.08);
}

TEST(BothEstimators, CopeWithScalesOffsetsAnglesAndConstants) {
  System system;
  system.problem = R"(state: ["far", "heading", "fixed"] angle: "heading"
      kind: STAY_SAFE horizon: 2
      safe { bound { name: "far" min: 49000 max: 51000 }
             bound { name: "heading" min: 1.5 max: 4.8 } })";
  system.states = {{48'800, -kPi, 3}, {51'200, kPi, 3}};
  system.step = [](auto state, auto /*input*/, Rng& rng, auto next) {
    next[0] = state[0] + 200 + 100 * rng.Normal();
    next[1] = std::remainder(state[1] + 0.4 + 0.2 * rng.Normal(), 2 * kPi);
    next[2] = state[2];
  };
  ExpectAccurate(system, 0.1);
}

TEST(BothEstimators, LearnFromEpisodes) {
  const System system = GaussianIntegrator();
  ExpectAccurate(system, SampleEpisodes(system, 400, 2, 1), 0.1);
}

TEST(AlgorithmOne, WarnsOfAPolicyThatTheDataNeverTried) {
  const System system = WithPolicy("policy { constant { value: 3 } }");
  Reporter reporter;
  const schema::Model model =
      FitRff(Parse(system.problem), SampleTransitions(system, 300, 1),
             Given(0.4, 1e-3, false, 100), reporter)
          .value();
  EXPECT_TRUE(Warned(reporter, "with the policy's inputs"));
  EXPECT_EQ(Ask(model, Matrix{{0.7, -0.3}}).value().out_of_support, 1);
}

}  // namespace
}  // namespace reachmon::trainer
