#include "trainer/core/standalone/standalone.h"

#include <set>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "trainer/core/standalone/c_text.h"
#include "trainer/core/standalone/parts.h"

namespace reachmon::trainer {
namespace {

// The inputs that a caller meets: the candidates', or those that drift needs.
int CallersInputs(const schema::Model& model) {
  return static_cast<int>(model.candidates().empty() ? model.drift().inputs()
                                                     : model.inputs());
}

std::map<std::string, bool> FlagsOf(const schema::Model& model) {
  const bool product = model.link() == schema::PRODUCT;
  const bool laws = !model.input_laws().empty();
  const bool drift = TellsDrift(model);
  const bool components = !model.support().components().empty();
  const bool holes = product && !model.support().holes().empty();
  const uint32_t heads = model.head_steps_size();
  return {
      {"first_hitting", model.kind() == schema::FIRST_HITTING},
      {"terminal_hitting", model.kind() == schema::TERMINAL_HITTING},
      {"stay_safe", model.kind() == schema::STAY_SAFE},
      {"angles", !model.angles().empty()},
      {"takes_input", CallersInputs(model) != 0},
      {"inputs", model.inputs() != 0},
      {"candidates", !model.candidates().empty()},
      {"laws", laws},
      {"product", product},
      {"margin", model.least_risk() > 0 && product},
      {"interpolates", heads != 0 && heads != model.horizon()},
      {"ratio", model.link() == schema::RATIO},
      {"logistic", model.link() == schema::LOGISTIC},
      {"components", components},
      {"holes", holes},
      {"ellipsoid_support", components || holes},
      {"clamps", laws || drift || !product},
      {"exponentials", product || model.link() == schema::LOGISTIC},
      {"drift", drift},
      {"drift_inputs", drift && model.drift().inputs() != 0},
      {"drift_width", drift && model.drift().width() != 0},
      {"certified_steps", model.certificate().steps() != 0},
  };
}

// A macro for each index. One whose name is taken gets its index added.
std::string IndexMacros(
    const std::string& prefix,
    const google::protobuf::RepeatedPtrField<std::string>& names, int count) {
  std::set<std::string> taken;
  std::vector<std::string> lines;
  for (int i = 0; i < count; ++i) {
    const std::string name = i < names.size() ? names[i] : absl::StrCat(i);
    std::string macro = prefix;
    for (const char c : name) {
      if (absl::ascii_isalnum(c)) {
        macro += absl::ascii_toupper(c);
      } else if (macro.back() != '_') {
        macro += '_';
      }
    }
    if (macro.back() == '_') macro.pop_back();
    while (!taken.insert(macro).second) absl::StrAppend(&macro, "_", i);
    lines.push_back(
        absl::StrFormat("#define %s %d /* %s */", macro, i, CommentText(name)));
  }
  return absl::StrJoin(lines, "\n");
}

void FillAngles(const schema::Model& model, Blanks& blanks) {
  std::vector<std::string> calls;
  std::vector<std::string> tests;
  for (const uint32_t j : model.angles()) {
    calls.push_back(absl::StrFormat("  EncodeAngle(x[%d], &z[%d], &z[%d]);", j,
                                    j, model.states() + calls.size()));
    tests.push_back(absl::StrFormat("(j == %d)", j));
  }
  blanks.texts["@angle_calls@"] = absl::StrJoin(calls, "\n");
  blanks.texts["@j_is_an_angle@"] = absl::StrJoin(tests, " || ");
}

void FillScalars(const HostModel& host, Blanks& blanks) {
  const schema::Model& model = host.proto();
  const std::pair<const char*, int64_t> sizes[] = {
      {"@horizon@", model.horizon()},
      {"@states@", model.states()},
      {"@inputs@", model.inputs()},
      {"@named_inputs@", CallersInputs(model)},
      {"@candidates@", host.monitor().candidates()},
      {"@laws@", model.input_laws_size()},
      {"@state_coordinates@", model.states() + model.angles_size()},
      {"@coordinates@", CoordinateCount(model)},
      {"@features@", model.features()},
      {"@rows@", model.risks()},
      {"@first_risk@", blanks.flags.at("margin") ? 1 : 0},
      {"@components@", model.support().components_size()},
      {"@holes@", model.support().holes_size()},
      {"@drift_inputs@", model.drift().inputs()},
      {"@drift_width@", model.drift().width()},
      {"@certified_steps@", model.certificate().steps()},
  };
  for (const auto& [key, size] : sizes) blanks.texts[key] = absl::StrCat(size);
  blanks.texts.insert({
      {"@checksum@", absl::StrFormat("0x%08xu", model.checksum())},
      {"@least_risk@", FloatLiteral(model.least_risk())},
      {"@min_denominator@", FloatLiteral(model.min_denominator())},
      {"@threshold@", FloatLiteral(blanks.flags.at("certified_steps")
                                       ? model.certificate().threshold()
                                       : 2)},
  });
}

}  // namespace

absl::StatusOr<StandaloneCode> WriteStandalone(const HostModel& model,
                                               absl::string_view name) {
  const schema::Model& proto = model.proto();
  if (proto.projection().coordinates() != 0) {
    return absl::FailedPreconditionError(
        "a wide model has no standalone form, since its states are too many "
        "for tables in flash; export it as a header for the runtime library");
  }
  const std::string upper = absl::AsciiStrToUpper(name);
  Blanks blanks = {FlagsOf(proto), {}};
  blanks.texts = {
      {"@name@", std::string(name)},
      {"name_", absl::StrCat(name, "_")},
      {"NAME_", upper + "_"},
      {"@state_indices@",
       IndexMacros(upper + "_STATE_", proto.problem().state(),
                   model.monitor().states())},
      {"@formulas@", ColumnsComment(proto.problem())},
      {"@input_indices@",
       IndexMacros(upper + "_INPUT_", proto.problem().input(),
                   CallersInputs(proto))},
  };
  FillScalars(model, blanks);
  FillAngles(proto, blanks);
  FillWeights(proto, blanks);
  FillSets(proto, blanks);
  blanks.flags["wraps"] =
      blanks.flags.at("arcs") ||
      (blanks.flags.at("angles") && blanks.flags.at("drift"));
  FillSelfTest(model, blanks);
  return StandaloneCode{FillTemplate("model.h.in", blanks),
                        FillTemplate("model.c.in", blanks)};
}

}  // namespace reachmon::trainer
