#include "trainer/assess/answers/watch.h"

#include "absl/strings/str_format.h"
#include "trainer/assess/answers/print.h"
#include "trainer/assess/validation/model_checks.h"
#include "trainer/cli/command.h"
#include "trainer/cli/fence_arguments.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/text/csv_writer.h"

namespace reachmon::trainer {
namespace {

class WatchCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return fence_.After(
        {Argument("MODEL", &model_, "The model file").Required(),
         Argument("LOG", &logs_, "Logs to replay").Required(),
         Argument("--threshold", &options_.threshold,
                  "Fall back below this (default: the certified threshold, or "
                  "else 0)")
             .Range(0, 1),
         Argument("--steps", &options_.steps,
                  "Steps left (default: those of the certified threshold, or "
                  "else the horizon)")
             .Range(1, kMaxHorizon),
         Argument("--lower", &options_.use_lower, "Judge by the lower bound"),
         Argument("--hold", &options_.hold_steps,
                  "The least number of steps in fallback")
             .Range(0, 1e9),
         Argument("--latch", &options_.latch,
                  "Stay in fallback to the episode's end"),
         Argument("--advisory-drift", &options_.advisory_drift,
                  "Report drift, but do not fall back for it")});
  }

  absl::Status Run(Reporter& reporter) override {
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(model_));
    RETURN_IF_ERROR(CheckListsStates(model, model_));
    RETURN_IF_ERROR(fence_.Read(model.proto(), reporter));
    options_.fence = fence_.given();
    return Watch(
        model, Files(logs_), options_,
        [&](const WatchedStep& step) { return Print(step); }, reporter);
  }

 private:
  absl::Status Print(const WatchedStep& step) {
    if (!std::exchange(has_header_, true)) {
      for (const char* name : {"episode", "row", "time", "probability",
                               "status", "lower", "late", "drift", "fallback"})
        out_.Text(name);
      if (options_.fence != nullptr) {
        for (const char* name : kRoomColumns) out_.Text(name);
      }
      RETURN_IF_ERROR(out_.EndRow());
    }
    const GuardResult& result = step.result;
    out_.Text(step.episode);
    out_.Digits(absl::StrFormat("%d,%.10g", step.row, step.time));
    out_.Number(result.estimate.probability);
    out_.Text(StatusName(result.estimate.status));
    out_.Number(result.estimate.lower);
    for (const bool flag : {result.late, result.drift, result.fallback})
      out_.Text(flag ? "1" : "0");
    if (options_.fence != nullptr)
      PrintRoom(*options_.fence, {result.estimate, step.room}, out_);
    return out_.EndRow();
  }

  std::string model_;
  std::vector<std::string> logs_;
  WatchOptions options_;
  FenceArguments fence_;
  CsvWriter out_;
  bool has_header_ = false;
};

const bool kWatchRegistered = Register<WatchCommand>(
    "watch", "Replay logs through the on-board guard",
    "watch vehicle.pb flight.tlog --fence site.plan --threshold 0.9");

}  // namespace
}  // namespace reachmon::trainer
