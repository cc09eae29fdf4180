// The subcommands of fence-flight.
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "flights.h"
#include "toolchains/hil/emulator.h"
#include "toolchains/hil/target.h"
#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"

namespace fence {
namespace {

using reachmon::hil::Emulator;
using reachmon::trainer::Argument;
using reachmon::trainer::Reporter;

constexpr char kHeader[] =
    "episode,t,x,vx,pitch,pitch_rate,goal,z,vz,probability,fallback,drift\n";

void AppendCsv(const std::string& episode, const Flight& flight,
               std::string& csv) {
  int step = 0;
  for (const auto& [state, verdict] : flight) {
    absl::StrAppendFormat(&csv, "%s,%.1f,%s,%g,%d,%d\n", episode,
                          kStepSeconds * step++, absl::StrJoin(state, ","),
                          verdict.estimate.probability, verdict.fallback,
                          verdict.drift);
  }
}

class FlightCommand : public reachmon::trainer::Command {
 public:
  absl::Status Run(Reporter& /*reporter*/) final {
    char error[500] = "";
    const std::unique_ptr<mjModel, decltype(&mj_deleteModel)> model(
        mj_loadXML(vehicle_.c_str(), nullptr, error, sizeof error),
        mj_deleteModel);
    if (model == nullptr)
      return absl::InvalidArgumentError(vehicle_ + ": " + error);
    std::string csv = kHeader;
    RETURN_IF_ERROR(FlyAll(*model, csv));
    return reachmon::trainer::WriteFile(output_, csv);
  }

  std::vector<Argument> Arguments() override {
    return {Argument("VEHICLE", &vehicle_, "quadrotor.xml").Required(),
            Argument("-o,--output", &output_, "The log to write").Required(),
            Argument("--flights", &flights_, "How many").Range(1, 1e4),
            Argument("--first", &first_, "The seed of the first flight")};
  }

 protected:
  int flights_ = 100;
  uint64_t first_ = 0;

 private:
  virtual absl::Status FlyAll(const mjModel& model, std::string& csv) = 0;

  std::string vehicle_;
  std::string output_;
};

class LogCommand : public FlightCommand {
  absl::Status FlyAll(const mjModel& model, std::string& csv) override {
    for (int i = 0; i < flights_; ++i)
      AppendCsv(absl::StrCat(first_ + i), Fly(model, first_ + i, Nobody()),
                csv);
    return absl::OkStatus();
  }
};

class CompareCommand : public FlightCommand {
  std::vector<Argument> Arguments() override {
    std::vector<Argument> arguments = FlightCommand::Arguments();
    arguments.push_back(
        Argument("MODEL", &monitor_, "A certified model").Required());
    return arguments;
  }

  absl::Status FlyAll(const mjModel& model, std::string& csv) override {
    constexpr double kPayload = 0.1;
    ASSIGN_OR_RETURN(const std::unique_ptr<Emulator> emulator,
                     Emulator::Start("cortex-m4f"));
    ASSIGN_OR_RETURN(auto link, reachmon::hil::Link::Open(emulator->device()));
    ASSIGN_OR_RETURN(auto monitor, reachmon::trainer::ReadModel(monitor_));
    reachmon::hil::Target target(std::move(link));
    RETURN_IF_ERROR(target.Load(std::move(monitor)));
    absl::Status line;
    const Supervisor guard = [&](const State& state, int step) {
      if (line.ok() && step == 0) line = target.Arm({});
      const auto verdict = line.ok() ? target.StepGuard(state, step) : line;
      line = verdict.status();
      return verdict.value_or(reachmon::GuardResult());
    };

    absl::PrintF("supervisor,flights,violating,overridden_share,drifting\n");
    const auto report = [&](const char* name, const Supervisor& supervisor,
                            int flights, double payload) {
      Tally tally;
      for (int i = 0; i < flights; ++i) {
        const Flight flight = Fly(model, first_ + i, supervisor, payload);
        tally.Add(flight);
        AppendCsv(absl::StrCat(name, " ", i), flight, csv);
      }
      if (line.ok())
        absl::PrintF("%s,%d,%d,%.3f,%d\n", name, flights, tally.violating,
                     tally.overridden_share(), tally.drifting);
      return tally;
    };
    report("nobody", Nobody(), flights_, 0);
    const double share = report("guard", guard, flights_, 0).overridden_share();
    report("distance rule", DistanceRule(DistanceFor(model, share)), flights_,
           0);
    report("guard with payload", guard, (flights_ + 9) / 10, kPayload);
    return line;
  }

  // The least distance at which the rule overrides at least this share of
  // steps.
  double DistanceFor(const mjModel& model, double share) const {
    double low = 0;
    double high = 2;
    while (high - low > 0.01) {
      const double middle = (low + high) / 2;
      Tally tally;
      for (int i = 0; i < flights_; ++i)
        tally.Add(Fly(model, first_ + i, DistanceRule(middle)));
      (tally.overridden_share() < share ? low : high) = middle;
    }
    return high;
  }

  std::string monitor_;
};

const bool kRegistered = reachmon::trainer::Register<LogCommand>(
                             "log", "Record flights with no supervisor") &&
                         reachmon::trainer::Register<CompareCommand>(
                             "compare",
                             "Fly the same gusts alone, under a guard on an "
                             "emulated Cortex-M4F, and under a distance rule");

}  // namespace
}  // namespace fence
