#include "reachmon/deriver.h"

#include <cmath>

#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "reachmon/c_api.h"
#include "tests/support/formulas.h"
#include "tests/support/random_model.h"
#include "tests/support/workspace.h"
#include "trainer/core/formulas/onboard.h"
#include "trainer/io/logs/problem_columns.h"

namespace reachmon::test {
namespace {

using testing::Each;
using testing::IsNan;

// A model whose only state has this formula, with a step of 0.5 s.
schema::Model Deriving(const std::string& formula) {
  schema::Model model = RandomModel({1, 16});
  schema::Problem& problem = *model.mutable_problem();
  problem.add_state("x");
  problem.add_column()->set_name("x");
  problem.mutable_column(0)->set_formula(formula);
  problem.mutable_log()->set_time("t");
  problem.mutable_log()->set_step_seconds(0.5);
  return model;
}

// A deriver with just the memory that an exported header would state.
struct Rig {
  Rig(const schema::Model& model, int samples_per_step, uint32_t period)
      : file(trainer::SealModel(model)), deriver({}, 0) {
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access)
    const auto size = trainer::OnboardFormulas::Of(model)->MemoryFor(true);
    memory.resize(size.fixed + size.for_each_sample * samples_per_step);
    deriver = Deriver(absl::MakeSpan(memory), period);
    EXPECT_EQ(deriver.Load(trainer::AsBytes(file)), LoadStatus::kOk);
  }

  // For one signal and one state.
  double Take(double signal, uint32_t time) {
    double state[1];
    status = deriver.Derive({signal}, time, state);
    return state[0];
  }

