// What the program around the runtime may do to it.
#include <cfenv>
#include <cstring>
#include <memory>

#include "gtest/gtest.h"
#include "reachmon/guard.h"
#include "tests/support/random_model.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {
namespace {

trainer::HostModel WithCandidates() {
  ModelShape shape = ProductShape(2, 16, 4, /*horizon=*/2);
  shape.inputs = 2;
  shape.candidates = 3;
  return Loaded(RandomModel(shape));
}

std::vector<Estimate> AskEveryWay(const DynamicMonitor& monitor,
                                  const std::vector<float>& rows) {
  const absl::Span<const float> state(rows.data(), monitor.states());
  const std::vector<float> pilot(monitor.inputs(), 0.1f);
  std::vector<Estimate> estimates(rows.size() / state.size());
  std::vector<Estimate> profile(monitor.horizon());
  monitor.EvaluateBatch(rows, absl::MakeSpan(estimates));
  monitor.Profile(state, absl::MakeSpan(profile));
  estimates.insert(
      estimates.end(),
      {profile.back(), monitor.Evaluate(state),
       monitor.Evaluate(std::vector<double>(state.begin(), state.end())),
       monitor.Best(state).estimate, monitor.Filter(state, pilot, 0).estimate,
       Guard<4>().Step(monitor, state, 0).estimate});
  return estimates;
}

TEST(Hazards, EveryQueryIsRightInEveryRoundingMode) {
  trainer::Rng rng(7);
  for (int trial = 0; trial < 12; ++trial) {
    ModelShape shape = trial % 2 == 0 ? ProductShape(4, 40, 6, /*horizon=*/2)
                                      : ModelShape{4, 40};
    shape.angles = 1;
    shape.inputs = shape.candidates = trial % 3;
    const trainer::HostModel model = Loaded(RandomModel(shape, trial));
    const auto rows = RandomNumbers<float>(4 * 40, rng, 0.7);
    const std::vector<Estimate> usual = AskEveryWay(model.monitor(), rows);
    for (const int mode : {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
      std::fesetround(mode);
      const std::vector<Estimate> other = AskEveryWay(model.monitor(), rows);
      std::fesetround(FE_TONEAREST);
      for (size_t i = 0; i < usual.size(); ++i) {
        EXPECT_EQ(other[i].status, usual[i].status);
        EXPECT_NEAR(other[i].probability, usual[i].probability, 1e-4);
        EXPECT_NEAR(other[i].lower, usual[i].lower, 1e-4);
      }
    }
  }
}

TEST(Hazards, AnEstimateUnpacksIntoItsFirstThreeMembers) {
  Estimate estimate = {0.25f, Status::kOk, true};
  const auto [probability, status, accepted] = estimate;
  EXPECT_EQ(probability, 0.25f);
  EXPECT_EQ(status, Status::kOk);
  EXPECT_TRUE(accepted);
  auto& [first, second, third] = estimate;
  first = 0.5f;
  EXPECT_EQ(estimate.probability, 0.5f);
  const auto [of_temporary, unloaded, refused] = Estimate();
  EXPECT_EQ(unloaded, Status::kNotLoaded);
}

TEST(Hazards, AHalfSpaceThatOverflowsIsNotReached) {
  schema::Model model = RandomModel(ProductShape(2, 16, 4, /*horizon=*/1));
  model.set_kind(schema::FIRST_HITTING);
  model.clear_target();
  schema::Cell::Plane& plane =
      *model.add_target()->mutable_base()->add_planes();
  for (const int state : {0, 1}) {
    plane.add_index(state);
    plane.add_normal(2 * state - 1);
  }
  const trainer::HostModel host = Loaded(model);
  const DynamicMonitor& monitor = host.monitor();
  EXPECT_EQ(monitor.Evaluate({3.0f, 2.0f}).status, Status::kReached);
  EXPECT_FALSE(monitor.Evaluate({2e38f, 3e38f}).AtLeast(0));
  EXPECT_FALSE(monitor.Evaluate(std::array{1e308, 1.7e308}).AtLeast(0));
}

#ifdef __SSE__
TEST(Hazards, FlushingDenormalsToZeroChangesNoAnswer) {
  constexpr unsigned kFlushInputsAndResults = 0x8040;
  const unsigned usual = __builtin_ia32_stmxcsr();
  trainer::Rng rng(6);
  for (int trial = 0; trial < 100; ++trial) {
    const ModelShape shape = RandomShape(rng);
    const auto model =
        trainer::HostModel::FromProto(RandomModel(shape, trial)).value();
    auto state = RandomNumbers<float>(shape.states, rng);
    state[0] = trial % 2 == 0 ? 1e-40f : state[0];
    std::vector<float> workspace(model.monitor().workspace_size());
    const auto ask = [&] {
      return model.monitor().Evaluate(state, kFullHorizon,
                                      absl::MakeSpan(workspace));
    };
    __builtin_ia32_ldmxcsr(usual | kFlushInputsAndResults);
    const Estimate flushed = ask();
    __builtin_ia32_ldmxcsr(usual);
    EXPECT_EQ(flushed.status, ask().status);
    EXPECT_NEAR(flushed.probability, ask().probability, 1e-30);
    EXPECT_NEAR(flushed.lower, ask().lower, 1e-30);
  }
}
#endif

// Whether the numbers of `input` lie inside `owner`.
template <typename Owner>
bool Holds(const Owner& owner, absl::Span<const float> input) {
  const auto offset = reinterpret_cast<uintptr_t>(input.data()) -
                      reinterpret_cast<uintptr_t>(&owner);
  return offset < sizeof owner;
}

TEST(Hazards, AKeptInputOutlivesATemporaryPilot) {
  const trainer::HostModel model = WithCandidates();
  const DynamicMonitor& monitor = model.monitor();
  const float state[] = {0.1f, 0.1f};
  const std::vector<float> pilot = {0.25f, -0.5f};
  const auto input = monitor.Filter(state, {pilot[0], pilot[1]}, 0).input;
  Decision assigned;
  assigned = monitor.Filter(state, std::vector<float>(pilot), 0);
  const Decision copied = assigned;
  assigned = monitor.Best(state);
  EXPECT_TRUE(Holds(input, input) && input == pilot);
  EXPECT_TRUE(Holds(copied, copied.input) && copied.input == pilot);
  EXPECT_EQ(assigned.input.data(),
            monitor.candidate(assigned.candidate).data());
  // Whatever is only a view stays one.
  EXPECT_EQ(monitor.Filter(state, pilot, 0).input.data(), pilot.data());
  EXPECT_EQ(monitor.Filter(state, {pilot.data(), 2}, 0).input.data(),
            pilot.data());
  EXPECT_EQ(monitor.Filter(state, absl::MakeSpan(pilot), 0).input.data(),
            pilot.data());
}

TEST(Hazards, ADecisionSurvivesAQueueThatCopiesItsBytes) {
  const trainer::HostModel model = WithCandidates();
  unsigned char queue[sizeof(Decision)];
  auto sent = std::make_unique<Decision>(
      model.monitor().Filter({0.1f, 0.1f}, {0.25f, -0.5f}, 0));
  std::memcpy(queue, sent.get(), sizeof queue);
  std::memset(static_cast<void*>(sent.get()), 0xff, sizeof queue);
  Decision received;
  std::memcpy(&received, queue, sizeof queue);
  EXPECT_TRUE(received.kept && Holds(received, received.input));
  EXPECT_TRUE(received.input == (std::vector{0.25f, -0.5f}));
  received.input.remove_prefix(1);
  EXPECT_TRUE(received.input == std::vector{-0.5f});
}

}  // namespace
}  // namespace reachmon::test
