#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/header.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {
namespace {

class Export : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {Argument("MODEL", &path_, "A trained model").Required(),
            Argument("-o,--output", &output_, "The header to write").Required(),
            Argument("--name", &name_,
                     "The header's identifiers start with this and _model; "
                     "give each model of a firmware its own")};
  }

  absl::Status Run(Reporter& /*reporter*/) override {
    if (!IsHeaderName(name_)) {
      return UsageError(
          "--name must be a letter followed by letters, digits and "
          "underscores");
    }
    RETURN_IF_ERROR(CheckNotAnInput(output_, {path_}));
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(path_));
    return WriteFile(output_, ModelHeader(model, name_));
  }

 private:
  std::string path_;
  std::string output_;
  std::string name_ = "reachmon";
};

const bool kExportRegistered = Register<Export>(
    "export", "Write a model as a C and C++ header for firmware");

}  // namespace
}  // namespace reachmon::trainer