  std::string file;
  std::vector<double> memory;
  Deriver deriver;
  Status status = Status::kNotLoaded;
};

TEST(Deriver, GivesNoStateUntilItsHistoryIsFull) {
  Rig rig(Deriving("past(a, 2) + rate(a)"), 1, /*period=*/10);
  const trainer::HostModel model = Loaded(Deriving("a"));
  // The clock wraps around between the samples.
  for (const uint32_t time : {UINT32_MAX - 14, UINT32_MAX - 4}) {
    const double state = rig.Take(1, time);
    EXPECT_EQ(rig.status, Status::kInvalidState);
    EXPECT_EQ(model.monitor().Evaluate(std::array{state}).status,
              Status::kInvalidState);
  }
  EXPECT_EQ(rig.Take(4, 5), 1 + (4 - 1) / 0.5);
  EXPECT_EQ(rig.status, Status::kOk);
}

TEST(Deriver, StartsAgainAfterAGapAMissingSignalOrAReset) {
  Rig rig(Deriving("rate(a)"), 1, /*period=*/10);
  rig.Take(0, 0);
  EXPECT_EQ(rig.Take(1, 10), 2);
  EXPECT_THAT(rig.Take(2, 30), IsNan());
  EXPECT_EQ(rig.Take(4, 40), 4);
  EXPECT_THAT(rig.Take(NAN, 50), IsNan());
  EXPECT_THAT(rig.Take(5, 60), IsNan());
  EXPECT_EQ(rig.Take(5, 70), 0);
  rig.deriver.Reset();
  EXPECT_THAT(rig.Take(5, 80), IsNan());
  EXPECT_THAT(rig.Take(5, 79), IsNan());
}

TEST(Deriver, SaysSoIfSamplesComeFasterThanItsMemoryAllows) {
  Rig rig(Deriving("rate(a)"), 1, /*period=*/10);
  std::vector<Status> statuses;
  for (uint32_t time = 0; time < 40; ++time) {
    EXPECT_THAT(rig.Take(time, time), IsNan());
    statuses.push_back(rig.status);
  }
  EXPECT_THAT(statuses, testing::Contains(Status::kBadArgument));
}

TEST(Deriver, TakesAnOffsetOutBeforeItRoundsToAFloat) {
  Rig rig(Deriving("north - 5412345"), 1, /*period=*/1);
  float state[1];
  EXPECT_EQ(rig.deriver.Derive({5412347.24}, 0, state), Status::kOk);
  EXPECT_FLOAT_EQ(state[0], 2.24f);
}

TEST(Deriver, GivesTheStatesThatTrainingReadsFromTheSameLog) {
  const schema::Model model = ModelWithFormulas();
  trainer::Rng rng(3);
  for (const int samples : {1, 2, 10}) {
    Rig rig(model, samples, /*period=*/100'000);
    std::string log = "t,a,b,c\n";
    std::vector<double> on_board;
    uint32_t time = 0;
    for (int row = 0; row < 100 * samples; ++row) {
      time += static_cast<uint32_t>(rng.Uniform(0.9, 1.1) * 1e5 / samples) +
              (rng.Below(40 * samples) == 0 ? 70'000 : 0);
      auto signals = RandomNumbers<double>(3, rng);
      if (rng.Below(40 * samples) == 0) signals[1] = NAN;
      absl::StrAppendFormat(&log, "%.6f,%.17g,%.17g,%.17g\n", time / 1e6,
                            signals[0], signals[1], signals[2]);
      double state[4];
      float input[1];
      rig.deriver.Derive(signals, time, state, input);
      on_board.insert(on_board.end(), state, state + 4);
      EXPECT_FLOAT_EQ(input[0],
                      std::max(std::sqrt(std::abs(signals[2])), M_PI / 9));
    }
    const Workspace workspace;
    trainer::Reporter quiet;
    auto rows = trainer::OpenStates(model.problem(),
                                    workspace.Write("log.csv", log), quiet);
    ASSERT_OK(rows);
    std::vector<double> trained;
    while (rows->AppendNext(trained).value()) continue;
    EXPECT_THAT(on_board, testing::Pointwise(
                              testing::NanSensitiveDoubleNear(1e-10), trained));
    const auto missing = std::count_if(trained.begin(), trained.end(),
                                       [](double x) { return std::isnan(x); });
    EXPECT_GT(missing, 5);
    EXPECT_LT(missing, 60 * samples);
  }
}

TEST(Deriver, AnswersAWrongCallWithAStateThatIsNotFinite) {
  Rig rig(Deriving("a - b"), 1, /*period=*/1);
  float one[1] = {};
  float two[2] = {};
  EXPECT_EQ(rig.deriver.Derive({1}, 0, one), Status::kBadArgument);
  EXPECT_EQ(rig.deriver.Derive({1, 2}, 0, two), Status::kBadArgument);
  EXPECT_THAT(one, Each(IsNan()));
  EXPECT_THAT(two, Each(IsNan()));
  one[0] = 0;
  EXPECT_EQ(Deriver({}, 1).Derive({1, 2}, 0, one), Status::kNotLoaded);
  EXPECT_THAT(one, Each(IsNan()));
  EXPECT_THAT(Rig(Deriving("a"), 1, /*period=*/0).Take(1, 0), IsNan());
}

TEST(Deriver, KeepsItsFormulasIfAFileIsRefused) {
  Rig rig(Deriving("2 * a"), 1, /*period=*/1);
  const auto load = [&](const std::string& file) {
    return rig.deriver.Load(trainer::AsBytes(file));
  };
  const auto with_word = [&](int index, uint32_t word) {
    schema::Model model;
    model.ParseFromString(rig.file);
    model.mutable_formulas()->set_code(index, word);
    model.clear_checksum();
    schema::Model seal;
    const std::string body = model.SerializeAsString();
    seal.set_checksum(internal::Crc32(trainer::AsBytes(body)));
    return body + seal.SerializeAsString();
  };
  EXPECT_EQ(load(rig.file.substr(0, 50)), LoadStatus::kTruncated);
  EXPECT_EQ(load(trainer::SealModel(RandomModel({1, 16}))),
            LoadStatus::kInconsistent);
  EXPECT_EQ(load(trainer::SealModel(ModelWithFormulas())),
            LoadStatus::kTooLarge);
  EXPECT_EQ(load(with_word(0, 18)), LoadStatus::kNewerFormat);
  for (const int index : {1, 2, 6, 11})
    EXPECT_EQ(load(with_word(index, 99)), LoadStatus::kInconsistent) << index;
  EXPECT_EQ(rig.Take(3, 0), 6);
}

TEST(Deriver, WorksThroughTheCApi) {
  const std::string file = trainer::SealModel(Deriving("rate(a)"));
  double memory[64];
  reachmon_deriver deriver;
  reachmon_deriver_init(&deriver, memory, 64, /*period=*/500);
  ASSERT_EQ(reachmon_deriver_load(&deriver, file.data(), file.size()),
            REACHMON_LOAD_OK);
  double signal = 1;
  reachmon_sample sample = {&signal, 1, 0};
  float state = 0;
  double wide = 0;
  EXPECT_EQ(reachmon_derive(&deriver, &sample, &state, 1, nullptr, 0),
            REACHMON_INVALID_STATE);
  signal = 3;
  sample.time = 500;
  EXPECT_EQ(reachmon_derive_double(&deriver, &sample, &wide, 1, nullptr, 0),
            REACHMON_OK);
  EXPECT_EQ(wide, 4);
  reachmon_deriver_reset(&deriver);
  EXPECT_EQ(reachmon_derive(&deriver, nullptr, &state, 1, nullptr, 0),
            REACHMON_BAD_ARGUMENT);
  EXPECT_EQ(reachmon_derive(nullptr, &sample, &state, 1, nullptr, 0),
            REACHMON_NOT_LOADED);
}

}  // namespace
}  // namespace reachmon::test
