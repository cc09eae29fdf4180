// Fences on emulated targets, in the library and in generated C, beside the
// host's answers.
#include "tests/hil/exported.h"
#include "tests/support/fence_truth.h"
#include "tests/support/path_models.h"
#include "trainer/core/model/cost.h"

namespace reachmon::hil {
namespace {

void PutInForce(Target& target, const schema::Fence& fence) {
  ASSERT_EQ(target.SetFence(test::SetFence(fence, target.model()).plan())
                .value()
                .fault,
            REACHMON_FENCE_OK);
}

// Target compares each answer with the host's.
void ExerciseFences(Target& target, int fences, trainer::Rng& rng) {
  GuardOptions options;
  options.threshold = 0.7f;
  options.drift_in_fallback = true;
  ASSERT_OK(target.Arm(options));
  const int states = target.model().monitor().states();
  int answered = 0;
  for (uint32_t time = 0; time < 8U * fences; ++time) {
    if (time % 8 == 0) PutInForce(target, test::RandomZones(rng));
    std::vector<float> state = test::RandomNumbers<float>(states, rng, 6);
    if (time % 8 == 6) state[2] = state[3] = 0;
    if (time % 8 == 7) state[rng.Below(states)] = time % 16 == 7 ? NAN : 1e30f;
    const auto reply = target.Check(
        state, {time % 2 == 0 ? kFullHorizon : static_cast<int>(rng.Below(12)),
                0.9f, 0.5f});
    ASSERT_OK(reply);
    answered += EstimateOf(*reply).status == Status::kOk ? 1 : 0;
    ASSERT_OK(target.CheckGuard(state, time));
  }
  EXPECT_GE(answered, 2 * fences);
  const double bow_tie[] = {0, 0, 9, 9, 9, 0, 0, 9};
  const FenceZone zone = {bow_tie, 4, 0, false, {}, {}};
  EXPECT_EQ(target.SetFence({&zone, 1, {}, false, 0}).value().fault,
            REACHMON_FENCE_CROSSES_ITSELF);
  EXPECT_OK(target.Check(std::vector<float>(states, 1)));
}

TEST(FenceOnTarget, TheLibraryAgreesWithTheHost) {
  trainer::Rng rng(1);
  for (const char* name : {"cortex-m4f", "cortex-m7", "aarch64-linux"}) {
    SCOPED_TRACE(name);
    Bench bench(name);
    for (const char* frame : {test::kLevelFrame, test::kRichFrame}) {
      bench.Load(test::RandomPathModel(frame, rng()));
      ExerciseFences(bench.target(), 8, rng);
    }
  }
}

TEST(FenceOnTarget, TheToolReplaysALogInAFence) {
  const test::Workspace workspace;
  workspace.Write("model.pb", trainer::SealModel(test::StraightPathModel()));
  workspace.Write("log.csv", "x,y,vx,vy,z\n0,0,4,0,1\n20,0,0,0,1\n");
  workspace.Write("fence", "inside { circle { radius: 9 } }");
  const std::string line =
      "reachmon-hil replay model.pb log.csv --emulate cortex-m4f";
  EXPECT_EQ(workspace.Expect(line + " --fence fence")
                .out.find("answers that agree with the host: 2\n"),
            0);
  EXPECT_EQ(workspace.Shell(line).exit_code, 2);
}

class FenceInEveryBuild : public testing::TestWithParam<Build> {};

INSTANTIATE_TEST_SUITE_P(Standalone, FenceInEveryBuild,
                         testing::ValuesIn(kBuilds),
                         [](const auto& named) { return named.param.name; });

TEST_P(FenceInEveryBuild, AgreesWithTheLibrary) {
  trainer::Rng rng(2);
  Exported exported(
      test::RandomPathModel(test::kRichFrame, GetParam().first_trial));
  ASSERT_OK(exported.Start(GetParam().target,
                           absl::StrCat(kStrict, GetParam().flags)));
  ExerciseFences(exported.target(), GetParam().rounds / 4, rng);
}

// A saw whose every tooth the path crosses, each nearer than the last.
schema::Fence Saw(int vertices) {
  schema::Fence fence;
  schema::Polygon& polygon = *fence.add_outside()->mutable_polygon();
  const auto add = [&](double x, double y) {
    polygon.add_x(x);
    polygon.add_y(y);
  };
  for (int i = 0; i < vertices - 2; ++i)
    add(19 - 18.0 * i / vertices,
        (i % 2 == 0 ? 4 : -4) * (1 - 0.9 * i / vertices));
  add(0.5, 20);
  add(20, 20);
  return fence;
}

// The most instructions that it takes, over states near zero.
int64_t DearestCheck(Target& target, const schema::Fence& fence, bool guarded) {
  trainer::Rng rng(3);
  const absl::Status loaded = target.Load(
      trainer::HostModel::FromProto(target.model().proto()).value());
  EXPECT_OK(loaded);
  PutInForce(target, fence);
  GuardOptions options;
  options.threshold = 1;
  options.drift_in_fallback = true;
  EXPECT_OK(target.Arm(options));
  for (uint32_t time = 0; time < 12; ++time) {
    std::vector<float> state =
        test::RandomNumbers<float>(target.model().monitor().states(), rng, 0.4);
    state[2] = static_cast<float>(rng.Uniform(2, 12));
    EXPECT_OK(guarded ? target.CheckGuard(state, time).status()
                      : target.Check(state, {9, 1}).status());
  }
  return Emulator::Instructions(target.summary().most_ticks);
}

TEST(FenceOnTarget, KeepsToTheBoundThatInspectStates) {
  Bench bench("cortex-m4f");
  Target& target = bench.target();
  trainer::Rng rng(4);
  schema::Fence circles = test::FenceOf(
      "outside { circle { x: 9 radius: 3 velocity: [-1, 0.1] } }");
  const schema::Fence one_circle = circles;
  for (int i = 0; i < 7; ++i) *circles.add_outside() = circles.outside(0);
  schema::Fence banded;
  for (int i = 0; i < 8; ++i) {
    *banded.add_outside() = Saw(4).outside(0);
    banded.mutable_outside(i)->set_floor(-9);
  }
  for (const auto& [frame, features, components] :
       {std::tuple(test::kLevelFrame, 16, 8),
        {test::kRichFrame, 16, 4},
        {test::kRichFrame, 40, 1}}) {
    bench.Load(test::RandomPathModel(frame, rng(), features, components));
    const trainer::OnboardCost cost = trainer::MeasureCost(target.model());
    const trainer::FenceCost each = cost.fence.value_or(trainer::FenceCost());
    for (const auto& [fence, added] :
         {std::pair(test::FenceOf("ceiling: 1"), int64_t{0}),
          {Saw(4), each.Of(1, 4, 0)},
          {Saw(16), each.Of(1, 16, 0)},
          {Saw(256), each.Of(1, 256, 0)},
          {one_circle, each.Of(0, 0, 1)},
          {circles, each.Of(0, 0, 8)},
          {banded, each.Of(8, 32, 0) + 8 * each.band}}) {
      const int64_t most = DearestCheck(target, fence, /*guarded=*/false);
      EXPECT_LE(most, cost.instructions + added);
      EXPECT_LE(cost.instructions + added, 1.3 * most);
      EXPECT_LE(DearestCheck(target, fence, /*guarded=*/true),
                cost.guard_instructions + added);
      EXPECT_LE(target.summary().most_stack_bytes, 1536);
    }
  }
}

// The guard on the board brakes a multicopter, in fences that it never saw.
TEST(FenceOnTarget, InTheLoopItPreventsMostBreachesWithin8000Instructions) {
  const test::Piloted& vehicle = test::PilotedVehicle("multicopter");
  const trainer::HostModel model =
      TrainPiloted(vehicle, 6000, /*seed=*/1, /*effort=*/0.3);
  Bench bench("cortex-m4f");
  bench.Load(model.proto());
  Exported exported(model.proto());
  ASSERT_OK(exported.Start("cortex-m4f", ""));
  GuardOptions options;
  options.threshold = 0.9f;
  int breaches[2] = {};
  int braked = 0;
  constexpr int kFlights = 12;
  constexpr uint32_t kSteps = 100;
  for (int flight = 0; flight < 2 * kFlights; ++flight) {
    const bool guarded = flight % 2 == 1;
    Target& target = flight % 4 == 1 ? bench.target() : exported.target();
    trainer::Rng rng(5, flight / 2);
    test::PilotedState state = vehicle.Draw(rng);
    schema::Fence fence;
    *fence.add_inside() = test::StarZone(16, {state[0], state[1]}, 25, 45, rng);
    PutInForce(target, fence);
    ASSERT_OK(target.Arm(options));
    bool breached = false;
    for (uint32_t time = 0; time < kSteps; ++time) {
      const std::vector<float> sample(state.begin(), state.end());
      const bool brakes =
          guarded && target.CheckGuard(sample, time).value().guard.fallback;
      if (guarded && time % 10 == 0) {
        const int64_t took =
            Emulator::Instructions(target.Check(sample).value().ticks);
        EXPECT_LE(took, 8000);
      }
      const trainer::Pair stick = {state[4], state[5]};
      if (brakes) state[4] = state[5] = 0;
      vehicle.step(state, rng);
      if (brakes)
        std::tie(state[4], state[5]) =
            std::pair(0.9 * stick[0], 0.9 * stick[1]);
      braked += brakes ? 1 : 0;
      breached |= !test::IsInFence(fence, state[0], state[1]);
    }
    breaches[guarded ? 1 : 0] += breached ? 1 : 0;
  }
  EXPECT_GE(breaches[0], kFlights / 2);
  EXPECT_LE(breaches[1], 1);
  EXPECT_LT(braked, 0.5 * kFlights * kSteps);
}

}  // namespace
}  // namespace reachmon::hil
