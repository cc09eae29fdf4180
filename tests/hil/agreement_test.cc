// Each target against the host runtime, and the line between them.
#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <limits>
#include <thread>

#include "tests/hil/bench.h"
#include "toolchains/hil/scenarios.h"
#include "trainer/reference/systems/quadrotor.h"
#include "trainer/reference/systems/registry.h"

namespace reachmon::hil {
namespace {

using test::RandomNumbers;
using trainer::Rng;

class EveryTarget : public testing::TestWithParam<const char*> {};

INSTANTIATE_TEST_SUITE_P(Emulated, EveryTarget,
                         testing::Values("cortex-m4f", "cortex-m7",
                                         "aarch64-linux"),
                         [](const auto& named) {
                           std::string name = named.param;
                           return name.erase(name.find('-'), 1);
                         });

TEST_P(EveryTarget, AgreesWithTheHostInFlight) {
  Bench bench(GetParam());
  bench.Load(ReferenceModel("quadrotor"));
  EXPECT_OK(
      Fly(bench.target(), trainer::Quadrotor(), /*flights=*/20, /*seed=*/1));
  EXPECT_EQ(bench.target().summary().answers, 20 * 6);
}

TEST_P(EveryTarget, AgreesOnEveryKindOfModel) {
  Bench bench(GetParam());
  Rng rng(3);
  for (int trial = 0; trial < 24; ++trial) {
    test::ModelShape shape = test::RandomShape(rng);
    shape.features = 1 + shape.features / 4;
    schema::Model model = test::RandomModel(shape, trial);
    test::RandomizeSets(model, rng);
    bench.Load(model);
    for (int i = 0; i < 4; ++i) {
      const auto state = RandomNumbers<float>(shape.states, rng);
      const auto pilot = RandomNumbers<float>(shape.inputs, rng);
      for (const Operation operation :
           {Operation::kEvaluate, Operation::kProfile, Operation::kBest}) {
        ASSERT_OK(
            bench.target().Ask(operation, state, 1 + rng.Below(shape.horizon)));
      }
      ASSERT_OK(bench.target().Ask(Operation::kFilter, state, kFullHorizon,
                                   pilot, 0.5f));
    }
  }
}

TEST_P(EveryTarget, KeepsItsModelWhenSentADamagedOne) {
  Bench bench(GetParam());
  bench.Load(test::RandomModel({/*states=*/2, /*features=*/8}));
  std::string file = bench.target().model().bytes();
  EXPECT_EQ(bench.target().Offer(file.substr(0, file.size() / 2)).value(),
            LoadStatus::kTruncated);
  file[file.size() / 2] ^= 4;
  EXPECT_EQ(bench.target().Offer(file).value(), LoadStatus::kCorrupt);
  EXPECT_EQ(EstimateOf(bench.Evaluate({0.1f, 0.2f})).status, Status::kOk);
  EXPECT_EQ(EstimateOf(
                bench.Evaluate({0.1f, std::numeric_limits<float>::quiet_NaN()}))
                .status,
            Status::kInvalidState);
}

TEST(Tool, ReplaysALogOverASerialDevice) {
  const auto emulator = Emulator::Start("cortex-m7").value();
  const test::Workspace workspace;
  workspace.Write("log.csv", "t,x2,x1\n0,0.7,0.1\n1,nan,0.2\n2,0,0\n3,5,5\n");
  const test::Outcome outcome = workspace.Shell(
      "reachmon-hil replay " + test::SourcePath("models/integrator/model.pb") +
      " log.csv --timeout 20 --device " + emulator->device());
  EXPECT_EQ(outcome.exit_code, 0) << outcome.err;
  EXPECT_EQ(outcome.out.find("answers that agree with the host: 4\n"), 0);
}

TEST(Target, ReportsAnAnswerThatDiffersFromTheHost) {
  Bench bench("aarch64-linux");
  bench.Load(test::RandomModel({}, /*seed=*/1));
  ASSERT_OK(bench.target().Offer(
      trainer::SealModel(test::RandomModel({}, /*seed=*/2))));
  EXPECT_EQ(bench.target()
                .Ask(Operation::kEvaluate, std::vector<float>(6))
                .status()
                .code(),
            absl::StatusCode::kDataLoss);
}

// Stands between the host and a target, and loses, damages, adds and delays
// bytes in both directions.
class BadLine {
 public:
  explicit BadLine(const std::string& target_device)
      : host_(Pty::Open().value()),
        target_(OpenSerial(target_device, LinkOptions().baud).value()),
        thread_([this] { Relay(); }) {}
  ~BadLine() {
    done_ = true;
    thread_.join();
  }
  const std::string& device() const { return host_.device; }
  int faults() const { return faults_; }

