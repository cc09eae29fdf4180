#include "reachmon/guard.h"

#include <cmath>
#include <limits>

#include "gtest/gtest.h"
#include "tests/support/random_model.h"
#include "tests/unit/runtime/c_caller.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {
namespace {

// One state, safe on [-10, 10] and in support on [-9, 9]. The probability is
// logistic(x). The state should move by its input, give or take `spread`.
schema::Model LogisticOfState(float spread = 100) {
  ModelShape shape = ProductShape(1, 1, 1, 1);
  shape.kind = schema::STAY_SAFE;
  shape.margin = false;
  schema::Model model = RandomModel(shape);
  for (auto* field : {model.mutable_origin(), model.mutable_gains(),
                      model.mutable_intercepts(), model.mutable_tails()})
    field->Set(0, 0);
  model.set_slopes(0, 1);
  model.mutable_safe(0)->Clear();
  AddInterval(*model.mutable_safe(0)->mutable_base(), 0, -10, 10);
  model.clear_support();
  model.mutable_support()->add_lower(-9);
  model.mutable_support()->add_upper(9);
  schema::Drift& drift = *model.mutable_drift();
  drift.set_inputs(1);
  for (const float weight : {0.0f, 0.0f, 1.0f, std::log(spread), 0.0f, 0.0f})
    drift.add_weights(weight);
  for (const float value : {-10.0f, 10.0f, 0.0f, 0.75f, 6.0f, 30.0f})
    drift.add_tests(value);
  return model;
}

GuardOptions AtOneHalf(uint32_t hold_steps = 0) {
  GuardOptions options;
  options.threshold = 0.5f;
  options.hold_steps = hold_steps;
  return options;
}

class Flight {
 public:
  explicit Flight(const GuardOptions& options,
                  const schema::Model& model = LogisticOfState())
      : model_(Loaded(model)), guard_(options) {}

  GuardResult At(uint32_t time, float x, float input = 0) {
    return guard_.Step(model_.monitor(), {x}, time, {input});
  }
  // An F for each step in fallback, and a dot for each other.
  std::string Through(const std::vector<float>& states) {
    std::string marks;
    for (const float x : states) marks += At(++time_, x).fallback ? 'F' : '.';
    return marks;
  }
  void Reset() { guard_.Reset(); }

