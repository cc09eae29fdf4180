#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"
#include "trainer/io/propose/propose.h"

namespace reachmon::trainer {
namespace {

class InitCommand : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {Argument("LOG", &logs_, "Logs of one vehicle").Required(),
            Argument("-o,--output", &output_,
                     "The problem file to write, which must be new")};
  }

  absl::Status Run(Reporter& reporter) override {
    RETURN_IF_ERROR(CheckRereadable(logs_));
    RETURN_IF_ERROR(CheckIsNew(output_));
    ASSIGN_OR_RETURN(const std::string text, ProposeProblem(logs_, reporter));
    RETURN_IF_ERROR(WriteNewFile(output_, text));
    reporter.Note("wrote " + output_ + "; read it before you train");
    return absl::OkStatus();
  }

 private:
  std::vector<std::string> logs_;
  std::string output_ = "problem.textproto";
};

const bool kInitRegistered = Register<InitCommand>(
    "init", "Write a commented problem file to start from",
    "init logs/*.tlog -o vehicle.textproto");

}  // namespace
}  // namespace reachmon::trainer
