#include "trainer/core/export/standalone.h"

#include <map>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/export/c_text.h"
#include "trainer/core/export/declarations.h"
#include "trainer/core/export/tables.h"

namespace reachmon::trainer {
namespace {

using Texts = std::map<absl::string_view, absl::string_view>;

// The runtime's files, by their paths from runtime/standalone.
const Texts& RuntimeTexts() {
  static const Texts texts = {
#include "runtime_texts.inc"
  };
  return texts;
}

// Joins the runtime's files into one, under a model's name.
class Amalgamator {
 public:
  Amalgamator(absl::string_view name, bool has_frame)
      : has_frame_(has_frame),
        renames_(
            {{"name_", absl::StrCat(name, "_")},
             {"NAME_", absl::AsciiStrToUpper(name) + "_"},
             {"reachmon_guard_state", absl::StrCat(name, "_guard_state")},
             {"reachmon_deriver_state", absl::StrCat(name, "_deriver_state")},
             {"reachmon_fence", absl::StrCat(name, "_fence")},
             {"REACHMON_FENCE", absl::AsciiStrToUpper(name) + "_FENCE"},
             {"reachmon_history", absl::StrCat(name, "_history")},
             {"\"name.h\"", absl::StrCat("\"", name, ".h\"")}}) {}

  // `generated` takes the place of the one include that ends in .inc.
  std::string Join(absl::string_view file, absl::string_view generated) const {
    std::string text;
    for (const absl::string_view line : absl::StrSplit(
             absl::StripSuffix(RuntimeTexts().at(file), "\n"), '\n')) {
      absl::string_view path = line;
      const bool includes = absl::ConsumePrefix(&path, "#include \"") &&
                            absl::ConsumeSuffix(&path, "\"") &&
                            path != "name.h";
      if (includes) {
        if (!has_frame_ && absl::StartsWith(path, "fence_")) continue;
        absl::StrAppend(&text, absl::EndsWith(path, ".inc")
                                   ? generated
                                   : Join(path, generated));
      } else if (absl::StartsWith(line, "#include <") &&
                 absl::StartsWith(file, "../")) {
        continue;  // The file that includes this one has it already.
      } else if (line != "#pragma once" &&
                 !absl::StartsWith(line, "/* clang-format")) {
        absl::StrAppend(&text, absl::StrReplaceAll(line, renames_), "\n");
      }
    }
    return text;
  }

 private:
  bool has_frame_;  // Other models are spared the text for fences.
  std::map<std::string, std::string> renames_;
};

// Those without a name go by their number.
std::vector<std::string> NamesOf(
    const google::protobuf::RepeatedPtrField<std::string>& names, int count) {
  std::vector<std::string> all(count);
  for (int i = 0; i < count; ++i)
    all[i] = i < names.size() ? names[i] : absl::StrCat(i);
  return all;
}

std::string SizeMacros(const HostModel& host, const std::string& prefix) {
  const schema::Model& model = host.proto();
  const int states = host.monitor().states();
  std::string text = absl::StrFormat(
      "\n/* As `reachmon inspect` prints it for the model file. */\n"
      "#define %1$s_CHECKSUM 0x%2$08xu\n"
      "#define %1$s_HORIZON %3$d\n"
      "%4$s\n/* A state is this many floats, in this order. */\n"
      "#define %1$s_STATES %5$d\n",
      prefix, model.checksum(), model.horizon(),
      StepMacros(prefix, model.problem()), states);
  absl::StrAppend(
      &text,
      IndexMacros(prefix + "_STATE", NamesOf(model.problem().state(), states)),
      PrecisionComment(host), ColumnsComment(model.problem()));
  if (const auto formulas = OnboardFormulas::Of(model))
    text += SignalMacros(prefix, *formulas, /*library=*/false);
  text += FrameMacro(prefix, model);
  if (const int inputs = CallersInputs(model); inputs != 0) {
    absl::StrAppend(&text,
                    "\n/* An input is this many floats, in this order. */\n"
                    "#define ",
                    prefix, "_INPUTS ", inputs, "\n",
                    IndexMacros(prefix + "_INPUT",
                                NamesOf(model.problem().input(), inputs)));
  }
  if (const int candidates = host.monitor().candidates(); candidates != 0)
    absl::StrAppend(&text, "#define ", prefix, "_CANDIDATES ", candidates,
                    "\n");
  absl::StrAppend(
      &text, "\n/* Internal. */\n#define ", prefix, "_GUARD_FLOATS ",
      TellsDrift(model)
          ? absl::StrCat("(REACHMON_GUARD_FLOATS_PER_STATE * ", states, ")")
          : "1",
      "\n");
  return text;
}

}  // namespace

absl::StatusOr<StandaloneCode> WriteStandalone(const HostModel& model,
                                               absl::string_view name) {
  if (model.proto().projection().coordinates() != 0) {
    return absl::FailedPreconditionError(
        "a wide model has no standalone form, since its states are too many "
        "for tables in flash; export it as a header for the runtime library");
  }
  const Amalgamator files(name, model.proto().link() == schema::PATH);
  return StandaloneCode{
      files.Join("name.h", SizeMacros(model, absl::AsciiStrToUpper(name))),
      files.Join("name.c", ModelTables(model) + SelfTestTables(model))};
}

}  // namespace reachmon::trainer
