#include "trainer/assess/validation/certify.h"

#include "absl/strings/str_format.h"
#include "trainer/cli/command.h"
#include "trainer/cli/steps.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/read_dataset.h"

namespace reachmon::trainer {
namespace {

class CertifyCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {
        Argument("MODEL", &model_, "The model file").Required(),
        Argument("DATA", &data_,
                 "Logs of independent episodes that the model was not trained "
                 "on")
            .Required(),
        Argument("--risk", &risk_,
                 "The largest share of accepted states that may fail, such as "
                 "0.02")
            .Required(),
        Argument("--confidence", &confidence_,
                 "The probability that the promise holds, such as 0.95")
            .Required(),
        Argument("-o,--output", &output_,
                 "Write the model with the threshold in it; may be MODEL"),
        Argument("--steps", &steps_,
                 "The number of steps left to certify (default: the horizon)")
            .Range(1, kMaxHorizon),
        Argument("--span", &span_,
                 "Draw each window from this many first steps of its episode "
                 "(default: all that the longer episodes have room for)")
            .Range(1, 2e9)};
  }

  absl::Status Run(Reporter& reporter) override {
    const Promise promise = {*risk_, *confidence_};
    if (!(promise.risk > 0 && promise.risk < 1 && promise.confidence > 0 &&
          promise.confidence < 1)) {
      return UsageError(
          "--risk and --confidence must lie strictly between 0 and 1, as in "
          "--risk 0.02 --confidence 0.95");
    }
    if (!output_.empty()) {
      RETURN_IF_ERROR(CheckNotAnInput(output_, data_));
      RETURN_IF_ERROR(CheckWritable(output_));
    }
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(model_));
    ASSIGN_OR_RETURN(const int steps, StepsLeft(steps_, model));
    ASSIGN_OR_RETURN(const Dataset data,
                     ReadDataset(model.proto().problem(), data_, reporter));
    ASSIGN_OR_RETURN(
        const Certification result,
        Certify(Evidence(model, data), {promise, steps, span_}, reporter));

    if (!output_.empty()) {
      schema::Model certified = model.proto();
      schema::Certificate& certificate = *certified.mutable_certificate();
      certificate.set_threshold(result.threshold.value);
      certificate.set_steps(steps);
      certificate.set_risk(promise.risk);
      certificate.set_confidence(promise.confidence);
      certificate.set_episodes(result.episodes);
      RETURN_IF_ERROR(WriteFile(output_, SealModel(std::move(certified))));
    }
    // Nine digits give back the same float.
    absl::PrintF(
        "threshold,steps,risk,confidence,episodes,span,windows,accepted,"
        "failures,accepted_share,episodes_needed\n"
        "%.9g,%d,%.15g,%.15g,%d,%d,%d,%d,%d,%.6g,%.0f\n",
        result.threshold.value, steps, promise.risk, promise.confidence,
        result.episodes, result.span, result.windows, result.threshold.accepted,
        result.threshold.failures,
        result.threshold.accepted / std::max<double>(1, result.windows),
        result.episodes_needed);
    return absl::OkStatus();
  }

 private:
  std::string model_;
  std::vector<std::string> data_;
  std::optional<double> risk_;
  std::optional<double> confidence_;
  std::string output_;
  std::optional<int> steps_;
  std::optional<int> span_;
};

const bool kCertifyRegistered = Register<CertifyCommand>(
    "certify", "Find a threshold that bounds the risk of accepted states");

}  // namespace
}  // namespace reachmon::trainer
