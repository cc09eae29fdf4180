// The guard on emulated targets, beside the host's.
#include "tests/hil/bench.h"
#include "trainer/core/model/cost.h"

namespace reachmon::hil {
namespace {

// Flies random states through a random model's guard. Target compares each
// answer with the host's.
void ExerciseGuard(Bench& bench, trainer::Rng& rng) {
  test::ModelShape shape = test::RandomShape(rng);
  shape.features = 1 + shape.features / 8;
  schema::Model model = test::RandomModel(shape, rng());
  model.mutable_safe(0)->Clear();
  bench.Load(model);
  GuardOptions options;
  options.threshold = 0.3f;
  options.hold_steps = 1;
  options.drift_in_fallback = true;
  ASSERT_OK(bench.target().Arm(options));
  for (uint32_t time = 0; time < 12; ++time) {
    ASSERT_OK(bench.target().StepGuard(
        test::RandomNumbers<float>(shape.states, rng, 0.7), time,
        test::RandomNumbers<float>(static_cast<int>(model.drift().inputs()),
                                   rng)));
  }
}

TEST(GuardOnTarget, AgreesWithTheHost) {
  for (const char* name : {"cortex-m7", "aarch64-linux"}) {
    Bench bench(name);
    trainer::Rng rng(4);
    for (int trial = 0; trial < 12; ++trial) ExerciseGuard(bench, rng);
  }
}

TEST(GuardOnTarget, KeepsToTheBoundThatInspectStates) {
  Bench bench("cortex-m4f");
  trainer::Rng rng(5);
  int with_drift = 0;
  for (int trial = 0; trial < 80; ++trial) {
    SCOPED_TRACE(trial);
    ExerciseGuard(bench, rng);
    const Target& target = bench.target();
    const int64_t most = Emulator::Instructions(target.summary().most_ticks);
    const int64_t bound =
        trainer::MeasureCost(target.model()).guard_instructions;
    EXPECT_LE(most, bound);
    EXPECT_LE(bound, 1.25 * most);
    EXPECT_LE(target.summary().most_stack_bytes, 848);
    testing::Test::RecordProperty(
        "stack_bytes", static_cast<int>(target.summary().most_stack_bytes));
    with_drift += target.model().proto().has_drift() ? 1 : 0;
  }
  EXPECT_GE(with_drift, 10);
}

}  // namespace
}  // namespace reachmon::hil