 private:
  trainer::HostModel model_;
  Guard<1> guard_;
  uint32_t time_ = 0;
};

TEST(Guard, ReturnsOnlyAtBetterOddsThanItLeftAt) {
  // The odds are 2 at x = 0.69.
  EXPECT_EQ(Flight(AtOneHalf()).Through({0.1f, -0.1f, 0.1f, 0.6f, 0.8f, 0.1f}),
            ".FFF..");
}

TEST(Guard, CallsAClocksTimesWithTheDefaultPeriodABadArgument) {
  for (const uint32_t tick : {100u, 100'000u}) {
    Flight flight(AtOneHalf());
    flight.At(0, 5);
    // One leap may be an outage, in times that do count steps.
    const GuardResult leap = flight.At(tick, 5);
    EXPECT_TRUE(leap.late && leap.estimate.status == Status::kOk);
    const GuardResult again = flight.At(2 * tick, 5);
    EXPECT_TRUE(again.fallback &&
                again.estimate.status == Status::kBadArgument);
    EXPECT_FALSE(flight.At(2 * tick + 1, 5).fallback);
  }
}

TEST(Guard, StaysInFallbackForTheLeastTime) {
  EXPECT_EQ(Flight(AtOneHalf(3)).Through({5, -5, 5, 5, 5, -5, -5, -5, -5, 5}),
            ".FFF.FFFF.");
}

TEST(Guard, StaysLatchedUntilReset) {
  GuardOptions options = AtOneHalf();
  options.latch = true;
  Flight flight(options);
  EXPECT_EQ(flight.Through({5, -5, 5, 5, 5}), ".FFFF");
  flight.Reset();
  EXPECT_EQ(flight.Through({5}), ".");
}

TEST(Guard, FallsBackOnAStateThatIsInvalidUnsupportedOrUnsafe) {
  const float nan = std::numeric_limits<float>::quiet_NaN();
  const float infinity = std::numeric_limits<float>::infinity();
  EXPECT_EQ(
      Flight(AtOneHalf()).Through({5, nan, 5, infinity, 5, 9.5f, 5, 11, 5}),
      ".F.F.F.F.");
}

TEST(Guard, FallsBackOnASampleThatIsLateOrNoNewer) {
  GuardOptions options = AtOneHalf();
  options.period = 100;
  Flight flight(options);
  // The clock wraps around on the way.
  uint32_t time = UINT32_MAX - 150;
  for (const auto& [interval, late] : {std::pair(0, false),
                                       {100, false},
                                       {149, false},
                                       {151, true},
                                       {100, false},
                                       {0, true},
                                       {-100, true},
                                       {100, false}}) {
    const GuardResult result = flight.At(time += interval, 5);
    EXPECT_EQ(result.late, late) << interval;
    EXPECT_EQ(result.fallback, late) << interval;
  }
}

TEST(Guard, JudgesEveryFastSampleButCountsWholeSteps) {
  GuardOptions options = AtOneHalf(2);
  options.period = 4;
  EXPECT_EQ(Flight(options).Through({5, 5, -5, 5, 5, 5, 5, 5, 5, 5}),
            "..FFFFFF..");
}

TEST(Guard, UsesTheCertifiedThresholdAndAlwaysFallsBackWithoutOne) {
  GuardOptions options;
  options.hold_steps = 0;
  schema::Model model = LogisticOfState();
  EXPECT_EQ(Flight(options, model).Through({8, 8}), "FF");
  model.mutable_certificate()->set_threshold(0.9f);
  model.mutable_certificate()->set_steps(1);
  EXPECT_EQ(Flight(options, model).Through({2.3f, 2.1f, 8}), ".F.");
}

TEST(Guard, TrustsACertificateOnlyAtItsNumberOfSteps) {
  schema::Model model = LogisticOfState();
  model.mutable_certificate()->set_threshold(0.5f);
  model.mutable_certificate()->set_steps(1);
  const trainer::HostModel host = Loaded(model);
  for (const int steps : {0, 1}) {
    const GuardResult result =
        Guard<1>().Step(host.monitor(), {5.0f}, 0, {0.0f}, steps);
    EXPECT_TRUE(result.estimate.AtLeast(0.9f));
    EXPECT_EQ(result.fallback, steps != 1);
  }
}

TEST(Guard, SaysWhichStepsItCouldNotCheckForDrift) {
  GuardOptions options = AtOneHalf();
  options.period = 100;
  Flight flight(options);
  EXPECT_FALSE(flight.At(0, 5).compared);
  EXPECT_TRUE(flight.At(100, 5).compared);
  EXPECT_FALSE(flight.At(230, 5).compared);
  EXPECT_FALSE(flight.At(300, 5).compared);
  EXPECT_FALSE(flight.At(400, 5, std::nanf("")).compared);
  EXPECT_TRUE(flight.At(500, 5).compared);
}

TEST(Guard, FallsBackOnALowerBoundThatTheModelLacks) {
  GuardOptions options = AtOneHalf();
  options.use_lower = true;
  EXPECT_EQ(Flight(options).Through({8}), "F");
}

TEST(Guard, FallsBackOnBadOptionsArgumentsOrNoModel) {
  const auto host = trainer::HostModel::FromProto(LogisticOfState()).value();
  std::vector<GuardOptions> bad(4, AtOneHalf());
  bad[0].period = 0;
  bad[1].threshold = std::numeric_limits<float>::quiet_NaN();
  bad[2].threshold = -0.5f;
  bad[3].release_odds = 0.5f;
  std::vector<GuardResult> results = {
      Guard<1>(AtOneHalf()).Step(host.monitor(), {5.0f}, 0),
      Guard<1>(AtOneHalf()).Step(host.monitor(), {5.0f, 5.0f}, 0, {0.0f}),
      DynamicGuard(AtOneHalf(), {}).Step(host.monitor(), {5.0f}, 0, {0.0f})};
  for (const GuardOptions& options : bad)
    results.push_back(Flight(options).At(0, 5));
  for (const GuardResult& result : results) {
    EXPECT_TRUE(result.fallback);
    EXPECT_EQ(result.estimate.status, Status::kBadArgument);
  }
  EXPECT_TRUE(Guard<1>(AtOneHalf()).Step(DynamicMonitor(), {5.0f}, 0).fallback);
}

TEST(Guard, TellsAPushFromAnInputAndReturnsWhenItEnds) {
  for (const float input : {0.02f, 0.0f}) {
    Flight flight(AtOneHalf(), LogisticOfState(0.01f));
    // Each error of 2 adds 1.25 to a sum whose limit is 6. The first error is
    // only remembered.
    for (uint32_t step = 0; step <= 6; ++step) {
      const GuardResult result = flight.At(step, 5 + 0.02f * step, input);
      EXPECT_EQ(result.drift, input == 0 && step == 6) << step;
      EXPECT_EQ(result.fallback, result.drift);
    }
    EXPECT_FALSE(flight.At(7, 5.12f).fallback);
  }
}

TEST(Guard, TakesNoSingleJumpForDrift) {
  EXPECT_EQ(
      Flight(AtOneHalf(), LogisticOfState(0.01f)).Through({5, 5, 5, 8, 8, 8}),
      "......");
}

TEST(Guard, AnswersAlikeFromC) {
  const schema::Model model = LogisticOfState(0.2f);
  const std::string file = trainer::SealModel(model);
  trainer::Rng rng(1);
  std::vector<float> states = {1};
  while (states.size() < 200)
    states.push_back(
        static_cast<float>(0.9 * states.back() + 0.1 + 0.4 * rng.Normal()));
  std::vector<reachmon_guard_result> from_c(states.size());
  GuardFromC(file.data(), file.size(), states.data(), states.size(),
             from_c.data());
  Flight flight(AtOneHalf(5), model);
  int drifts = 0;
  for (uint32_t i = 0; i < states.size(); ++i) {
    const GuardResult result = flight.At(i, states[i]);
    EXPECT_EQ(from_c[i].estimate.probability, result.estimate.probability);
    EXPECT_EQ(from_c[i].fallback, result.fallback);
    EXPECT_EQ(from_c[i].drift, result.drift);
    drifts += result.drift ? 1 : 0;
  }
  EXPECT_GT(drifts, 0);
  EXPECT_TRUE(
      reachmon_guard_step(nullptr, nullptr, nullptr, 0, nullptr, 0).fallback);
}

}  // namespace
}  // namespace reachmon::test
