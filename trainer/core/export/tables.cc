#include "trainer/core/export/tables.h"

#include "absl/strings/str_format.h"
#include "runtime/src/arithmetic.h"
#include "trainer/core/export/c_text.h"
#include "trainer/core/formulas/onboard.h"
#include "trainer/core/formulas/program.h"

namespace reachmon::trainer {
namespace {

using Numbers = absl::Span<const float>;

Numbers RowOf(Numbers matrix, size_t row, size_t columns) {
  return matrix.subspan(row * columns, columns);
}

void AddEllipsoids(
    const google::protobuf::RepeatedPtrField<schema::Support::Component>& all,
    FloatRows& rows) {
  for (const schema::Support::Component& ellipsoid : all) {
    Numbers factor = ellipsoid.factor();
    for (Numbers center = ellipsoid.center(); !center.empty();
         center.remove_prefix(1)) {
      double shift = 0;
      for (size_t j = 0; j < center.size(); ++j)
        shift -= static_cast<double>(factor[j]) * center[j];
      rows.Row().Add(shift).Add(factor.first(center.size()));
      factor.remove_prefix(center.size());
    }
  }
}

// A model with one score has no risks.
FloatRows FeatureRows(const schema::Model& model) {
  FloatRows rows;
  for (int i = 0; i < model.phases_size(); ++i) {
    rows.Row()
        .Add(model.phases(i))
        .Add(RowOf(model.frequencies(), i, CoordinateCount(model)));
    for (size_t k = 0; k < model.risks(); ++k)
      rows.Add(CORE_WAVE_SCALE *
               RowOf(model.coefficients(), k, model.features())[i]);
  }
  // SumRisks() takes four at a time.
  const std::vector<float> zeros(1 + CoordinateCount(model) + model.risks());
  for (int i = model.phases_size(); i % 4 != 0; ++i) rows.Row().Add(zeros);
  return rows;
}

FloatRows ProductHeads(const schema::Model& model) {
  FloatRows rows;
  for (int i = 0; i < model.gains_size(); ++i) {
    rows.Row()
        .Add(model.intercepts(i))
        .Add(RowOf(model.slopes(), i, CoordinateCount(model)))
        .Add(model.gains(i))
        .Add(model.tails(i));
  }
  return rows;
}

FloatRows ScoreHeads(const schema::Model& model) {
  FloatRows rows;
  for (int i = 0; i < model.intercepts_size(); ++i) {
    rows.Row()
        .Add(model.intercepts(i))
        .Add(RowOf(model.coefficients(), i, model.features()), CORE_WAVE_SCALE);
  }
  if (!model.denominator().empty())
    rows.Row().Add(0).Add(model.denominator(), CORE_WAVE_SCALE);
  return rows;
}

std::string KernelTables(const schema::Model& model) {
  const bool product = HasHeads(model);
  FloatRows ellipsoids;
  AddEllipsoids(model.support().components(), ellipsoids);
  if (product) AddEllipsoids(model.support().holes(), ellipsoids);
  return absl::StrCat(
      ellipsoids.Define(
          "kEllipsoidRows",
          "For each ellipsoid |U (z - center)| <= 1, and each row "
          "of U: the entry of\n * -U center, then that row from "
          "its diagonal on."),
      FeatureRows(model).Define(
          "kFeatureRows",
          "For each feature: its phase and frequencies in turns, then its "
          "coefficient in\n * each risk, times CORE_WAVE_SCALE."),
      product ? ProductHeads(model).Define(
                    "kHeadRows",
                    "For each head and risk: the intercept, the slopes, the "
                    "gain and the tail.")
              : ScoreHeads(model).Define(
                    "kHeadRows",
                    "For each number of steps left, then for any denominator: "
                    "the intercept, then\n * each feature's coefficient times "
                    "CORE_WAVE_SCALE."));
}

std::string FormulaTable(const schema::Model& model) {
  const auto formulas = OnboardFormulas::Of(model);
  if (!formulas) return "";
  return DefineWords("kFormulas", "The program that derives the state.",
                     HostProgram(formulas->code).words());
}

// The head as the library's loader made it. Generated C has kernels of its own,
// and keeps the storage only from the first of the core's tables on.
std::string HeadDefinition(const HostModel& host) {
  const schema::Model& proto = host.proto();
  const internal::Model& head = host.head();
  std::string text = "\nstatic const Model kModel = {\n";
  const auto add = [&](const char* member, const std::string& value) {
    absl::StrAppend(&text, "    ", value, ", /* ", member, " */\n");
  };
  const auto count = [](size_t value) { return absl::StrCat(value, "u"); };
  const auto flag = [](bool value) { return value ? "true" : "false"; };
  const auto table = [&](uint32_t offset) {
    return count(offset == 0 ? 0 : (offset - head.ranges) / sizeof(uint32_t));
  };
  add("states", count(head.states));
  add("inputs", count(head.inputs));
  add("horizon", count(head.horizon));
  add("features", count(head.features));
  add("risks", count(proto.risks()));
  add("coordinates", count(head.coordinates));
  add("angle_count", count(head.angle_count));
  add("candidate_count", count(head.candidate_count));
  add("components", count(proto.support().components_size()));
  add("holes", count(head.holes == 0 ? 0 : proto.support().holes_size()));
  add("certified_steps", count(head.certified_steps));
  add("drift_inputs", count(head.drift_inputs));
  add("drift_gains", flag(head.drift_gains));
  add("drift_width", count(head.drift_width));
  add("kind", count(head.kind));
  add("link", count(head.link));
  add("projected", flag(head.projected));
  add("needs_doubles", flag(head.needs_doubles));
  add("safe_varies", flag(head.safe_varies));
  add("target_varies", flag(head.target_varies));
  add("law_varies", flag(head.law_varies));
  add("min_denominator", FloatLiteral(head.min_denominator));
  add("least_risk", FloatLiteral(head.least_risk));
  add("max_phase", FloatLiteral(head.max_phase));
  add("threshold", FloatLiteral(head.threshold));
  add("origin", table(head.origin));
  add("angles", table(head.angles));
  add("ranges", table(head.ranges));
  add("policy", table(head.policy));
  add("head_steps", table(head.head_steps));
  add("drift", table(head.drift));
  add("safe", table(head.safe));
  add("target", table(head.target));
  add("frame", table(head.frame));
  return text + "    0u, 0u, 0u, {0u, 0u}};\n";
}

}  // namespace

std::string ModelTables(const HostModel& model) {
  const internal::Model& head = model.head();
  std::vector<uint32_t> words((model.storage_bytes() - head.ranges) /
                              sizeof(uint32_t));
  std::memcpy(words.data(), internal::TableAt(&head, head.ranges),
              words.size() * sizeof(uint32_t));
  return absl::StrCat(
      absl::StrFormat("/* --- This model's sizes and tables. --- */\n\n"
                      "/* The lengths of arrays, and so at least 1. */\n"
                      "enum { kCoordinates = %d, kRisks = %d, "
                      "kMaxDriftWidth = %d };\n",
                      head.coordinates, std::max(1u, model.proto().risks()),
                      std::max<int>(1, head.drift_width)),
      HeadDefinition(model),
      DefineWords("kTables", "The core's tables, as the library lays them out.",
                  words),
      KernelTables(model.proto()), FormulaTable(model.proto()));
}

}  // namespace reachmon::trainer
