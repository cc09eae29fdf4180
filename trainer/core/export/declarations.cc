#include "trainer/core/export/declarations.h"

#include <cmath>
#include <set>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "trainer/core/export/c_text.h"
#include "trainer/core/model/precision.h"

namespace reachmon::trainer {

std::string IndexMacros(absl::string_view prefix,
                        absl::Span<const std::string> names) {
  std::set<std::string> taken;
  std::string lines;
  for (size_t i = 0; i < names.size(); ++i) {
    std::string macro = absl::StrCat(prefix, "_");
    for (const char c : names[i]) {
      if (absl::ascii_isalnum(c)) {
        macro += absl::ascii_toupper(c);
      } else if (macro.back() != '_') {
        macro += '_';
      }
    }
    if (macro.back() == '_') macro.pop_back();
    while (!taken.insert(macro).second) absl::StrAppend(&macro, "_", i);
    absl::StrAppendFormat(&lines, "#define %s %d /* %s */\n", macro, i,
                          CommentText(names[i]));
  }
  return lines;
}

std::string StepMacros(absl::string_view prefix,
                       const schema::Problem& problem) {
  const double step = problem.log().step_seconds();
  if (!(step > 0)) return "";
  std::string lines = absl::StrCat(
      "\n/* One step of the model. A guard that is given the time by a clock "
      "needs it as\n * its `period`, in that clock's unit. */\n#define ",
      prefix, "_STEP_SECONDS ", DoubleLiteral(step), "\n");
  const double microseconds = std::round(step * 1e6);
  if (microseconds >= 1 && microseconds <= UINT32_MAX) {
    absl::StrAppendFormat(&lines, "#define %s_STEP_MICROSECONDS %.0fu\n",
                          prefix, microseconds);
  }
  return lines;
}

std::string SignalMacros(absl::string_view prefix,
                         const OnboardFormulas& formulas, bool library) {
  const OnboardFormulas::Memory memory = formulas.MemoryFor(library);
  return absl::StrFormat(
      "\n/* A deriver computes them from this many doubles, in this order. */\n"
      "#define %1$s_SIGNALS %2$d\n%3$s"
      "#define %1$s_DERIVER_DOUBLES(samples_per_step) (%4$d + (%5$d * "
      "(samples_per_step)))\n",
      prefix, formulas.signals.size(),
      IndexMacros(absl::StrCat(prefix, "_SIGNAL"), formulas.signals),
      memory.fixed, memory.for_each_sample);
}

std::string FrameMacro(absl::string_view prefix, const schema::Model& model) {
  if (model.link() != schema::PATH) return "";
  return absl::StrFormat(
      "\n/* The model has a frame. This is the `units` of its fences: %s. "
      "*/\n#define %s_FRAME %du\n",
      schema::Path::Units_Name(model.path().units()), prefix,
      static_cast<int>(model.path().units()));
}

std::string PrecisionComment(const HostModel& model) {
  std::string comment;
  for (const std::string& line : DescribeCoarseStates(model))
    absl::StrAppend(&comment, "\n/* Warning: ", CommentText(line), ". */\n");
  return comment;
}

}  // namespace reachmon::trainer
