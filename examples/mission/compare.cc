// The subcommand of `mission` that sets reachmon beside the rules.
#include "absl/strings/str_format.h"
#include "examples/mission/flight_command.h"
#include "examples/mission/supervisors.h"
#include "toolchains/hil/emulator.h"
#include "trainer/core/base/parallel.h"
#include "trainer/io/files/documents.h"

namespace mission {
namespace {

namespace trainer = reachmon::trainer;

class CompareCommand : public FlightCommand {
  std::vector<Argument> Arguments() override {
    std::vector<Argument> arguments = FlightCommand::Arguments();
    arguments.insert(
        arguments.end(),
        {Argument("MODEL", &model_, "Of problem.textproto").Required(),
         Argument("--threshold", &threshold_, "For it").Range(0, 1),
         Argument("--held", &held_model_, "A model of held.textproto"),
         Argument("--tune", &tunes_, "Search for the best rules"),
         Argument("--on-board", &on_board_,
                  "How many to fly on the emulated board")});
    return arguments;
  }

  absl::Status FlyAll(const mjModel& vehicle) override {
    vehicle_ = &vehicle;
    ASSIGN_OR_RETURN(const trainer::HostModel model,
                     trainer::ReadModel(model_));
    std::string error;
    const auto live =
        reachmon::companion::LiveModel::Load(model.bytes(), error);
    if (live == nullptr) return absl::InvalidArgumentError(error);

    absl::PrintF("supervisor,missions,breaches,overridden,after_taking_back\n");
    Report("nobody", Nobody());
    share_ = Report("reachmon", ByFly(*live, threshold_)).overridden();
    ReportBest("stopping rule",
               {{0.8, 6}, {0.8, 4}, {1.0, 6}, {0.5, 4}, {0.7, 5}, {1.1, 10}});
    ReportBest("constant velocity", {{1.4}, {1.2}, {1.6}});
    if (!held_model_.empty()) {
      ASSIGN_OR_RETURN(const auto held, trainer::ReadModel(held_model_));
      Report("if the hold began now", Matched([&](double odds) {
               return ByGuard(held, 1 / (1 + std::exp(-2 * odds)));
             }));
    }
    if (on_board_ > 0) RETURN_IF_ERROR(FlyOnBoard(model));
    return trainer::WriteFile(output_, tracks_);
  }

  absl::Status FlyOnBoard(const trainer::HostModel& model) {
    ASSIGN_OR_RETURN(const auto emulator,
                     reachmon::hil::Emulator::Start("cortex-m4f"));
    ASSIGN_OR_RETURN(auto link, reachmon::hil::Link::Open(emulator->device()));
    ASSIGN_OR_RETURN(auto copy, trainer::ReadModel(model_));
    reachmon::hil::Target target(std::move(link));
    RETURN_IF_ERROR(target.Load(std::move(copy)));
    trainer::SetThreadCount(1);
    missions_ = on_board_;
    Report("guard on an emulated Cortex-M4F",
           ByGuard(model, threshold_, &target));
    return absl::OkStatus();
  }

  std::vector<std::vector<Moment>> FlyUnder(const Supervision& supervision,
                                            Tally& tally) const {
    std::vector<std::vector<Moment>> flights(missions_);
    trainer::ParallelRanges(missions_, 1, [&](size_t i, size_t /*end*/) {
      const Mission mission(first_ + i);
      flights[i] = Fly(*vehicle_, mission, *supervision(mission));
    });
    for (int i = 0; i < missions_; ++i)
      tally.Add(Mission(first_ + i).field, flights[i]);
    return flights;
  }
  Tally Score(const Supervision& supervision) const {
    Tally tally;
    FlyUnder(supervision, tally);
    return tally;
  }

  // With the least setting at which it overrides as much as reachmon does.
  Supervision Matched(const std::function<Supervision(double)>& with) const {
    double low = -2;
    double high = 6;
    while (high - low > (tunes_ ? 0.04 : 0.3)) {
      const double middle = (low + high) / 2;
      (Score(with(middle)).overridden() < share_ ? low : high) = middle;
    }
    return with(high);
  }

  // The rule is tuned on these very missions, which favours it.
  void ReportBest(const char* name, std::vector<Rule> rules) {
    if (!tunes_) rules.resize(1);
    Supervision best;
    int fewest = INT32_MAX;
    for (const Rule& rule : rules) {
      const Supervision matched = Matched([&](double margin) {
        return ByRule({rule.seconds, rule.braking, margin});
      });
      const int breaches = Score(matched).breaches;
      if (breaches < fewest) best = matched;
      fewest = std::min(fewest, breaches);
    }
    Report(name, best);
  }

  Tally Report(const std::string& name, const Supervision& supervision) {
    Tally tally;
    const auto flights = FlyUnder(supervision, tally);
    absl::PrintF("%s,%d,%d,%.4f,%d\n", name, tally.missions, tally.breaches,
                 tally.overridden(), tally.after_taking_back);
    std::fflush(stdout);
    for (int i = 0; i < std::min(missions_, 10); ++i) {
      if (name == "nobody") Draw(Mission(first_ + i).field, i);
      for (const auto& [motion, is_held] : flights[i])
        Mark(name, i, motion.position.head<2>(), is_held ? 1 : 0);
    }
    return tally;
  }

  void Draw(const Field& field, int mission) {
    for (const Vector2d& corner : field.corners)
      Mark("polygon", mission, corner, 0);
    Mark("circle", mission, field.centre, field.radius);
  }
  void Mark(const std::string& name, int mission, const Vector2d& at,
            double value) {
    absl::StrAppendFormat(&tracks_, "%s,%d,%.2f,%.2f,%g\n", name, mission,
                          at.x(), at.y(), value);
  }

  std::string model_;
  double threshold_ = 0.99;
  std::string held_model_;
  bool tunes_ = false;
  int on_board_ = 0;

  const mjModel* vehicle_ = nullptr;
  double share_ = 0;
  std::string tracks_ = "track,mission,north,east,value\n";
};

const bool kCompareRegistered = trainer::Register<CompareCommand>(
    "compare",
    "Fly the same missions under nobody, reachmon and rules, and write the "
    "first tracks",
    "compare model.pb --missions 50 -o tracks.csv");

}  // namespace
}  // namespace mission
