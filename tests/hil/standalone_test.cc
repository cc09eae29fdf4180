// `export --standalone`, compiled and run in the loop beside the library.
#include <limits>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "tests/hil/exported.h"
#include "tests/support/formulas.h"
#include "tests/support/path_models.h"
#include "toolchains/hil/scenarios.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/reference/systems/quadrotor.h"

namespace reachmon::hil {
namespace {

// Successive trials take each link, and each way to have inputs, in turn.
schema::Model ModelOfAnyKind(int trial, trainer::Rng& rng) {
  test::ModelShape shape;
  const auto link = std::min<int>(1 + trial % 5, schema::PRODUCT);
  do {
    shape = test::RandomShape(rng);
  } while (shape.projected != 0 || shape.states > 12 || shape.link != link ||
           (shape.inputs != 0) + (shape.candidates != 0) != trial % 3);
  shape.features = 1 + shape.features / 4;
  shape.risks = std::min(shape.risks, 20);
  schema::Model model = test::RandomModel(shape, rng());
  if (trial % 4 != 3) test::RandomizeSets(model, rng);
  if (trial % 2 == 0) {
    model.mutable_certificate()->set_threshold(0.4f);
    model.mutable_certificate()->set_steps(1 + rng.Below(shape.horizon));
  }
  return model;
}

// Target compares each answer with the library's.
absl::Status AskEverything(Target& target, int rounds, trainer::Rng& rng) {
  const float wild[] = {std::numeric_limits<float>::quiet_NaN(),
                        std::numeric_limits<float>::infinity(),
                        -std::numeric_limits<float>::infinity(),
                        std::numeric_limits<float>::max(),
                        -1e20f,
                        1e-42f};
  const schema::Model& model = target.model().proto();
  GuardOptions options;
  options.threshold = rng.Below(3) == 0 ? kCertified : 0.3f;
  options.hold_steps = rng.Below(3);
  options.period = 10;
  options.use_lower = rng.Below(3) == 0;
  options.drift_in_fallback = rng.Below(3) != 0;
  RETURN_IF_ERROR(target.Arm(options));
  uint32_t time = UINT32_MAX - 40;
  for (int round = 0; round < rounds; ++round) {
    auto state =
        test::RandomNumbers<float>(model.states(), rng, 0.3 * (1 + round % 4));
    if (round % 4 == 3) state[rng.Below(model.states())] = wild[round / 4 % 6];
    const int left =
        round % 5 == 0 ? kFullHorizon : rng.Below(model.horizon() + 2);
    RETURN_IF_ERROR(target.Ask(Operation::kEvaluate, state, left).status());
    if (!model.candidates().empty()) {
      RETURN_IF_ERROR(target.Ask(Operation::kBest, state, left).status());
      const auto pilot = test::RandomNumbers<float>(model.inputs(), rng, 2);
      RETURN_IF_ERROR(
          target.Ask(Operation::kFilter, state, left, pilot, 0.4f).status());
    }
    time += rng.Below(4) == 0 ? rng.Below(20) : 10;
    RETURN_IF_ERROR(
        target
            .StepGuard(state, time,
                       test::RandomNumbers<float>(model.drift().inputs(), rng))
            .status());
  }
  return absl::OkStatus();
}

class EveryBuild : public testing::TestWithParam<Build> {};

INSTANTIATE_TEST_SUITE_P(Standalone, EveryBuild, testing::ValuesIn(kBuilds),
                         [](const auto& named) { return named.param.name; });

TEST_P(EveryBuild, AgreesWithTheLibraryOnEveryKindOfModel) {
  const Build& build = GetParam();
  trainer::Rng rng(14, std::string(build.name).size() + build.first_trial);
  for (int i = 0; i < build.trials; ++i) {
    SCOPED_TRACE(i);
    Exported exported(ModelOfAnyKind(build.first_trial + i, rng));
    ASSERT_OK(exported.Start(build.target, absl::StrCat(kStrict, build.flags)));
    ASSERT_OK(AskEverything(exported.target(), build.rounds, rng));
  }
}

TEST_P(EveryBuild, DerivesTheLibrarysStates) {
  Exported exported(test::ModelWithFormulas());
  ASSERT_OK(exported.Start(GetParam().target,
                           absl::StrCat(kStrict, GetParam().flags)));
  ExerciseDeriver(exported.target());
}

TEST(Standalone, IsRightInEveryRoundingModeAndWithoutDenormals) {
  trainer::Rng rng(2);
  int trial = 0;
  for (const char* mode : {"FE_UPWARD", "FE_DOWNWARD", "FE_TOWARDZERO"}) {
    SCOPED_TRACE(mode);
    Exported exported(ModelOfAnyKind(3 + 5 * trial++, rng));
    exported.Run(
        absl::StrCat("printf '#include <fenv.h>\\n__attribute__((constructor)) "
                     "static void Set(void) { fesetround(",
                     mode,
                     ");\\n#ifdef __SSE__\\n"
                     "__builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | "
                     "0x8040);\\n#endif\\n}' >mode.h"));
    ASSERT_OK(exported.Start("host", "-include mode.h"));
    EXPECT_OK(AskEverything(exported.target(), 200, rng));
  }
}

TEST(Standalone, CompilesAsCAndCxxWithoutAWarningAndNeedsNoLibrary) {
  const std::string compilers[] = {
      "gcc -O3",
      "clang -O1 -Wno-ignored-optimization-argument",
      absl::StrCat("arm-none-eabi-gcc -Os ", kM4f),
      absl::StrCat("arm-none-eabi-gcc -O0 ", kM4f),
      "arm-none-eabi-gcc -O2 -mthumb -mcpu=cortex-m0",
      "riscv64-unknown-elf-gcc -Os -march=rv32imac -mabi=ilp32 -ffreestanding",
      "avr-gcc -Os -mmcu=atmega2560"};
  trainer::Rng rng(3);
  std::vector<schema::Model> models = {
      test::ModelWithFormulas(), test::RandomPathModel(test::kRichFrame, 1)};
  for (int trial = 0; trial < 5; ++trial)
    models.push_back(ModelOfAnyKind(trial, rng));
  for (size_t trial = 0; trial < models.size(); ++trial) {
    const Exported exported(models[trial]);
    for (const std::string& compiler : compilers) {
      for (const char* language :
           {"-std=c99 -Wbad-function-cast", "-xc++ -std=gnu++11 -nostdinc++"}) {
        // Only the compiler's own arithmetic may be missing.
        EXPECT_EQ(
            exported.Run(absl::StrCat(
                "set -o pipefail; ", compiler, kStrict, language,
                " -DF=1 -DC=2 -Dmin=3 -Dmax=4 -Dabs=5 -c tested.c && nm -u "
                "tested.o | awk '$2 !~ /^__/ || $2 ~ /mem|copy|bss/'")),
            "")
            << compiler << " " << language << ", trial " << trial;
      }
    }
  }
}

TEST(Standalone, TheDefaultQuadrotorKeepsToItsBoundsOnTheM4f) {
  for (const char* flags : {"-O2", "-O2 -std=c99", "-Os"}) {
    SCOPED_TRACE(flags);
    Exported exported(ReferenceModel("quadrotor"));
    ASSERT_OK(exported.Start("cortex-m4f",
                             absl::StrCat(flags, " -ffunction-sections")));
    Target& target = exported.target();
    ASSERT_OK(Fly(target, trainer::Quadrotor(), /*flights=*/30, /*seed=*/1));
    const int64_t most = Emulator::Instructions(target.summary().most_ticks);
    EXPECT_LE(most, 2000);
    EXPECT_GT(most, 1000);
    const auto bytes = [&](const char* file, const char* sections) {
      return std::stoi(exported.Run(
          absl::StrCat("arm-none-eabi-size -A ", file, " | awk '$1 ~ /^.(",
                       sections, ")/ { sum += $2 } END { print sum }'")));
    };
    exported.Run(
        "arm-none-eabi-ld -r --gc-sections -u tested_evaluate -u "
        "tested_at_least -u tested_self_test cortex-m4f.o -o unguarded.o");
    EXPECT_LE(bytes("unguarded.o", "text"), 4 * 1024);
    EXPECT_GT(bytes("unguarded.o", "text"), 1024);
    EXPECT_LE(bytes("cortex-m4f.o", "text"), 9 * 1024);
    EXPECT_EQ(bytes("cortex-m4f.o", "data|bss"), 0);
    trainer::Rng rng(4);
    ASSERT_OK(AskEverything(target, 40, rng));
    EXPECT_LE(target.summary().most_stack_bytes, 512);
  }
}

TEST(Standalone, TheSelfTestShowsBadArithmetic) {
  // The first is what a compiler that ignores `volatile` would do.
  for (const char* flags : {"-Dvolatile= -ffast-math", "-D__builtin_fabsf="}) {
    Exported exported(ReferenceModel("integrator"));
    EXPECT_TRUE(absl::StrContains(exported.Start("host", flags).message(),
                                  "fails its self-test"))
        << flags;
  }
}

TEST(Standalone, TheHostNoticesAFirmwareOfAnotherModel) {
  Exported exported(ReferenceModel("integrator"));
  ASSERT_OK(exported.Start("host", ""));
  const absl::Status status = exported.target().Load(
      trainer::HostModel::FromProto(ReferenceModel("quadrotor")).value());
  EXPECT_TRUE(absl::StrContains(status.message(), "another model"));
}

}  // namespace
}  // namespace reachmon::hil
