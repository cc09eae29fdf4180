#include "trainer/assess/answers/watch.h"

#include "trainer/assess/validation/log_guard.h"
#include "trainer/cli/command.h"
#include "trainer/cli/model_checks.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/documents.h"

namespace reachmon::trainer {
namespace {

class WatchCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {
        Argument("MODEL", &model_, "The model file").Required(),
        Argument("LOG", &logs_, "Logs to replay").Required(),
        Argument("--threshold", &threshold_,
                 "Fall back below this (default: the certified threshold, or "
                 "else 0)")
            .Range(0, 1),
        Argument("--steps", &steps_,
                 "Steps left (default: those of the certified threshold, or "
                 "else the horizon)")
            .Range(1, kMaxHorizon),
        Argument("--lower", &lower_, "Judge by the lower bound"),
        Argument("--hold", &hold_, "The least number of steps in fallback")
            .Range(0, 1e9),
        Argument("--latch", &latch_, "Stay in fallback to the episode's end")};
  }

  absl::Status Run(Reporter& reporter) override {
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(model_));
    RETURN_IF_ERROR(CheckListsStates(model, model_));
    ASSIGN_OR_RETURN(const int steps, StepsLeft(steps_, model));
    GuardOptions options = LogGuard::DefaultOptions(model);
    if (threshold_) options.threshold = static_cast<float>(*threshold_);
    options.use_lower = lower_;
    options.hold_steps = hold_;
    options.latch = latch_;
    if (lower_) WarnIfNoLowerBound(model, reporter);
    if (!model.proto().has_drift()) {
      reporter.Warn(
          "the model cannot tell drift, so `drift` is always 0; train it "
          "again, with method learned");
    }
    if (!threshold_ && !model.proto().has_certificate()) {
      reporter.Note(
          "With no threshold, a low probability causes no fallback; pass "
          "option `threshold`, or certify the model.");
    }
    return Watch(model, logs_, options, steps_ ? steps : kFullHorizon,
                 reporter);
  }

 private:
  std::string model_;
  std::vector<std::string> logs_;
  std::optional<double> threshold_;
  std::optional<int> steps_;
  bool lower_ = false;
  int hold_ = static_cast<int>(GuardOptions().hold_steps);
  bool latch_ = false;
};

const bool kWatchRegistered =
    Register<WatchCommand>("watch", "Replay logs through the on-board guard");

}  // namespace
}  // namespace reachmon::trainer
