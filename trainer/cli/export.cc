#include "absl/strings/match.h"
#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/header.h"
#include "trainer/core/standalone/standalone.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {
namespace {

class Export : public Command {
 public:
  std::vector<Argument> Arguments() override {
    return {Argument("MODEL", &path_, "A trained model").Required(),
            Argument("-o,--output", &output_,
                     "The header to write, or with --standalone the folder")
                .Required(),
            Argument("--standalone", &standalone_,
                     "Write NAME.h and NAME.c: C99 that needs no library"),
            Argument("--name", &name_,
                     "Identifiers start with this; give each model of a "
                     "firmware its own")};
  }

  absl::Status Run(Reporter& /*reporter*/) override {
    if (!IsHeaderName(name_)) {
      return UsageError(
          "--name must be a letter followed by letters, digits and "
          "underscores");
    }
    if (standalone_) return WriteFolder();
    RETURN_IF_ERROR(CheckNotAnInput(output_, {path_}));
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(path_));
    return WriteFile(output_, ModelHeader(model, name_));
  }

 private:
  absl::Status WriteFolder() const {
    if (absl::EqualsIgnoreCase(name_, "reachmon")) {
      return UsageError(
          "--standalone needs a --name of its own, since the library has the "
          "identifiers that start with reachmon");
    }
    const std::string stem = output_ + "/" + name_;
    for (const char* suffix : {".h", ".c"})
      RETURN_IF_ERROR(CheckNotAnInput(stem + suffix, {path_}));
    ASSIGN_OR_RETURN(const HostModel model, ReadModel(path_));
    ASSIGN_OR_RETURN(const StandaloneCode code, WriteStandalone(model, name_));
    return WriteFiles(
        output_, {{name_ + ".h", code.header}, {name_ + ".c", code.source}});
  }

  std::string path_;
  std::string output_;
  bool standalone_ = false;
  std::string name_ = "reachmon";
};

const bool kExportRegistered = Register<Export>(
    "export", "Write a model as a header or as plain C, for firmware");

}  // namespace
}  // namespace reachmon::trainer
