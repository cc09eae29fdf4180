#include "trainer/assess/answers/export.h"

#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {
namespace {

class Export : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {Argument("MODEL", &path_, "A trained model").Required(),
            Argument("-o,--output", &request_.output,
                     "The header to write, or with --standalone the folder")
                .Required(),
            Argument("--standalone", &request_.standalone,
                     "Write NAME.h and NAME.c: C99 that needs no library"),
            Argument("--name", &request_.name,
                     "Identifiers start with this; give each model of a "
                     "firmware its own")};
  }

  absl::Status Run(Reporter& reporter) override {
    RETURN_IF_ERROR(request_.Validate());
    for (const std::string& output : request_.Paths())
      RETURN_IF_ERROR(CheckNotAnInput(output, {path_}));
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(path_));
    return ExportModel(model, request_, reporter);
  }

 private:
  std::string path_;
  ExportRequest request_;
};

const bool kExportRegistered = Register<Export>(
    "export", "Write a model as a header or as plain C, for firmware",
    "export model.pb --standalone --name fence -o firmware");

}  // namespace
}  // namespace reachmon::trainer
