#include "trainer/core/standalone/templates.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"

namespace reachmon::trainer {
namespace {

absl::string_view TemplateText(absl::string_view file) {
  const std::map<absl::string_view, absl::string_view> templates = {
#include "standalone_templates.inc"
  };
  return absl::StripSuffix(templates.at(file), "\n");
}

void AppendChosenLines(absl::string_view file, const Blanks& blanks,
                       std::string& text) {
  std::vector<bool> conditions;
  for (absl::string_view line : absl::StrSplit(TemplateText(file), '\n')) {
    if (absl::ConsumePrefix(&line, "@if ")) {
      conditions.push_back(blanks.flags.at(std::string(line)));
    } else if (line == "@else") {
      conditions.back() = !conditions.back();
    } else if (line == "@end") {
      conditions.pop_back();
    } else if (std::count(conditions.begin(), conditions.end(), false) != 0) {
      continue;
    } else if (absl::ConsumePrefix(&line, "@include ")) {
      AppendChosenLines(line, blanks, text);
    } else {
      absl::StrAppend(&text, line, "\n");
    }
  }
}

}  // namespace

std::string FillTemplate(absl::string_view file, const Blanks& blanks) {
  std::string text;
  AppendChosenLines(file, blanks, text);
  return absl::StrReplaceAll(text, blanks.texts);
}

}  // namespace reachmon::trainer
