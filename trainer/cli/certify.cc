#include "absl/strings/str_format.h"
#include "trainer/assess/validation/certificate.h"
#include "trainer/assess/validation/model_checks.h"
#include "trainer/cli/command.h"
#include "trainer/cli/fence_arguments.h"
#include "trainer/cli/time_cut.h"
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
    return fence_.DrawingAfter(
        {Argument("MODEL", &model_, "The model file").Required(),
         Argument("DATA", &data_,
                  "Logs of independent episodes that the model was not trained "
                  "on")
             .Required(),
         Argument(
             "--risk", &request_.risk,
             "The largest share of accepted states that may fail, such as "
             "0.02; with --per-episode, of episodes with an unwarned violation")
             .Required(),
         Argument("--confidence", &request_.confidence,
                  "The probability that the promise holds, such as 0.95; "
                  "required, except with --per-episode"),
         Argument(
             "--per-episode", &request_.per_episode,
             "Promise that violations are warned of, which takes far fewer "
             "episodes"),
         Argument(
             "--warning", &request_.warning,
             "With --per-episode: how many steps ahead a warning must come "
             "(default: 1)")
             .Range(1, kMaxHorizon),
         Argument("-o,--output", &output_,
                  "Write the model with the threshold in it; may be MODEL"),
         cut_.From(), cut_.Until(),
         Argument("--steps", &request_.steps,
                  "The number of steps left to certify (default: the horizon)")
             .Range(1, kMaxHorizon),
         Argument("--span", &request_.span,
                  "Draw each window from this many first steps of its episode "
                  "(default: all that the longer episodes have room for)")
             .Range(1, 2e9)});
  }

  absl::Status Run(Reporter& reporter) override {
    RETURN_IF_ERROR(request_.Validate());
    if (!output_.empty()) {
      RETURN_IF_ERROR(CheckNotAnInput(output_, data_));
      RETURN_IF_ERROR(CheckNotAnInput(output_, {fence_.path()}));
      RETURN_IF_ERROR(CheckWritable(output_));
    }
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(model_));
    RETURN_IF_ERROR(StepsLeft(request_.steps, model).status());
    RETURN_IF_ERROR(fence_.Read(model.proto(), reporter));
    ASSIGN_OR_RETURN(const Dataset data,
                     ReadHeldOut(model.proto().problem(), Files(data_),
                                 cut_.from, cut_.until, reporter));
    ASSIGN_OR_RETURN(
        const auto evidence,
        Evidence::Gather(model, data, fence_.choice(), /*as_trials=*/true));
    ASSIGN_OR_RETURN(const CertifiedModel certified,
                     CertifyModel(*evidence, request_, reporter));
    if (!output_.empty()) RETURN_IF_ERROR(WriteFile(output_, certified.bytes));
    absl::PrintF("%s", QuantitiesAsCsv({certified.quantities}));
    return absl::OkStatus();
  }

 private:
  std::string model_;
  std::vector<std::string> data_;
  TimeCut cut_;
  FenceArguments fence_;
  CertificateRequest request_;
  std::string output_;
};

const bool kCertifyRegistered = Register<CertifyCommand>(
    "certify", "Find a threshold that bounds the risk",
    "certify vehicle.pb flights/certify/* --fence site.plan --per-episode "
    "--risk 0.1 --warning 5 -o certified.pb");

}  // namespace
}  // namespace reachmon::trainer
