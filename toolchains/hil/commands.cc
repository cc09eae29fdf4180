// The subcommands of reachmon-hil, which shares its main() with reachmon.
#include "absl/strings/str_format.h"
#include "toolchains/hil/emulator.h"
#include "toolchains/hil/scenarios.h"
#include "trainer/cli/command.h"
#include "trainer/cli/fence_arguments.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/precision.h"
#include "trainer/io/files/documents.h"
#include "trainer/reference/systems/registry.h"

namespace reachmon::hil {
namespace {

using trainer::Argument;
using trainer::HostModel;
using trainer::Reporter;

// Connects, loads a model, runs a scenario and prints how the target did.
class Session : public trainer::Command {
 public:
  std::vector<Argument> Arguments() final {
    std::vector<Argument> arguments = OwnArguments();
    arguments.insert(
        arguments.end(),
        {Argument("--device", &device_, "The board's serial device"),
         Argument("--baud", &baud_, "Its rate"),
         Argument("--emulate", &emulated_,
                  "In place of --device, emulate this target")
             .OneOf(Emulator::Targets()),
         Argument(
             "--firmware", &firmware_,
             "The image to emulate (default: the one that scripts/hil built)"),
         Argument("--timeout", &timeout_, "Seconds to wait for one reply")
             .Range(0.01, 3600)});
    return arguments;
  }

  absl::Status Run(Reporter& reporter) final {
    if (device_.empty() == emulated_.empty()) {
      return trainer::UsageError("give either --device or --emulate");
    }
    if (!firmware_.empty() && emulated_.empty()) {
      return trainer::UsageError("--firmware goes with --emulate");
    }
    ASSIGN_OR_RETURN(HostModel model, Model(reporter));
    // The link carries floats.
    for (const std::string& line : trainer::DescribeCoarseStates(model))
      reporter.Warn(line);
    std::unique_ptr<Emulator> emulator;
    if (!emulated_.empty()) {
      ASSIGN_OR_RETURN(emulator, Emulator::Start(emulated_, firmware_));
      device_ = emulator->device();
    }
    ASSIGN_OR_RETURN(Link link,
                     Link::Open(device_, {baud_, absl::Seconds(timeout_)}));
    Target target(std::move(link));
    RETURN_IF_ERROR(target.Load(std::move(model)));
    RETURN_IF_ERROR(Exercise(target, reporter));

    const Target::Summary& summary = target.summary();
    absl::PrintF(
        "answers that agree with the host: %d\nlargest difference: %.2g\n"
        "repeated requests: %d\n",
        summary.answers, summary.largest_difference, target.link().repeats());
    if (summary.most_ticks == 0) return absl::OkStatus();
    absl::PrintF("most %s: %s%d\nmost stack: %d bytes\n",
                 emulator ? "instructions" : "cycles",
                 summary.most_ticks == UINT32_MAX ? "over " : "",
                 emulator
                     ? Emulator::Instructions(summary.most_ticks, emulated_)
                     : summary.most_ticks,
                 summary.most_stack_bytes);
    return absl::OkStatus();
  }

 protected:
  Argument ModelArgument() {
    return Argument("MODEL", &model_, "A trained model").Required();
  }
  Argument Flights() {
    return Argument("--flights", &flights_, "How many").Range(1, 1e6);
  }
  Argument Seed() { return {"--seed", &seed_, "Seed of the flights"}; }
  Argument Threshold() {
    return Argument("--threshold", &threshold_,
                    "The monitor steps in below this")
        .Range(0, 1);
  }
  Argument SystemArgument() {
    std::vector<std::string> names;
    for (const trainer::System& known : trainer::ReferenceSystems())
      names.push_back(known.name);
    return Argument("SYSTEM", &system_, "The simulated system")
        .Required()
        .OneOf(names);
  }

  static absl::Status Print(const absl::StatusOr<Comparison>& result) {
    RETURN_IF_ERROR(result.status());
    absl::PrintF(
        "flights: %d\nfailures alone: %d\nfailures with the monitor: %d\n"
        "steps at which it stepped in: %d of %d\n",
        result->flights, result->failures_alone, result->failures_monitored,
        result->interventions, result->steps);
    return absl::OkStatus();
  }

  std::string system_;
  int flights_ = 100;
  uint64_t seed_ = 1;
  double threshold_ = 0.9;

 private:
  virtual std::vector<Argument> OwnArguments() = 0;
  virtual absl::StatusOr<HostModel> Model(Reporter& /*reporter*/) {
    return trainer::ReadModel(model_);
  }
  virtual absl::Status Exercise(Target& target, Reporter& reporter) = 0;

  std::string model_;
  std::string device_;
  std::string emulated_;
  std::string firmware_;
  int baud_ = LinkOptions().baud;
  double timeout_ = 5;
};

class FlyCommand : public Session {
  std::vector<Argument> OwnArguments() override {
    return {ModelArgument(), SystemArgument(), Flights(), Seed()};
  }
  absl::Status Exercise(Target& target, Reporter& /*reporter*/) override {
    return Fly(target, *trainer::FindSystem(system_), flights_, seed_);
  }
};

class ReplayCommand : public Session {
  std::vector<Argument> OwnArguments() override {
    return fence_.After(
        {ModelArgument(),
         Argument("LOG", &log_, "A table of states").Required()});
  }
  absl::Status Exercise(Target& target, Reporter& reporter) override {
    RETURN_IF_ERROR(fence_.Read(target.model().proto(), reporter));
    return Replay(target, log_, fence_.given(), reporter);
  }
  std::string log_;
  trainer::FenceArguments fence_;
};

class GustsCommand : public Session {
  std::vector<Argument> OwnArguments() override {
    return {Threshold(), Flights(), Seed()};
  }
  absl::StatusOr<HostModel> Model(Reporter& reporter) override {
    return TrainGustModel(reporter);
  }
  absl::Status Exercise(Target& target, Reporter& /*reporter*/) override {
    return Print(FlyInGusts(target, threshold_, flights_, seed_));
  }
};

class FilterCommand : public Session {
  std::vector<Argument> OwnArguments() override {
    return {ModelArgument(), SystemArgument(), Threshold(), Flights(), Seed()};
  }
  absl::Status Exercise(Target& target, Reporter& /*reporter*/) override {
    return Print(FlyFiltered(target, *trainer::FindSystem(system_), threshold_,
                             flights_, seed_));
  }
};

const bool kRegistered =
    trainer::Register<FlyCommand>(
        "fly", "Fly a simulated system against the target",
        "fly model.pb quadrotor --emulate cortex-m4f") &&
    trainer::Register<ReplayCommand>(
        "replay", "Replay a log against the target",
        "replay model.pb log.csv --device /dev/ttyACM0") &&
    trainer::Register<GustsCommand>(
        "gusts", "Hover in gusts, with a fallback that the target calls for",
        "gusts --emulate aarch64-linux --flights 100") &&
    trainer::Register<FilterCommand>(
        "filter", "Fly a careless pilot through the target's safety filter",
        "filter model.pb controlled-integrator --emulate cortex-m4f");

}  // namespace
}  // namespace reachmon::hil