 private:
  void Relay() {
    pollfd ends[] = {{host_.far_end.get(), POLLIN, 0},
                     {target_.get(), POLLIN, 0}};
    while (!done_) {
      poll(ends, 2, /*timeout=*/10);
      for (int from = 0; from < 2; ++from) {
        char byte = 0;
        if (!(ends[from].revents & POLLIN) ||
            read(ends[from].fd, &byte, 1) != 1)
          continue;
        const std::string bytes = Spoil(byte);
        std::ignore = write(ends[1 - from].fd, bytes.data(), bytes.size());
      }
    }
  }

  std::string Spoil(char byte) {
    if (rng_.Below(300) != 0) return {byte};
    switch (faults_++ % 4) {
      case 0:
        return "";
      case 1:
        return {static_cast<char>(byte ^ 1 << rng_.Below(8))};
      case 2:
        return {byte, static_cast<char>(rng_())};
      default:
        usleep(120'000);
        return {byte};
    }
  }

  Pty host_;
  Descriptor target_;
  Rng rng_{1};
  std::atomic<int> faults_ = 0;
  std::atomic<bool> done_ = false;
  std::thread thread_;
};

TEST(Link, SurvivesLostDamagedAndLateBytes) {
  const auto emulator = Emulator::Start("cortex-m4f").value();
  const BadLine line(emulator->device());
  Target target(Link::Open(line.device()).value());
  ASSERT_OK(target.Load(
      trainer::HostModel::FromProto(test::RandomModel({6, 8, 5, 1})).value()));
  EXPECT_OK(Fly(target, trainer::Quadrotor(), /*flights=*/20, /*seed=*/1));
  EXPECT_GE(line.faults(), 12);
  EXPECT_GE(target.link().repeats(), 8);
}

TEST(Link, TimesOutOnAHungTarget) {
  const auto emulator = Emulator::Start("cortex-m4f").value();
  emulator->Hang();
  Target target(
      Link::Open(emulator->device(), {115200, absl::Milliseconds(300)})
          .value());
  const absl::Status status = target.Offer("model").status();
  EXPECT_EQ(status.code(), absl::StatusCode::kDeadlineExceeded);
  EXPECT_NE(status.message().find(emulator->device() + ": timed out"),
            std::string::npos);
}

TEST(Loop, AFallbackOnTheMonitorsCallKeepsTheQuadrotorInItsLane) {
  trainer::Reporter reporter;
  // The quickest target to emulate, since the comparison needs many flights.
  Bench bench("aarch64-linux");
  bench.Load(TrainGustModel(reporter).value().proto());
  const auto result =
      FlyInGusts(bench.target(), 0.9f, /*flights=*/1000, /*seed=*/1);
  ASSERT_OK(result);
  EXPECT_GE(result->failures_alone, 100);
  EXPECT_LE(2 * result->failures_monitored, result->failures_alone);
  EXPECT_LT(3 * result->interventions, result->steps);
}

TEST(Loop, TheFilterRescuesACarelessPilotAndLeavesItOftenInCharge) {
  Bench bench("cortex-m4f");
  bench.Load(ReferenceModel("controlled_integrator"));
  const auto result =
      FlyFiltered(bench.target(), *trainer::FindSystem("controlled-integrator"),
                  0.9f, /*flights=*/150, /*seed=*/1);
  ASSERT_OK(result);
  EXPECT_LE(result->failures_monitored, 0.15 * result->flights);
  EXPECT_LE(2 * result->failures_monitored, result->failures_alone);
  EXPECT_GT(result->interventions, 0);
  EXPECT_LT(result->interventions, 0.8 * result->steps);
}

}  // namespace
}  // namespace reachmon::hil
