// What only a product of risks promises.
#include <cmath>

#include "gmock/gmock.h"
#include "tests/support/random_model.h"
#include "tests/unit/runtime/reference.h"
#include "trainer/core/model/describe.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {
namespace {

// One state, one step, and risks whose scores are just `intercepts`.
schema::Model ConstantRisks(const std::vector<float>& intercepts,
                            int candidates = 0) {
  ModelShape shape = ProductShape(1, 1, intercepts.size(), 1);
  shape.components = 0;
  shape.margin = false;
  shape.inputs = candidates != 0;
  shape.candidates = candidates;
  schema::Model model = RandomModel(shape);
  for (auto* field : {model.mutable_origin(), model.mutable_gains(),
                      model.mutable_slopes(), model.mutable_tails()}) {
    std::fill(field->begin(), field->end(), 0.0f);
  }
  model.mutable_intercepts()->Assign(intercepts.begin(), intercepts.end());
  return model;
}

// The answers at the zero state from a query, a profile and a tile of a batch.
std::vector<Estimate> AnswersAtZero(const schema::Model& model) {
  const trainer::HostModel host = Loaded(model);
  std::vector<float> storage(host.monitor().workspace_size());
  const absl::Span<float> workspace(storage);
  const std::vector<float> state(model.states());
  std::vector<Estimate> profile(model.horizon());
  EXPECT_EQ(host.monitor().Profile(state, absl::MakeSpan(profile), workspace),
            Status::kOk);
  return {host.monitor().Evaluate(state, kFullHorizon, workspace),
          profile.back(),
          host.Evaluate(std::vector<float>(32 * model.states()))[0]};
}

TEST(Product, AddsRisksThatAreEachTooSmallForAFloatNearOne) {
  constexpr int kRisks = 128;
  for (const double each : {1e-8, 2e-8, 1e-7, 1e-6, 1e-5}) {
    const std::vector<float> logits(kRisks, -std::log(each));
    for (const Estimate& estimate : AnswersAtZero(ConstantRisks(logits))) {
      // To the spacing of floats above 1, where 1 + q rounds.
      EXPECT_NEAR(estimate.probability, std::pow(1 + each, -kRisks), 1.2e-7)
          << each;
    }
  }
}

TEST(Product, RanksTinyRisksThatDifferByAPartInTenThousand) {
  for (const float logit : {14.0f, 20.0f, 40.0f, 70.0f}) {
    for (const float sign : {-1.0f, 1.0f}) {
      // The input moves the first of four equal risks.
      schema::Model model = ConstantRisks(std::vector<float>(4, logit), 3);
      model.set_slopes(1, sign * 4e-4f);
      for (int i = 0; i < 3; ++i) model.set_candidates(i, (i + 1) % 3 - 1);
      EXPECT_EQ(Loaded(model).monitor().Best({0.f}).input[0], sign) << logit;
    }
  }
}

TEST(Product, HasASmallRelativeErrorFarIntoTheLowerTail) {
  for (float logit = -14; logit < 2; logit += 0.37f) {
    const double truth = std::pow(1 + std::exp(-double{logit}), -3);
    for (const Estimate& estimate :
         AnswersAtZero(ConstantRisks({logit, logit, logit}))) {
      EXPECT_NEAR(estimate.probability / truth, 1, 3e-6) << logit;
    }
  }
}

TEST(Product, StillRanksInputsWhoseOddsOverflow) {
  for (const float logit : {-5.0f, -30.0f, -200.0f, -1e4f}) {
    schema::Model model = ConstantRisks(std::vector<float>(30, logit), 3);
    model.set_slopes(1, 1);
    for (int i = 0; i < 3; ++i) model.set_candidates(i, (i + 1) % 3 - 1);
    const trainer::HostModel host = Loaded(model);
    const Decision best = host.monitor().Best({0.f});
    EXPECT_EQ(best.input[0], 1) << logit;
    EXPECT_LT(best.estimate.probability, 1e-19);
  }
}

TEST(Product, OneCertainFailureOutweighsAnyNumberOfSafeRisks) {
  for (float logit = -45; logit > -1e18f; logit *= logit > -800 ? 1.01f : 3) {
    for (const float others : {20.0f, 1e30f}) {
      std::vector<float> logits(7, others);
      logits[static_cast<uint64_t>(-logit) % 7] = logit;
      for (const Estimate& estimate : AnswersAtZero(ConstantRisks(logits))) {
        EXPECT_EQ(estimate.status, Status::kOk) << logit;
        EXPECT_GE(estimate.probability, 0) << logit;
        EXPECT_LT(estimate.probability, 1e-19) << logit;
      }
    }
  }
}

TEST(Product, ALogitThatOverflowsIsOutOfSupport) {
  for (const float score : {1e15f, -1e15f}) {
    schema::Model model = ConstantRisks({5, score, 5});
    model.set_tails(1, 0.0173f);
    for (const Estimate& estimate : AnswersAtZero(model)) {
      EXPECT_EQ(estimate.status, Status::kOutOfSupport);
      EXPECT_EQ(estimate.probability, 0);
    }
  }
}

TEST(Product, InterpolatesWeightsRatherThanProbabilities) {
  ModelShape shape = ProductShape(1, 1, 1, /*horizon=*/5, /*heads=*/2);
  shape.margin = false;
  shape.components = 0;
  schema::Model model = RandomModel(shape);
  model.set_origin(0, 0);
  for (const int head : {0, 1}) {
    model.set_gains(head, 0);
    model.set_intercepts(head, head == 0 ? 4 : 0);
    model.set_slopes(head, head == 0 ? 0 : -8);
    model.set_tails(head, head == 0 ? 0 : 0.5f);
  }
  // A quarter of the way, the score is 3 - 2 * 0.5 and the tail is 1/8.
  EXPECT_NEAR(Loaded(model).monitor().Evaluate({0.5f}, 2).probability,
              1 / (1 + std::exp(-3.0)), 1e-6);
}

TEST(Product, NeedsAWorkspaceOnlyBeyond24CoordinatesOr52Risks) {
  const std::pair<ModelShape, size_t> cases[] = {
      {ProductShape(24, 128, 52, 2), 0},
      {ProductShape(25, 16, 4, 2), 29},
      {ProductShape(2, 16, 53, 2), 58},
      {ProductShape(40, 256, 128, 9, 3), 168},
      {ProductShape(70, 20, 150, 2), 222},
      {{24, 200}, 0},
      {{25, 16}, 25}};
  for (const auto& [shape, floats] : cases) {
    const schema::Model model = RandomModel(shape);
    const trainer::HostModel host = Loaded(model);
    EXPECT_EQ(host.monitor().workspace_size(), floats);
    EXPECT_EQ(
        host.monitor().Evaluate(std::vector<float>(shape.states)).status ==
            Status::kBadArgument,
        floats != 0);
    const reference::Answer answer = reference::Evaluate(
        model, reference::Numbers(shape.states), shape.horizon);
    for (const Estimate& estimate : AnswersAtZero(model)) {
      EXPECT_EQ(estimate.status, answer.status);
      EXPECT_NEAR(estimate.probability, answer.probability, 1e-5);
    }
  }
}

TEST(Product, WidensItsOddsOfFailureByTheMarginForALowerBound) {
  const auto answers = [](float margin) {
    schema::Model model = ConstantRisks({margin, std::log(9.0f)});
    model.set_least_risk(0.01f);
    return AnswersAtZero(model);
  };
  const std::pair<float, double> cases[] = {
      {-std::log(3.0f), 1 / (1 + 3 * (1 / 9.0 + 0.01))},
      {5, 1 / (1 + 1 / 9.0 + 0.01)},
      {-500, 0},
      {1e30f, 0}};
  for (const auto& [margin, lower] : cases) {
    for (const Estimate& estimate : answers(margin)) {
      EXPECT_NEAR(estimate.probability, 0.9, 1e-6) << margin;
      EXPECT_NEAR(estimate.lower, lower, 1e-6) << margin;
    }
  }
}

TEST(Product, IsDescribedWithItsRisksAndHeads) {
  EXPECT_THAT(
      trainer::DescribeModel(Loaded(RandomModel(ProductShape(2, 8, 6, 5, 3)))),
      testing::HasSubstr("risks: 5\nheads: 3 (at 1, 3, 5 steps left)\n"));
}

}  // namespace
}  // namespace reachmon::test
