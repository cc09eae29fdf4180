#include "trainer/core/problem/text_format.h"

#include <google/protobuf/io/tokenizer.h>
#include <google/protobuf/text_format.h>

#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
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
      google::protobuf::DescriptorPool::generated_pool()->FindMessageTypeByName(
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

absl::Status ParseTextFormat(const std::string& text, absl::string_view name,
                             google::protobuf::Message& message) {
  FirstError error;
  google::protobuf::TextFormat::Parser parser;
  parser.RecordErrorsTo(&error);
  return parser.ParseFromString(text, &message)
             ? absl::OkStatus()
             : Invalid(name, ":", error.text);
}

}  // namespace reachmon::trainer
