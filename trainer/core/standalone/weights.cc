#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/str_cat.h"
#include "reachmon/internal/scalar.h"
#include "trainer/core/standalone/c_text.h"
#include "trainer/core/standalone/parts.h"

namespace reachmon::trainer {
namespace {

using Numbers = absl::Span<const float>;
using internal::kSineScale;

constexpr float kNoBound = std::numeric_limits<float>::infinity();

Numbers RowOf(Numbers matrix, size_t row, size_t columns) {
  return matrix.subspan(row * columns, columns);
}

float EntryOr(Numbers values, size_t index, float absent) {
  return values.empty() ? absent : values[index];
}

std::string MatrixRows(Numbers matrix, size_t columns, float scale = 1) {
  FloatRows rows;
  for (size_t row = 0; row * columns < matrix.size(); ++row)
    rows.Row().Add(RowOf(matrix, row, columns), scale);
  return rows.Text();
}

std::string RangeRows(const schema::Model& model) {
  const int size = CoordinateCount(model);
  FloatRows rows;
  for (int j = 0; j < size; ++j) {
    float fastest = 0;
    for (int i = j; i < model.frequencies_size(); i += size)
      fastest = std::max(fastest, std::abs(model.frequencies(i)));
    rows.Row()
        .Add(EntryOr(model.support().lower(), j, -kNoBound))
        .Add(EntryOr(model.support().upper(), j, kNoBound))
        .Add(fastest);
  }
  return rows.Text();
}

std::string EllipsoidRows(
    const google::protobuf::RepeatedPtrField<schema::Support::Component>& all) {
  FloatRows rows;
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
  return rows.Text();
}

std::string LawRows(const schema::Model& model) {
  FloatRows rows;
  for (const schema::InputLaw& law : model.input_laws()) {
    for (int i = 0; i < law.offset_size(); ++i) {
      rows.Row()
          .Add(EntryOr(law.min(), i, -kNoBound))
          .Add(EntryOr(law.max(), i, kNoBound))
          .Add(law.offset(i))
          .Add(RowOf(law.gain(), i, model.states()));
    }
  }
  return rows.Text();
}

// A model with one score has no risks.
std::string FeatureRows(const schema::Model& model) {
  FloatRows rows;
  for (int i = 0; i < model.phases_size(); ++i) {
    rows.Row()
        .Add(model.phases(i))
        .Add(RowOf(model.frequencies(), i, CoordinateCount(model)));
    for (size_t k = 0; k < model.risks(); ++k)
      rows.Add(kSineScale *
               RowOf(model.coefficients(), k, model.features())[i]);
  }
  return rows.Text();
}

void FillProduct(const schema::Model& model, Blanks& blanks) {
  FloatRows heads;
  for (int i = 0; i < model.gains_size(); ++i) {
    heads.Row()
        .Add(model.intercepts(i))
        .Add(RowOf(model.slopes(), i, CoordinateCount(model)))
        .Add(model.gains(i))
        .Add(model.tails(i));
  }
  blanks.texts["@head_rows@"] = heads.Text();
  const std::vector<float> steps(model.head_steps().begin(),
                                 model.head_steps().end());
  blanks.texts["@head_steps@"] = MatrixRows(steps, steps.size());
  blanks.texts["@heads@"] = absl::StrCat(model.gains_size() / model.risks());
}

void FillOneScore(const schema::Model& model, Blanks& blanks) {
  FloatRows scores;
  for (int i = 0; i < model.intercepts_size(); ++i) {
    scores.Row()
        .Add(model.intercepts(i))
        .Add(RowOf(model.coefficients(), i, model.features()), kSineScale);
  }
  blanks.texts["@score_rows@"] = scores.Text();
  blanks.texts["@denominator@"] =
      MatrixRows(model.denominator(), model.features(), kSineScale);
}

std::string DriftRows(const schema::Model& model) {
  const schema::Drift& drift = model.drift();
  const size_t width = drift.width();
  const size_t columns =
      1 + model.states() + model.angles_size() + drift.inputs();
  FloatRows rows;
  Numbers rest = drift.weights();
  for (size_t row = 0; !rest.empty(); ++row) {
    size_t size = columns + width;
    if (row < 2 * width) size = row < width ? columns : 1 + width;
    rows.Row().Add(rest.first(size));
    rest.remove_prefix(size);
  }
  return rows.Text();
}

// A push up and a push down have the same limit, which C gets twice.
std::string DriftTestRows(const schema::Model& model) {
  FloatRows rows;
  for (size_t j = 0; j < model.states(); ++j) {
    const Numbers test = RowOf(model.drift().tests(), j,
                               sizeof(internal::DriftTest) / sizeof(float));
    rows.Row().Add(test.first(test.size() - 1)).Add(test.last(2));
  }
  return rows.Text();
}

}  // namespace

void FillWeights(const schema::Model& model, Blanks& blanks) {
  float max_phase = 0;
  for (const float phase : model.phases())
    max_phase = std::max(max_phase, std::abs(phase));
  blanks.texts.insert({
      {"@origin@", MatrixRows(model.origin(), model.origin_size())},
      {"@ranges@", RangeRows(model)},
      {"@max_phase@", FloatLiteral(max_phase)},
      {"@component_rows@", EllipsoidRows(model.support().components())},
      {"@law_rows@", LawRows(model)},
      {"@candidate_rows@", MatrixRows(model.candidates(), model.inputs())},
      {"@feature_rows@", FeatureRows(model)},
  });
  if (blanks.flags.at("product")) {
    FillProduct(model, blanks);
  } else {
    FillOneScore(model, blanks);
  }
  if (blanks.flags.at("holes"))
    blanks.texts["@hole_rows@"] = EllipsoidRows(model.support().holes());
  if (blanks.flags.at("drift")) {
    blanks.texts["@drift_rows@"] = DriftRows(model);
    blanks.texts["@drift_tests@"] = DriftTestRows(model);
  }
}

}  // namespace reachmon::trainer
