#include <cmath>
#include <cstdio>

#include "absl/strings/str_cat.h"
#include "gmock/gmock.h"
#include "tests/support/logs.h"
#include "tests/support/workspace.h"
#include "trainer/assess/report/alarms.h"
#include "trainer/assess/report/html.h"
#include "trainer/assess/validation/certify.h"
#include "trainer/assess/validation/validate.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/train.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

using testing::Contains;
using testing::HasSubstr;

// To stay within |x| <= 1. It answers one half everywhere.
HostModel Halves(int horizon, absl::string_view more = "") {
  schema::Model model = *StartModel(*ParseProblem(
      absl::StrCat(R"(state: "x" kind: STAY_SAFE horizon: )", horizon,
                   R"( safe { bound { name: "x" min: -1 max: 1 } } )", more),
      "test"));
  model.set_features(1);
  model.set_link(schema::LOGISTIC);
  for (auto* one : {model.mutable_origin(), model.mutable_frequencies(),
                    model.mutable_phases()}) {
    one->Resize(1, 0);
  }
  model.mutable_coefficients()->Resize(horizon, 0);
  model.mutable_intercepts()->Resize(horizon, 0);
  model.mutable_support()->add_lower(-0.9F);
  model.mutable_support()->add_upper(0.9F);
  return *HostModel::FromProto(model);
}

using test::Logs;
using test::Paths;

TEST(Validate, ScoresEachUndecidedStateThatHasAWholeWindow) {
  const HostModel model = Halves(2);
  const Dataset data = Logs({{0, 0.95, 2, 0, 0}, {0, 0, 0, 0, 0}});
  Reporter reporter;
  const auto scores = Validate(Evidence(model, data), 2, reporter);
  ASSERT_OK(scores);
  ASSERT_EQ(scores->size(), 2);
  EXPECT_EQ(scores->at(0).windows, 7);
  EXPECT_DOUBLE_EQ(scores->at(0).base_rate, 6 / 7.0);
  EXPECT_EQ(scores->at(1).windows, 5);
  EXPECT_DOUBLE_EQ(scores->at(1).base_rate, 3 / 5.0);
  EXPECT_DOUBLE_EQ(scores->at(1).out_of_support.value, 1 / 5.0);
  EXPECT_NEAR(scores->at(1).brier.value, 0.25, 1e-6);
  EXPECT_THAT(reporter.warnings(), Contains(HasSubstr("the data has 2")));
}

TEST(Validate, FailsWhereTheSetsDecideEveryState) {
  Reporter reporter;
  EXPECT_THAT(Validate(Evidence(Halves(1), Logs({{2, 3, 4}})), 1, reporter)
                  .status()
                  .ToString(),
              HasSubstr("no window"));
}

TEST(Validate, SamplesTheShortHorizonsOfALongLogButNotTheLongest) {
  Dataset data = Logs(Paths(20, std::vector<double>(1200, 2)));
  // Each window fails at once, which keeps the test short.
  data.state.setZero();
  Reporter reporter;
  const auto scores = Validate(Evidence(Halves(400), data), 400, reporter);
  ASSERT_OK(scores);
  EXPECT_LT(scores->front().windows, 5000);
  EXPECT_EQ(scores->back().windows, 20 * 800);
}

Certification CertifyHalves(const Dataset& data, int horizon,
                            std::optional<int> span = {}) {
  Reporter reporter;
  return *Certify(Evidence(Halves(horizon), data),
                  {{0.02, 0.95}, horizon, span}, reporter);
}

TEST(Certify, TakesOneWindowFromAnEpisodeAndOneFromItsDuplicates) {
  Dataset data = Logs(Paths(200, std::vector<double>(50)));
  EXPECT_EQ(CertifyHalves(data, 3).threshold.accepted, 200);
  for (int i = 100; i < 200; ++i) data.episodes[i].group = i - 100;
  const Certification result = CertifyHalves(data, 3);
  EXPECT_EQ(result.episodes, 100);
  EXPECT_TRUE(std::isinf(result.threshold.value));
  EXPECT_EQ(result.episodes_needed, 149);
}

// At each step a crash has a chance of 0.04, and takes the log with it. Every
// window that the logs hold in full is a success.
TEST(Certify, IsNotFooledByLogsThatStopBeforeTheFailure) {
  Rng rng(1);
  Paths paths(4000, {0, 0});
  for (std::vector<double>& path : paths) {
    while (path.size() < 12 && rng.Uniform() > 0.04) path.push_back(0);
  }
  for (const int horizon : {1, 4}) {
    const Certification result = CertifyHalves(Logs(paths), horizon);
    EXPECT_TRUE(std::isinf(result.threshold.value));
    EXPECT_NEAR(1.0 * result.unknown / result.windows,
                1 - std::pow(0.96, horizon), 0.02);
  }
}

TEST(Certify, ASpanKeepsWindowsInsideEpisodesOfUnequalLength) {
  Paths paths;
  paths.reserve(400);
  for (int i = 0; i < 400; ++i) paths.emplace_back(10 + i % 20);
  EXPECT_GT(CertifyHalves(Logs(paths), 4).unknown, 20);
  EXPECT_EQ(CertifyHalves(Logs(paths), 4, 6).threshold.accepted, 400);
}

