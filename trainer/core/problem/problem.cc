#include "trainer/core/problem/problem.h"

#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/text_format.h>

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {
namespace {

// A suggestion for protobuf's `... "TYPE" has no field named "NAME".`, or the
// values that `Unknown enumeration value of "NAME" for field "FIELD".` may
// take.
std::string Cure(const std::string& message) {
  if (absl::StartsWith(message, "Expected string")) return "; put it in quotes";
  const std::vector<std::string> parts = absl::StrSplit(message, '"');
  if (parts.size() < 4) return "";
  if (parts[3] == "kind") {
    return "; use FIRST_HITTING, TERMINAL_HITTING or STAY_SAFE";
  }
  const auto* type =
      schema::Problem::descriptor()->file()->pool()->FindMessageTypeByName(
          parts[1]);
  if (type == nullptr) return "";
  std::vector<std::string> fields(type->field_count());
  for (int i = 0; i < type->field_count(); ++i) {
    fields[i] = type->field(i)->name();
  }
  return Suggestion(parts[3], fields);
}

struct FirstError : google::protobuf::io::ErrorCollector {
  void AddError(int line, int column, const std::string& message) override {
    if (!text.empty()) return;
    text =
        absl::StrCat(line + 1, ":", column + 1, ": ",
                     Printable(absl::StripSuffix(message, ".")), Cure(message));
  }
  std::string text;
};

}  // namespace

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
  FirstError error;
  google::protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  schema::Problem problem;
  if (!parser.ParseFromString(clean, &problem)) {
    return Invalid(name, ":", error.text);
  }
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
