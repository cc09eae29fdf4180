#include "trainer/io/files/documents.h"

#include "trainer/core/base/invalid.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"
#include "trainer/io/text/text_stream.h"

namespace reachmon::trainer {

absl::StatusOr<schema::Problem> ReadProblem(const std::string& path) {
  ASSIGN_OR_RETURN(const std::string text, ReadFile(path, kMaxProblemBytes));
  return ParseProblem(NarrowText(text), path);
}

absl::StatusOr<HostModel> ReadModel(const std::string& path) {
  const auto check_start = [&](absl::string_view start) {
    return CouldStartModel(start) ? absl::OkStatus()
                                  : Invalid(path,
                                            ": this is not a model file; make "
                                            "one with `reachmon train`");
  };
  ASSIGN_OR_RETURN(std::string bytes,
                   ReadFile(path, kMaxModelBytes, check_start));
  return HostModel::FromBytes(std::move(bytes), path);
}

}  // namespace reachmon::trainer
