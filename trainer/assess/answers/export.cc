#include "trainer/assess/answers/export.h"

#include "absl/strings/match.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/usage_error.h"
#include "trainer/core/export/header.h"
#include "trainer/core/export/standalone.h"
#include "trainer/core/model/precision.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {

absl::Status ExportRequest::Validate() const {
  if (!IsHeaderName(name))
    return UsageError(
        "option `name` must be a letter followed by letters, digits and "
        "underscores");
  if (!standalone || !absl::EqualsIgnoreCase(name, "reachmon"))
    return absl::OkStatus();
  return UsageError(
      "option `standalone` needs a option `name` of its own, since the "
      "library has the identifiers that start with reachmon");
}

std::vector<std::string> ExportRequest::Paths() const {
  if (!standalone) return {output};
  return {output + "/" + name + ".h", output + "/" + name + ".c"};
}

absl::Status ExportModel(const HostModel& model, const ExportRequest& request,
                         Reporter& reporter) {
  RETURN_IF_ERROR(request.Validate());
  for (const std::string& line : DescribeCoarseStates(model))
    reporter.Warn(line);
  const std::string& name = request.name;
  if (!request.standalone)
    return WriteFile(request.output, ModelHeader(model, name));
  ASSIGN_OR_RETURN(const StandaloneCode code, WriteStandalone(model, name));
  const std::vector<std::string> paths = request.Paths();
  RETURN_IF_ERROR(MakeFolder(request.output));
  return WriteFiles({{paths[0], code.header}, {paths[1], code.source}});
}

}  // namespace reachmon::trainer
