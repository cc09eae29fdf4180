#include "trainer/core/export/header.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "trainer/core/export/c_text.h"
#include "trainer/core/export/declarations.h"

namespace reachmon::trainer {
namespace {

constexpr char kTemplate[] = R"(/* Written by `reachmon export`. Do not edit. */
#ifndef $NAME_H_
#define $NAME_H_

#include <stdint.h>
$NOTES
$MACROS
/* The C++ half is left out where it cannot compile. The C API needs none of it. */
#if defined(__cplusplus) && defined(__has_include)
#if __cplusplus >= 201703L && __has_include(<array>) && __has_include("absl/types/span.h")
#define $NAME_HAS_MONITOR
#endif
#endif

#ifdef $NAME_HAS_MONITOR
$HIDE
extern "C++" {
#include "reachmon/deriver.h"
#include "reachmon/guard.h"
}
$RESTORE
inline constexpr
#else
static const
#endif
uint8_t $name_bytes[$SIZE] = {$BYTES
};

#ifdef $NAME_HAS_MONITOR
extern "C++" {
namespace $name {

$CONSTANTS
/* The smallest monitor for this model. */
using Monitor = ::reachmon::Monitor<kStates, kFeatures, kHorizon, kStorageBytes>;
using Guard = ::reachmon::Guard<kStates>;

/* Monitor::Load(kModel) does not compile if the model does not fit. */
inline constexpr ::reachmon::EmbeddedModel<kStates, kFeatures, kHorizon, kStorageBytes> kModel = {
    $name_bytes};

}  /* namespace $name */
}
#endif

#endif
)";

bool IsWordCharacter(char c) { return absl::ascii_isalnum(c) || c == '_'; }

// Octal escapes leave no quote, backslash, line end or trigraph.
std::string Literal(absl::string_view text) {
  std::string literal = "\"";
  for (const char c : text) {
    if (IsWordCharacter(c)) {
      literal += c;
    } else {
      absl::StrAppendFormat(&literal, "\\%03o", static_cast<uint8_t>(c));
    }
  }
  return literal + '"';
}

std::string NameList(
    absl::string_view constant,
    const google::protobuf::RepeatedPtrField<std::string>& names) {
  if (names.empty()) return "";
  std::string list =
      absl::StrCat("inline constexpr const char* ", constant, "[] = {\n");
  for (const std::string& name : names)
    absl::StrAppend(&list, "    ", Literal(name), ",\n");
  return list + "};\n";
}

std::string ByteList(absl::string_view bytes) {
  constexpr size_t kBytesPerLine = 16;
  std::string list;
  for (size_t i = 0; i < bytes.size(); ++i) {
    absl::StrAppend(&list, i % kBytesPerLine == 0 ? "\n    0x" : " 0x",
                    absl::Hex(static_cast<uint8_t>(bytes[i]), absl::kZeroPad2),
                    ",");
  }
  return list;
}

}  // namespace

bool IsHeaderName(absl::string_view name) {
  return !name.empty() && absl::ascii_isalpha(name[0]) &&
         std::all_of(name.begin(), name.end(), IsWordCharacter);
}

std::string ModelHeader(const HostModel& model, absl::string_view name) {
  const std::string prefix = absl::StrCat(name, "_model");
  const std::string macro_prefix = absl::AsciiStrToUpper(prefix);
  const schema::Model& proto = model.proto();
  std::string macros;
  std::string constants;
  const auto define = [&](const char* macro, const char* constant,
                          size_t value) {
    absl::StrAppendFormat(&macros, "#define %s_%s %d\n", macro_prefix, macro,
                          value);
    absl::StrAppendFormat(&constants, "inline constexpr int %s = %d;\n",
                          constant, value);
  };
  define("STATES", "kStates", proto.states());
  define("INPUTS", "kInputs", proto.inputs());
  define("CANDIDATES", "kCandidates", model.monitor().candidates());
  define("FEATURES", "kFeatures", proto.features());
  define("HORIZON", "kHorizon", proto.horizon());
  define("STORAGE_BYTES", "kStorageBytes", model.storage_bytes());
  define("WORKSPACE_FLOATS", "kWorkspaceFloats",
         model.monitor().workspace_size());
  macros += StepMacros(macro_prefix, proto.problem()) +
            FrameMacro(macro_prefix, proto);
  if (proto.problem().log().step_seconds() > 0)
    absl::StrAppend(&constants,
                    "inline constexpr double kStepSeconds = ", macro_prefix,
                    "_STEP_SECONDS;\n");
  constants += NameList("kStateNames", proto.problem().state());
  if (proto.inputs() != 0)
    constants += NameList("kInputNames", proto.problem().input());

  std::string notes = PrecisionComment(model) + ColumnsComment(proto.problem());
  const auto formulas = OnboardFormulas::Of(proto);
  if (formulas)
    notes += SignalMacros(macro_prefix, *formulas, /*library=*/true);
  // An older file has its formulas only as text.
  const std::string bytes = formulas ? SealModel(proto) : model.bytes();

  std::string hide = "/* Firmware often has macros of these names. */";
  std::string restore;
  for (const char* macro : {"F", "C", "min", "max", "abs"}) {
    absl::StrAppendFormat(&hide, "\n#pragma push_macro(\"%s\")\n#undef %s",
                          macro, macro);
    absl::StrAppendFormat(&restore, "#pragma pop_macro(\"%s\")\n", macro);
  }

  return absl::StrReplaceAll(kTemplate, {{"$NAME", macro_prefix},
                                         {"$NOTES", notes},
                                         {"$HIDE", hide},
                                         {"$RESTORE", restore},
                                         {"$name", prefix},
                                         {"$MACROS", macros},
                                         {"$CONSTANTS", constants},
                                         {"$SIZE", absl::StrCat(bytes.size())},
                                         {"$BYTES", ByteList(bytes)}});
}

}  // namespace reachmon::trainer