TEST(Certify, CountsNeitherDecidedNorUnsupportedStatesAsAccepted) {
  Paths paths(200, {0, 0});
  paths.resize(300, {0.95, 2});
  paths.resize(400, {2, 2});
  const Certification result = CertifyHalves(Logs(paths), 1);
  EXPECT_EQ(result.windows, 300);
  EXPECT_EQ(result.threshold.accepted, 200);
  EXPECT_EQ(result.threshold.failures, 0);
}

TEST(Evidence, TiesAnOpenLoopPolicyToTheStartOfEachEpisode) {
  const HostModel model = Halves(2, R"(input: "u" policy { open_loop {
      step { value: 1 } step { value: -1 } } })");
  Dataset data = Logs(Paths(2, {0, 0, 0}));
  data.input = Eigen::Vector4d(1, -1, 1, -1);
  const Evidence followed(model, data);
  EXPECT_EQ(followed.departing_share(), 0);
  EXPECT_EQ(followed.At(0, 2), Outcome::kSuccess);
  EXPECT_EQ(followed.At(0, 1), Outcome::kUnknown);
  EXPECT_EQ(followed.At(1, 1), Outcome::kSuccess);

  data.input(3, 0) = 1;
  const Evidence departed(model, data);
  EXPECT_EQ(departed.departing_share(), 0.25);
  EXPECT_FALSE(departed.Departs(0, 2));
  EXPECT_TRUE(departed.Departs(2, 2));
  Reporter reporter;
  EXPECT_THAT(
      Certify(departed, {{0.5, 0.5}, 2, {}}, reporter).status().ToString(),
      HasSubstr("25% of the logged inputs"));
}

// The truth is a large sample, judged here by the problem's own inequalities.
TEST(Certify, KeepsThePromiseOnTheQuadrotorAndAcceptsAQuarterOfItsStates) {
  const System& system = *FindSystem("quadrotor");
  Reporter reporter;
  const auto trained = Train(*ParseProblem(system.problem, "quadrotor"),
                             SampleTransitions(system, 1000, 1), {}, reporter);
  ASSERT_OK(trained);
  const HostModel model = *HostModel::FromProto(*trained);

  const Dataset fresh = SampleEpisodes(system, 200'000, 5, 2);
  std::vector<std::pair<Estimate, bool>> truth;
  for (const Episode& episode : fresh.episodes) {
    const auto is_open = [](const auto& state) {
      return std::abs(state[0]) <= 1 && state[2] >= 0 && state[2] < 0.8;
    };
    const auto start = fresh.state.row(episode.begin);
    if (!is_open(start)) continue;
    Index row = episode.begin;
    while (row + 1 < episode.end && is_open(fresh.next.row(row))) ++row;
    truth.emplace_back(
        model.monitor().Evaluate(absl::MakeConstSpan(start.data(), 6)),
        std::abs(fresh.next(row, 0)) <= 1 && fresh.next(row, 2) >= 0.8);
  }

  int broken = 0;
  Vector shares(200);
  Vector risks(200);
  for (int repetition = 0; repetition < 200; ++repetition) {
    const Dataset data = SampleEpisodes(system, 3000, 5, 100 + repetition);
    const auto result =
        Certify(Evidence(model, data), {{0.02, 0.95}, 5, {}}, reporter);
    ASSERT_OK(result);
    double accepted = 0;
    double failures = 0;
    for (const auto& [estimate, success] : truth) {
      if (!estimate.AtLeast(result->threshold.value)) continue;
      ++accepted;
      failures += !success;
    }
    shares[repetition] = accepted / truth.size();
    risks[repetition] = failures / std::max(1.0, accepted);
    broken += risks[repetition] > 0.02;
  }
  std::printf(
      "broken in %d of 200; risk: mean %.4f, most %.4f; accepted: mean %.3f, "
      "least %.3f\n",
      broken, risks.mean(), risks.maxCoeff(), shares.mean(), shares.minCoeff());
  EXPECT_LE(broken, 10);
  EXPECT_GE(shares.minCoeff(), 0.25);
}

TEST(RecordAlarm, MeasuresTheUnbrokenWarningBeforeEachViolation) {
  const auto ok = [](double steps, float probability, Outcome outcome) {
    return Reading{steps, {probability, Status::kOk}, outcome};
  };
  const auto unsafe = [](double steps) {
    return Reading{steps, {0, Status::kUnsafe}};
  };
  const std::vector<Replay> replays = {
      {ok(0, 0.2F, Outcome::kSuccess), ok(1, 0.9F, Outcome::kSuccess),
       ok(2, 0.4F, Outcome::kFailure), ok(3, 0.1F, Outcome::kFailure),
       unsafe(4), unsafe(5), ok(6, 0.8F, Outcome::kFailure), unsafe(7)}};
  const AlarmRecord record = RecordAlarm(replays, 0.5F, 10);
  EXPECT_EQ(record.successes, 2);
  EXPECT_EQ(record.false_alarms, 1);
  EXPECT_EQ(record.violations, 2);
  EXPECT_EQ(record.missed, 1);
  EXPECT_EQ(record.warning_steps, 2);
  EXPECT_EQ(RecordAlarm(replays, 0.95F, 3).warning_steps, 3 + 1);
}

TEST(Escape, LeavesNoMarkupControlCharacterOrInvalidByte) {
  EXPECT_EQ(Escape("<a b='\"'>&"), "&#60;a b=&#39;&#34;&#39;&#62;&#38;");
  EXPECT_EQ(Escape("\xce\xb8\n\x1b\xff."), "\xce\xb8\n\\x1b\\xff.");
}

}  // namespace
}  // namespace reachmon::trainer
