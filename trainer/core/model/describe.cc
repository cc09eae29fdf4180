#include "trainer/core/model/describe.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "google/protobuf/text_format.h"
#include "trainer/core/base/text.h"
#include "trainer/core/formulas/derived_columns.h"
#include "trainer/core/formulas/onboard.h"
#include "trainer/core/model/cost.h"
#include "trainer/core/model/precision.h"

namespace reachmon::trainer {
namespace {

using Names = google::protobuf::RepeatedPtrField<std::string>;

class Lines {
 public:
  template <typename... Parts>
  void Add(absl::string_view name, const Parts&... parts) {
    absl::StrAppend(&text_, Printable(absl::StrCat(name, ": ", parts...)),
                    "\n");
  }
  void Break() { text_ += '\n'; }
  const std::string& text() const { return text_; }

 private:
  std::string text_;
};

std::string Listed(const Names& names) {
  return names.empty() ? ""
                       : absl::StrCat(" (", absl::StrJoin(names, ", "), ")");
}

const char* PolicyName(const schema::Policy& policy) {
  switch (policy.rule_case()) {
    case schema::Policy::kConstant:
      return "constant";
    case schema::Policy::kOpenLoop:
      return "open_loop";
    case schema::Policy::kFeedback:
      return "feedback";
    case schema::Policy::kBestOf:
      return "best_of";
    default:
      return "that of the data";
  }
}

void AddShape(const HostModel& model, Lines& lines) {
  const schema::Model& proto = model.proto();
  const schema::Problem& problem = proto.problem();
  lines.Add("format version", proto.format_version());
  lines.Add("checksum", absl::StrFormat("%08x", proto.checksum()));
  lines.Add("kind", schema::Kind_Name(proto.kind()));
  lines.Add("states", proto.states(), Listed(problem.state()));
  if (problem.has_frame()) lines.Add("fence", "given when the model is asked");
  if (!proto.angles().empty())
    lines.Add("angles", proto.angles_size(), Listed(problem.angle()));
  if (!problem.input().empty()) {
    lines.Add("inputs", problem.input_size(), Listed(problem.input()));
    lines.Add("policy", PolicyName(problem.policy()));
  }
  for (const std::string& line : DescribeColumns(problem))
    lines.Add("column", line);
  if (const auto formulas = OnboardFormulas::Of(proto)) {
    const OnboardFormulas::Memory memory =
        formulas->MemoryFor(/*library=*/true);
    lines.Add("signals", formulas->signals.size(), " (",
              absl::StrJoin(formulas->signals, ", "), ")");
    lines.Add("deriver", formulas->code.code_size() / 4, " operations; ",
              memory.fixed, " doubles, and ", memory.for_each_sample,
              " more for each sample in a step",
              proto.has_formulas()
                  ? ""
                  : "; this file lacks the code, which `export` adds");
  }
  if (!proto.candidates().empty())
    lines.Add("candidates", model.monitor().candidates());
  lines.Add("horizon", proto.horizon(),
            problem.unbounded()
                ? " (unbounded: it stands for any number of steps)"
                : "");
  if (problem.log().step_seconds() > 0)
    lines.Add("step", problem.log().step_seconds(), " s");
  for (const std::string& line : DescribeCoarseStates(model))
    lines.Add("needs doubles", line);
  if (proto.has_projection())
    lines.Add("projected to", proto.projection().coordinates());
  lines.Add("features", proto.features());
  lines.Add("link", absl::AsciiStrToLower(schema::Link_Name(proto.link())));
  if (proto.link() == schema::PRODUCT) {
    lines.Add("risks", proto.risks() - (proto.least_risk() > 0 ? 1 : 0));
    if (proto.head_steps().empty()) {
      lines.Add("heads", proto.horizon(), " (one for each step)");
    } else {
      lines.Add("heads", proto.head_steps_size(), " (at ",
                absl::StrJoin(proto.head_steps(), ", "), " steps left)");
    }
  }
  lines.Add("support components", proto.support().components_size());
  lines.Add("support holes", proto.support().holes_size());
  lines.Add("lower bound", proto.least_risk() > 0 ? "yes" : "none, so it is 0");
  lines.Add("drift detection", !TellsDrift(proto) ? "none"
                               : proto.drift().inputs() > 0
                                   ? "yes, given the inputs"
                                   : "yes");
}

void AddCost(const OnboardCost& cost, Lines& lines) {
  lines.Add("file", cost.file_bytes, " bytes");
  lines.Add("RAM", cost.ram_bytes, " bytes on every target");
  if (cost.workspace_bytes != 0) {
    lines.Add("workspace", cost.workspace_bytes,
              " bytes for each concurrent call");
  }
  lines.Add("instruction bound", cost.instructions,
            " for one evaluation on a Cortex-M4F");
  if (cost.fence) {
    constexpr int kVertices = 16;
    lines.Add("and for the fence", cost.fence->Describe());
    lines.Add("with a polygon of 16 vertices",
              cost.instructions + cost.fence->Of(1, kVertices, 0));
  } else {
    lines.Add("of which the sets", cost.set_instructions, " for ",
              cost.constraints, " constraints");
  }
  if (cost.decision_instructions != 0) {
    lines.Add("decision bound", cost.decision_instructions,
              " instructions for the best input or the filter");
  }
  lines.Add("guard bound", cost.guard_instructions,
            " instructions for one step, and ", cost.guard_bytes, " bytes");
}

void AddCertificate(const schema::Model& proto, Lines& lines) {
  if (!proto.has_certificate()) return lines.Add("certificate", "none");
  const schema::Certificate& certificate = proto.certificate();
  lines.Add(
      "certificate",
      absl::StrFormat(
          "threshold %.9g at %d steps left; risk %g%s, %s, %d "
          "episodes%s",
          certificate.threshold(), certificate.steps(), certificate.risk(),
          certificate.warning_steps() == 0
              ? ""
              : absl::StrCat(" for each episode, with ",
                             certificate.warning_steps(), " steps of warning"),
          certificate.confidence() == 0
              ? "on average"
              : absl::StrCat("confidence ", certificate.confidence()),
          certificate.episodes(),
          std::isinf(certificate.threshold()) ? "; accepts nothing" : ""));
  if (!certificate.covers().empty())
    lines.Add("it covers only", certificate.covers());
  if (certificate.warning_untested())
    lines.Add("its warning time",
              "is untested: no calibration episode had a violation");
}

void AddProvenance(const schema::Provenance& provenance, Lines& lines) {
  lines.Add("method", provenance.method());
  lines.Add("seed", provenance.seed());
  lines.Add("transitions", provenance.transitions());
  lines.Add("episodes", provenance.episodes());
  lines.Add("data hash", absl::StrFormat("%016x", provenance.data_hash()));
  lines.Add("trainer version", provenance.trainer_version());
  for (const schema::Provenance::Setting& setting : provenance.settings()) {
    lines.Add("setting " + setting.name(), setting.value());
  }
  for (const std::string& warning : provenance.warnings())
    lines.Add("training warning", WithFlags(warning));
}

}  // namespace

std::string DescribeModel(const HostModel& model) {
  Lines lines;
  AddShape(model, lines);
  AddCertificate(model.proto(), lines);
  lines.Break();
  AddCost(MeasureCost(model), lines);
  lines.Break();
  AddProvenance(model.proto().provenance(), lines);
  return lines.text();
}

std::string DescribeProblem(const schema::Problem& problem) {
  google::protobuf::TextFormat::Printer printer;
  printer.SetUseShortRepeatedPrimitives(true);
  printer.SetUseUtf8StringEscaping(true);
  printer.SetHideUnknownFields(true);
  std::string text;
  printer.PrintToString(problem, &text);
  return text;
}

}  // namespace reachmon::trainer
