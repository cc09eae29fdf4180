#include <limits>
#include <map>

#include "gtest/gtest.h"
#include "tests/support/random_model.h"
#include "tests/unit/runtime/c_caller.h"
#include "tests/unit/runtime/reference.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/model/host_region.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {
namespace {

using trainer::HostModel;
using trainer::Rng;
using Doubles = std::vector<double>;
using Floats = std::vector<float>;

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
constexpr float kInfinity = std::numeric_limits<float>::infinity();

void ExpectNear(const Estimate& estimate, const reference::Answer& answer,
                double tolerance = 1e-5) {
  EXPECT_STREQ(StatusName(estimate.status), StatusName(answer.status));
  EXPECT_NEAR(estimate.probability, answer.probability, tolerance);
  EXPECT_NEAR(estimate.lower, answer.lower, tolerance);
}

// Two states, and nothing unsafe.
schema::Model Everywhere(schema::Link link = schema::LOGISTIC) {
  ModelShape shape = {2, 8, 3, 0};
  shape.link = link;
  shape.kind = schema::STAY_SAFE;
  schema::Model model = RandomModel(shape);
  model.mutable_safe(0)->Clear();
  return model;
}

// The same in both precisions.
bool Safe(const schema::Model& model, double x, double y) {
  const HostModel host = Loaded(model);
  const Status status = host.monitor().Evaluate(Doubles{x, y}, 0).status;
  EXPECT_EQ(status,
            host.monitor()
                .Evaluate({static_cast<float>(x), static_cast<float>(y)}, 0)
                .status);
  return status == Status::kReached;
}

TEST(Monitor, EveryFormOfQueryMatchesTheDefinitionOnRandomModels) {
  constexpr int kRows = 40;
  Rng rng(1);
  std::map<Status, int> seen;
  for (int trial = 0; trial < 300; ++trial) {
    SCOPED_TRACE(trial);
    const ModelShape shape = RandomShape(rng);
    schema::Model model = RandomModel(shape, trial);
    if (trial % 2 == 0) RandomizeSets(model, rng);
    const HostModel host = Loaded(model);
    Floats storage(host.monitor().workspace_size());
    const absl::Span<float> workspace(storage);
    const int left = trial % 10 == 0 ? 0 : 1 + rng.Below(shape.horizon);
    const Floats narrow = RandomNumbers<float>(kRows * shape.states, rng, 1.2);
    const Doubles wide(narrow.begin(), narrow.end());
    const std::vector<Estimate> batches[] = {host.Evaluate(narrow, left),
                                             host.Evaluate(wide, left)};
    std::vector<Estimate> profile(shape.horizon);
    for (int row = 0; row < kRows; ++row) {
      const Doubles x(wide.data() + row * shape.states,
                      wide.data() + (row + 1) * shape.states);
      const reference::Answer answer = reference::Evaluate(model, x, left);
      ++seen[answer.status];
      ExpectNear(host.monitor().Evaluate(x, left, workspace), answer);
      ExpectNear(
          host.monitor().Evaluate(Floats(x.begin(), x.end()), left, workspace),
          answer);
      for (const auto& batch : batches) ExpectNear(batch[row], answer);
      ASSERT_EQ(host.monitor().Profile(x, absl::MakeSpan(profile), workspace),
                Status::kOk);
      if (left != 0) ExpectNear(profile[left - 1], answer);
      if (shape.candidates != 0)
        ExpectNear(host.monitor().Best(x, left, {}, workspace).estimate,
                   answer);
      const int step = shape.horizon - left;
      EXPECT_EQ(trainer::HostRegion::Safe(model, step).Contains(x.data()),
                reference::InTube(model, model.safe(), step, x));
    }
  }
  for (const Status status : {Status::kOk, Status::kReached, Status::kUnsafe,
                              Status::kOutOfSupport}) {
    EXPECT_GT(seen[status], 100) << StatusName(status);
  }
}

TEST(Monitor, SumsFifteenThousandLargeTermsAccurately) {
  ModelShape shape = {2, 15'000, 1};
  schema::Model model = RandomModel(shape);
  for (float& coefficient : *model.mutable_coefficients()) coefficient *= 3;
  const HostModel host = Loaded(model);
  Rng rng(1);
  const Doubles rows = RandomNumbers<double>(2 * 33, rng, 0.7);
  const std::vector<Estimate> estimates = host.Evaluate(rows);
  for (const int row : {0, 1, 2, 32}) {
    ExpectNear(
        estimates[row],
        reference::Evaluate(model, {rows[2 * row], rows[2 * row + 1]}, 1),
        2e-5);
  }
}

class EachFormat : public testing::TestWithParam<schema::Link> {};

INSTANTIATE_TEST_SUITE_P(Monitor, EachFormat,
                         testing::Values(schema::LOGISTIC, schema::PRODUCT),
                         [](const auto& link) {
                           return schema::Link_Name(link.param);
                         });

TEST_P(EachFormat, KeepsCentimetresAMillionMetresFromZero) {
  schema::Model model = Everywhere(GetParam());
  model.set_origin(0, 1e6);
  AddInterval(*model.mutable_safe(0)->mutable_base(), 0, 1e6 - 1, 1e6 + 0.02);
  const HostModel host = Loaded(model);
  const Doubles inside = {1e6 + 0.01, 0};
  ExpectNear(host.monitor().Evaluate(inside),
             reference::Evaluate(model, inside, 3));
  EXPECT_EQ(host.monitor().Evaluate(Doubles{1e6 + 0.03, 0}).status,
            Status::kUnsafe);
}

TEST(Sets, BoundariesAreInside) {
  schema::Model box = Everywhere();
  AddInterval(*box.mutable_safe(0)->mutable_base(), 0, 0.1, 0.9);
  EXPECT_TRUE(Safe(box, 0.1, 0) && Safe(box, 0.9, 0));
  EXPECT_FALSE(Safe(box, 0.0999999, 0) || Safe(box, 0.9000001, 0));

  schema::Model half = Everywhere();
  schema::Cell::Plane& plane =
      *half.mutable_safe(0)->mutable_base()->add_planes();
  for (const int i : {0, 1}) {
    plane.add_index(i);
    plane.add_normal(0.1);
  }
  plane.set_max(0.03);
  for (int i = -50; i <= 50; ++i)
    EXPECT_TRUE(Safe(half, i / 10.0, (3 - i) / 10.0)) << i;
  EXPECT_FALSE(Safe(half, 0.1, 0.200001));

  schema::Model obstacle = Everywhere();
  schema::Cell::Quadric& disc =
      *obstacle.mutable_safe(0)->add_obstacles()->add_quadrics();
  for (const int i : {0, 1}) {
    disc.add_index(i);
    disc.add_center(0.7);
  }
  for (const double value : {2.0, 0.0, 2.0}) disc.add_factor(value);
  EXPECT_FALSE(Safe(obstacle, 1.0, 1.1) || Safe(obstacle, 0.4, 0.3) ||
               Safe(obstacle, 0.7, 0.2));
  EXPECT_TRUE(Safe(obstacle, 1.0, 1.10001));
}

TEST(Sets, AnArcWrapsAndSoDoTheFeatures) {
  ModelShape shape = {2, 8, 3, 0, /*angles=*/1};
  shape.kind = schema::STAY_SAFE;
  schema::Model model = RandomModel(shape);
  model.mutable_safe(0)->Clear();
  AddInterval(*model.mutable_safe(0)->mutable_base(), 1, 3, 3.5);
  EXPECT_TRUE(Safe(model, 0, 3) && Safe(model, 0, 3.5) && Safe(model, 0, -3));
  EXPECT_FALSE(Safe(model, 0, 0) || Safe(model, 0, -2.7) ||
               Safe(model, 0, 1e30));
  const HostModel host = Loaded(model);
  EXPECT_NEAR(
      host.monitor().Evaluate(Doubles{0, 3.2}).probability,
      host.monitor().Evaluate(Doubles{0, 3.2 - 2000 * M_PI}).probability, 1e-6);
}

TEST(Monitor, NeverTrustsAWildState) {
  for (const schema::Link link :
       {schema::LOGISTIC, schema::CLAMPED, schema::PRODUCT}) {
    schema::Model model = Everywhere(link);
    model.clear_support();
    const HostModel host = Loaded(model);
    for (const float value :
         {kNan, kInfinity, -kInfinity, 1e38f, -3e38f, 1e9f}) {
      for (const Estimate& estimate : host.Evaluate(Floats(2 * 33, value))) {
        EXPECT_EQ(estimate.status, std::isfinite(value)
                                       ? Status::kOutOfSupport
                                       : Status::kInvalidState);
        EXPECT_EQ(estimate.probability, 0);
        EXPECT_FALSE(estimate.AtLeast(0));
      }
    }
    EXPECT_EQ(host.monitor().Evaluate(Doubles{1e300, 0}).status,
              Status::kOutOfSupport);
  }
}

TEST(Monitor, RefusesImpossibleQuestions) {
  EXPECT_EQ(DynamicMonitor().Evaluate({0.f, 0.f}).status, Status::kNotLoaded);
  const HostModel host = Loaded(Everywhere());
  const DynamicMonitor& monitor = host.monitor();
  Estimate four[4];
  for (const Status status :
       {monitor.Evaluate({0.f}).status, monitor.Evaluate({0.f, 0.f}, -1).status,
        monitor.Evaluate({0.f, 0.f}, 4).status,
        monitor.Best({0.f, 0.f}).estimate.status,
        monitor.Profile({0.f, 0.f}, four),
        monitor.EvaluateBatch(Floats(7), four),
        Loaded(RandomModel({40, 4})).monitor().Evaluate(Floats(40)).status}) {
    EXPECT_EQ(status, Status::kBadArgument);
  }
}

TEST_P(EachFormat, AcceptsOnlyAtTheCertifiedStepsAndThreshold) {
  schema::Model model = Everywhere(GetParam());
  const auto accepted = [&](int left) {
    return Loaded(model).monitor().Evaluate({0.f, 0.f}, left).accepted;
  };
  EXPECT_FALSE(accepted(2) || accepted(0));
  const double probability = reference::Evaluate(model, {0, 0}, 2).probability;
  model.mutable_certificate()->set_steps(2);
  model.mutable_certificate()->set_threshold(probability - 1e-4);
  EXPECT_TRUE(accepted(2));
  EXPECT_FALSE(accepted(0) || accepted(1) || accepted(3));
  for (const float threshold :
       {static_cast<float>(probability + 1e-4), kInfinity}) {
    model.mutable_certificate()->set_threshold(threshold);
    EXPECT_FALSE(accepted(2));
  }
}

TEST_P(EachFormat, ABatchAcceptsWhatSingleQueriesAccept) {
  constexpr int kRows = 640;
  ModelShape shape = {2, 8, 3, 1};
  shape.link = GetParam();
  schema::Model model = RandomModel(shape);
  model.mutable_certificate()->set_steps(2);
  Rng rng(1);
  Floats rows = RandomNumbers<float>(2 * kRows, rng, 1.2);
  rows[0] = kNan;
  for (const float threshold : {0.0f, 0.5f, 1.0f}) {
    model.mutable_certificate()->set_threshold(threshold);
    const HostModel host = Loaded(model);
    for (const int left : {0, 1, 2}) {
      const std::vector<Estimate> batch = host.Evaluate(rows, left);
      int accepted = 0;
      for (int row = 0; row < kRows; ++row) {
        const Estimate single =
            host.monitor().Evaluate({rows[2 * row], rows[2 * row + 1]}, left);
        EXPECT_EQ(batch[row].status, single.status);
        EXPECT_EQ(batch[row].accepted, single.accepted);
        accepted += batch[row].accepted;
      }
      EXPECT_EQ(accepted > 0, left == 2);
    }
  }
}

TEST_P(EachFormat, GivesTheSameAnswersOnManyThreadsAtOnce) {
  ModelShape shape;
  shape.link = GetParam();
  const HostModel host = Loaded(RandomModel(shape));
  Rng rng(1);
  const Floats rows = RandomNumbers<float>(6 * 20'000, rng);
  trainer::SetThreadCount(1);
  const std::vector<Estimate> alone = host.Evaluate(rows);
  trainer::SetThreadCount(4);
  const std::vector<Estimate> together = host.Evaluate(rows);
  trainer::SetThreadCount(0);
  for (size_t i = 0; i < alone.size(); ++i)
    ASSERT_EQ(alone[i].probability, together[i].probability);
}

// The logit is gain sin(pi u / 4), which rises with u. The data had |u| <= 1.5,
// and the candidates are -1, 0, 0.5, 1 and 2.
HostModel RisingWithInput(schema::Link link, float gain) {
  ModelShape shape = {1, 1, 1, 0};
  shape.link = link;
  shape.risks = 1;
  shape.inputs = shape.candidates = 1;
  schema::Model model = RandomModel(shape);
  model.set_origin(1, 0);
  model.set_frequencies(0, 0);
  model.set_frequencies(1, 0.125);
  model.set_phases(0, -0.25);
  model.set_coefficients(0, gain);
  model.set_intercepts(0, 0);
  if (link == schema::PRODUCT) {
    model.set_gains(0, 1);
    model.set_tails(0, 0);
    for (float& slope : *model.mutable_slopes()) slope = 0;
  }
  model.set_candidates(0, -1);
  for (const float candidate : {0.f, 0.5f, 1.f, 2.f})
    model.add_candidates(candidate);
  return Loaded(model);
}

TEST_P(EachFormat, BestIsTheHighestInSupportEvenWhenProbabilitiesSaturate) {
  const HostModel host = RisingWithInput(GetParam(), 100);
  Estimate each[5];
  const Decision best = host.monitor().Best({0.f}, kFullHorizon, each);
  EXPECT_EQ(best.candidate, 3);
  EXPECT_EQ(best.input[0], 1);
  EXPECT_EQ(each[2].probability, 1);
  EXPECT_EQ(each[4].status, Status::kOutOfSupport);
  EXPECT_TRUE(host.monitor().Best({kNan}).input.empty());
  EXPECT_EQ(RisingWithInput(GetParam(), 0).monitor().Best({0.f}).candidate, 0);
}

TEST_P(EachFormat, FilterKeepsThePilotOrGivesTheNearestSafeCandidateOrTheBest) {
  // u = 0.5 gives 0.82 and u = 1 gives 0.94.
  const HostModel host = RisingWithInput(GetParam(), 4);
  const auto applied = [&](float state, float pilot, float threshold,
                           bool kept) {
    const float input[] = {pilot};
    const Decision decision = host.monitor().Filter({state}, input, threshold);
    EXPECT_EQ(decision.kept, kept) << pilot;
    return decision.input[0];
  };
  EXPECT_EQ(applied(0, 0.7f, 0.8f, true), 0.7f);
  EXPECT_EQ(applied(0, 0.5f, 0.8f, true), 0.5f);
  EXPECT_EQ(applied(0, -0.9f, 0.8f, false), 0.5f);
  EXPECT_EQ(applied(0, -0.9f, 0.99f, false), 1);
  EXPECT_EQ(applied(0, 1.9f, 0.8f, false), 1);
  EXPECT_EQ(applied(0, kNan, 0.1f, false), 1);
  EXPECT_EQ(applied(0, 0.7f, kNan, false), 1);
  // In the target any sound input will do.
  EXPECT_EQ(applied(0.9f, -0.9f, 0.99f, true), -0.9f);
  EXPECT_EQ(applied(0.9f, kInfinity, 0.99f, false), 1);
  EXPECT_EQ(applied(0.9f, -5, 0.99f, false), -1);
}

TEST_P(EachFormat, AnswersACallerWrittenInC) {
  ModelShape shape = {2, 8, 2, 0};
  shape.link = GetParam();
  shape.inputs = 1;
  shape.candidates = 3;
  const schema::Model model = RandomModel(shape);
  const HostModel host = Loaded(model);
  const std::string& file = host.bytes();
  const float state[] = {0.25f, -0.5f};
  const float pilot[] = {0.125f};
  CAnswers c = {};
  ASSERT_EQ(AskFromC(file.data(), file.size(), state, pilot, &c),
            REACHMON_LOAD_OK);
  EXPECT_EQ(c.storage_bytes, host.storage_bytes());
  EXPECT_EQ(c.sizes.candidates, 3);
  for (const reachmon_estimate& estimate :
       {c.narrow, c.wide, c.queried, c.profile[1], c.best.estimate,
        c.each[c.best.candidate]}) {
    EXPECT_EQ(estimate.status, REACHMON_OK);
    EXPECT_NEAR(estimate.probability,
                reference::Evaluate(model, {0.25, -0.5}, 2).probability, 1e-5);
    EXPECT_TRUE(reachmon_at_least(estimate, 0));
  }
  EXPECT_EQ(*c.best.input, model.candidates(c.best.candidate));
  EXPECT_TRUE(c.filtered.kept && c.filtered.input == pilot);

  EXPECT_EQ(AskFromC(file.data(), file.size() - 1, state, pilot, &c),
            REACHMON_LOAD_TRUNCATED);
  EXPECT_STREQ(reachmon_status_name(c.narrow.status), "not_loaded");
  EXPECT_EQ(c.best.input, nullptr);
  EXPECT_FALSE(reachmon_at_least(reachmon_evaluate(nullptr, nullptr, 2, 1), 0));
  EXPECT_STREQ(reachmon_load_status_name(reachmon_load(nullptr, nullptr, 9)),
               "bad_storage");
}

}  // namespace
}  // namespace reachmon::test
