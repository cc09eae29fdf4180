#include "trainer/core/problem/problem.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/text_format.h"

namespace reachmon::trainer {

absl::StatusOr<schema::Problem> ParseProblem(absl::string_view text,
                                             absl::string_view name) {
  if (absl::StrContains(text, '\0')) {
    return Invalid(name,
                   ": not text; a problem file is protobuf text format, in "
                   "UTF-8 or UTF-16");
  }
  absl::ConsumePrefix(&text, "\xEF\xBB\xBF");
  // A comment ends only at \n, so a bare \r would let one swallow the rest.
  const std::string clean =
      absl::StrReplaceAll(text, {{"\r\n", "\n"}, {"\r", "\n"}});
  if (absl::StripAsciiWhitespace(clean).empty()) {
    return Invalid(name, ": the file is empty");
  }
  schema::Problem problem;
  RETURN_IF_ERROR(ParseTextFormat(clean, name, problem));
  if (const absl::Status status = ValidateProblem(problem); !status.ok()) {
    return Invalid(name, ": ", Printable(status.message()));
  }
  return problem;
}

int IndexOf(const google::protobuf::RepeatedPtrField<std::string>& names,
            absl::string_view name) {
  const auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

}  // namespace reachmon::trainer
