#include <cstdio>

#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/describe.h"
#include "trainer/io/files/documents.h"

namespace reachmon::trainer {
namespace {

class Inspect : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {Argument("MODEL", &path_, "A trained model").Required(),
            Argument("--problem", &only_problem_,
                     "Print only the model's problem, as a problem file")};
  }

  absl::Status Run(Reporter& /*reporter*/) override {
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(path_));
    if (!only_problem_)
      std::printf("%s\nproblem:\n", DescribeModel(model).c_str());
    std::fputs(DescribeProblem(model.proto().problem()).c_str(), stdout);
    return absl::OkStatus();
  }

 private:
  std::string path_;
  bool only_problem_ = false;
};

const bool kInspectRegistered = Register<Inspect>(
    "inspect",
    "Describe a model: its problem, its origin and its cost on board",
    "inspect model.pb");

}  // namespace
}  // namespace reachmon::trainer
