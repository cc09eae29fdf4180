#include "companion/program/fly.h"

#include "trainer/assess/validation/model_checks.h"
#include "trainer/cli/command.h"
#include "trainer/cli/fence_arguments.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/formulas/telemetry.h"
#include "trainer/io/files/documents.h"

namespace reachmon::trainer {
namespace {

class FlyCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return fence_.After(
        {Argument("MODEL", &settings_.model, "The model file").Required(),
         Argument("--link", &settings_.link,
                  "udp:HOST:PORT to listen, tcp:HOST:PORT to connect, "
                  "serial:DEVICE:BAUD, or tlog:FILE to replay")
             .Required(),
         Argument("--threshold", &settings_.judge.threshold,
                  "Warn below this (default: the certified threshold, or else "
                  "0.99)")
             .Range(0, 1),
         Argument("--action", &settings_.action,
                  "With hold, also command a hold")
             .OneOf({"warn", "hold"}),
         Argument("--hold-mode", &settings_.hold_mode,
                  "The mode for that, in place of the usual one")
             .Range(0, INT32_MAX),
         Argument("--system", &settings_.system,
                  "The vehicle's id (default: the first that is heard)")
             .Range(1, UINT8_MAX),
         Argument("--key", &settings_.key,
                  "Sign packets with the key in this file, and ignore those "
                  "that are not signed"),
         Argument("--record", &settings_.record,
                  "Write a .tlog to this new file, or into this folder"),
         Argument("--lower", &settings_.judge.use_lower,
                  "Judge by the lower bound"),
         Argument("--advisory-drift", &settings_.judge.advisory_drift,
                  "Report drift, but do not act on it")});
  }

  absl::Status Run(Reporter& reporter) override {
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(settings_.model));
    if (const auto plan = TelemetryOf(model.proto()); !plan.ok())
      return Invalid(settings_.model, ": ", plan.status().message());
    if (settings_.judge.use_lower) WarnIfNoLowerBound(model, reporter);
    RETURN_IF_ERROR(ReadSite(model.proto(), reporter));
    // A model of an earlier release gets its telemetry when it is sealed.
    const companion::Failure failure =
        companion::Fly(SealModel(model.proto()), settings_);
    if (failure.message.empty()) return absl::OkStatus();
    return failure.is_usage ? UsageError(failure.message)
                            : Invalid(failure.message);
  }

 private:
  absl::Status ReadSite(schema::Model model, Reporter& reporter) {
    absl::Status status = fence_.Read(model, reporter);
    // Without an origin, the vehicle shows where a fence on the globe lies.
    if (LacksOrigin(status)) {
      model.mutable_path()->set_units(schema::Path::LATITUDE_LONGITUDE);
      model.mutable_problem()->mutable_frame()->set_axes(schema::NORTH_EAST);
      status = fence_.Read(model, reporter);
    }
    if (fence_.given() != nullptr)
      settings_.site = companion::Site::Of(fence_.given()->plan());
    return status;
  }

  companion::FlySettings settings_;
  FenceArguments fence_;
};

const bool kFlyRegistered = Register<FlyCommand>(
    "fly", "Watch a vehicle in flight, over MAVLink",
    "fly vehicle.pb --link udp:127.0.0.1:14550 --threshold 0.9");

}  // namespace
}  // namespace reachmon::trainer
