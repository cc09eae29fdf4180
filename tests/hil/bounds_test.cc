// The documented bounds, on the emulated Cortex-M4F.
#include <limits>

#include "tests/hil/bench.h"
#include "trainer/core/model/cost.h"

namespace reachmon::hil {
namespace {

using test::RandomNumbers;
using trainer::Rng;
using Limits = std::numeric_limits<float>;

constexpr int kMaxStackBytes = 832;

int Instructions(const Reply& reply) {
  return static_cast<int>(Emulator::Instructions(reply.ticks));
}

// A state that the sets do not decide, so that all of the work is done.
std::vector<float> UndecidedState(const trainer::HostModel& model,
                                  int steps_left, Rng& rng) {
  for (int attempt = 0; attempt < 1000; ++attempt) {
    auto state = RandomNumbers<float>(model.monitor().states(), rng);
    const Status status = model.Evaluate(state, steps_left)[0].status;
    if (status == Status::kOk || status == Status::kOutOfSupport) return state;
  }
  return {};
}

TEST(Bounds, SixStatesAnd64FeaturesTakeAtMost3000Instructions) {
  schema::Model model =
      test::RandomModel({6, 64, /*horizon=*/5, /*components=*/4});
  // Both sets bound every state.
  for (int i = 2; i < 6; ++i) {
    test::AddInterval(*model.mutable_safe(0)->mutable_base(), i, -1, 1);
    test::AddInterval(*model.mutable_target(0)->mutable_base(), i, -1, 1);
  }
  Bench bench("cortex-m4f");
  bench.Load(model);
  const Reply reply = bench.Evaluate(std::vector<float>(6, 0.1f));
  EXPECT_EQ(EstimateOf(reply).status, Status::kOk);
  EXPECT_LE(Instructions(reply), 3000);
  EXPECT_LE(trainer::MeasureCost(bench.target().model()).instructions, 3000);
  // Six multiplications and a cosine for each feature cannot take fewer.
  EXPECT_GT(Instructions(reply), 64 * 12);
}

// The dearest step of a model, as counted and as `inspect` bounds it.
void ExpectAtMost(const schema::Model& model, int limit) {
  Bench bench("cortex-m4f");
  bench.Load(model);
  const std::vector<float> state(model.states(), 0.1f);
  const trainer::OnboardCost cost =
      trainer::MeasureCost(bench.target().model());
  for (uint32_t left = 1; left <= model.horizon(); ++left) {
    const Reply reply =
        bench.target().Ask(Operation::kEvaluate, state, left).value();
    EXPECT_EQ(EstimateOf(reply).status, Status::kOk);
    EXPECT_LE(Instructions(reply), cost.instructions);
    EXPECT_GT(Instructions(reply),
              model.frequencies_size() + model.coefficients_size());
  }
  EXPECT_LE(cost.instructions, limit);
  EXPECT_LE(cost.ram_bytes, 32 * 1024);
}

TEST(Bounds, SixStates32FeaturesAnd12RisksTakeAtMost3000Instructions) {
  ExpectAtMost(test::RandomModel(test::ProductShape(6, 32, 12, /*horizon=*/5)),
               3000);
}

TEST(Bounds, TwelveStates48FeaturesAnd16RisksTakeAtMost6000Instructions) {
  schema::Model model = test::RandomModel(
      test::ProductShape(12, 48, 16, /*horizon=*/20, /*heads=*/10));
  test::AddInterval(*model.mutable_safe(0)->mutable_base(), 2, -1, 1);
  ExpectAtMost(model, 6000);
}

TEST(Bounds, NoQueryOverrunsTheStackOnTheLargestModelWithoutAWorkspace) {
  Bench bench("cortex-m4f");
  for (const int projected : {0, 22}) {
    test::ModelShape shape =
        test::ProductShape(22, 16, 52, /*horizon=*/3, /*heads=*/2);
    shape.inputs = shape.candidates = 2;
    shape.projected = projected;
    bench.Load(test::RandomModel(shape));
    Target& target = bench.target();
    ASSERT_EQ(target.model().monitor().workspace_size(), 0u);
    const std::vector<float> state(shape.states, 0.1f);
    for (const Operation operation :
         {Operation::kEvaluate, Operation::kProfile, Operation::kBest}) {
      ASSERT_OK(target.Ask(operation, state, 2));
    }
    ASSERT_OK(target.Ask(Operation::kFilter, state, 2, {0.1f, 0.2f}, 0.5f));
    EXPECT_LE(target.summary().most_stack_bytes, kMaxStackBytes);
    testing::Test::RecordProperty(
        "stack_bytes", static_cast<int>(target.summary().most_stack_bytes));
  }
}

TEST(Bounds, NoStateTakesTwoPercentLongerThanAnOrdinaryOne) {
  test::ModelShape angled;
  angled.angles = 2;
  Bench bench("cortex-m4f");
  for (const test::ModelShape& shape : {test::ModelShape{},
                                        {3, 16},
                                        angled,
                                        test::ProductShape(6, 32, 12, 5),
                                        test::ProductShape(2, 16, 32, 5, 2)}) {
    schema::Model model = test::RandomModel(shape);
    // With everything safe, the wildest state goes through the features too.
    model.mutable_safe(0)->Clear();
    bench.Load(model);
    const int ordinary =
        Instructions(bench.Evaluate(std::vector<float>(shape.states, 0.1f)));
    for (const float value :
         {0.0f, -0.7f, 0.9f, 3.0f, 1e4f, -1e9f, 1e38f, Limits::lowest(), 1e-30f,
          Limits::denorm_min(), Limits::infinity(), Limits::quiet_NaN()}) {
      std::vector<float> state(shape.states, value);
      EXPECT_LE(Instructions(bench.Evaluate(state)), 1.02 * ordinary) << value;
      std::fill(state.begin(), state.end() - 1, 0.1f);
      EXPECT_LE(Instructions(bench.Evaluate(state)), 1.02 * ordinary) << value;
    }
  }
}

TEST(Bounds, TheFormulaIsAnUpperBoundAndWithinAFifth) {
  Bench bench("cortex-m4f");
  Target& target = bench.target();
  Rng rng(11);
  int checked = 0;
  for (int trial = 0; trial < 80; ++trial) {
    test::ModelShape shape = test::RandomShape(rng);
    // Three steps are the fewest that can have one between two heads.
    shape.horizon = shape.heads != 0 ? 3 : 1 + trial % 2;
    shape.heads = std::min(shape.heads, 3);
    if (shape.states > 10) shape.features = 1 + shape.features / 8;
    schema::Model model = test::RandomModel(shape, trial);
    if (trial % 3 != 0) test::RandomizeSets(model, rng);
    bench.Load(model);
    const trainer::OnboardCost cost = trainer::MeasureCost(target.model());
    SCOPED_TRACE(trial);

    int most = 0;
    bool every_step = true;
    for (int left = 1; left <= shape.horizon; ++left) {
      const std::vector<float> state =
          UndecidedState(target.model(), left, rng);
      every_step &= !state.empty();
      if (state.empty()) continue;
      most = std::max(
          most,
          Instructions(target.Ask(Operation::kEvaluate, state, left).value()));
      ASSERT_OK(target.Ask(Operation::kProfile, state, left));
      if (shape.candidates == 0) continue;
      const auto pilot = RandomNumbers<float>(shape.inputs, rng);
      EXPECT_LE(Instructions(target.Ask(Operation::kBest, state, left).value()),
                cost.decision_instructions);
      EXPECT_LE(
          Instructions(
              target.Ask(Operation::kFilter, state, left, pilot, 0.5f).value()),
          cost.decision_instructions);
    }
    EXPECT_LE(most, cost.instructions);
    EXPECT_LE(target.summary().most_stack_bytes, kMaxStackBytes);
    testing::Test::RecordProperty(
        "stack_bytes", static_cast<int>(target.summary().most_stack_bytes));
    EXPECT_LE(target.load_cost().stack_bytes, 1920);
    if (!every_step) continue;
    EXPECT_LE(cost.instructions, 1.2 * most);
    ++checked;
  }
  EXPECT_GE(checked, 50);
}

TEST(Bounds, TheCountGoesOnPastTheLapOfSysTick) {
  test::ModelShape shape = {6, 2048, /*horizon=*/1};
  shape.inputs = 1;
  shape.candidates = 256;
  Bench bench("cortex-m4f");
  bench.Load(test::RandomModel(shape));
  const int count = Instructions(bench.Evaluate(std::vector<float>(6, 0.1f)));
  const int64_t bound =
      trainer::MeasureCost(bench.target().model()).instructions;
  // A lap is 5.2 million instructions.
  EXPECT_GT(count, 11'000'000);
  EXPECT_LE(count, bound);
  EXPECT_LE(bound, 1.2 * count);
}

TEST(Bounds, EveryTargetNeedsTheRamThatTheHostStates) {
  for (const char* name : {"cortex-m4f", "aarch64-linux"}) {
    Bench bench(name);
    Rng rng(2);
    for (const test::ModelShape& shape :
         {test::ModelShape{3, 5}, test::ProductShape(3, 5, 6, 7, 3)}) {
      schema::Model model = test::RandomModel(shape);
      test::RandomizeSets(model, rng);
      bench.Load(model);
      EXPECT_EQ(bench.target().load_cost().storage_bytes,
                bench.target().model().storage_bytes());
    }
  }
}

class CortexM : public testing::TestWithParam<const char*> {
 protected:
  // The output of a line of bash in the target's build folder.
  static std::string Run(const std::string& line) {
    const test::Outcome outcome = test::Workspace().Shell(
        "cd '" + FirmwarePath(GetParam(), "") + "' && " + line);
    EXPECT_EQ(outcome.err, "");
    return outcome.out;
  }
  static int FlashBytes(const std::string& image) {
    return std::stoi(Run("arm-none-eabi-size bin/" + image +
                         " | awk 'END { print $1 + $2 }'"));
  }
};

INSTANTIATE_TEST_SUITE_P(Images, CortexM,
                         testing::Values("cortex-m4f", "cortex-m7"),
                         [](const auto& named) {
                           return std::string(named.param).substr(7);
                         });

TEST_P(CortexM, TheRuntimeAddsAtMost24KiB) {
  const int added =
      FlashBytes("monitor_footprint.elf") - FlashBytes("baseline.elf");
  EXPECT_LE(added, 24 * 1024);
  EXPECT_GT(added, 1024);
}

TEST_P(CortexM, TheGuardAddsAtMost4608BytesMore) {
  const int added =
      FlashBytes("guard_footprint.elf") - FlashBytes("monitor_footprint.elf");
  EXPECT_LE(added, 4608);
  EXPECT_GT(added, 256);
}

TEST_P(CortexM, TheDeriverAddsAtMost9KiBMore) {
  const int added =
      FlashBytes("deriver_footprint.elf") - FlashBytes("monitor_footprint.elf");
  EXPECT_LE(added, 9 * 1024);
  EXPECT_GT(added, 1024);
}

TEST_P(CortexM, FencesAndTheirGuardAddAtMost24KiBMore) {
  const int added =
      FlashBytes("fence_footprint.elf") - FlashBytes("monitor_footprint.elf");
  EXPECT_LE(added, 24 * 1024);
  EXPECT_GT(added, 1024);
}

TEST_P(CortexM, HasNoHeapAndNoExceptions) {
  const std::string symbols =
      Run("arm-none-eabi-nm -C bin/monitor*.elf runtime/*.a");
  ASSERT_NE(symbols.find("SumFeatures"), std::string::npos);
  for (const char* banned :
       {"malloc", "sbrk", "operator new", "operator delete", "__cxa_",
        "_Unwind", "__aeabi_unwind", "personality", "typeinfo", "printf"}) {
    EXPECT_EQ(symbols.find(banned), std::string::npos) << banned;
  }
}

TEST_P(CortexM, CompilesNoHostCode) {
  EXPECT_EQ(Run("grep -c /host/ compile_commands.json"), "0\n");
}

TEST_P(CortexM, SeesNoHostIncludeFolder) {
  EXPECT_EQ(Run("grep -cE -- '(-I|-isystem) ?/usr/(local/)?include' "
                "compile_commands.json"),
            "0\n");
  EXPECT_EQ(Run("ls runtime/reachmon_third_party"), "Eigen\nabsl\n");
}

}  // namespace
}  // namespace reachmon::hil
