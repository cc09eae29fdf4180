#include "tests/support/random_model.h"

#include <algorithm>
#include <cmath>

namespace reachmon::test {
namespace {

using google::protobuf::RepeatedField;
using trainer::Rng;

template <typename Scalar>
void Fill(RepeatedField<Scalar>* field, int count, Rng& rng, double reach) {
  for (const Scalar value : RandomNumbers<Scalar>(count, rng, reach))
    field->Add(value);
}

// The factor of an ellipsoid whose radii are about `radius`.
template <typename Scalar>
void FillFactor(RepeatedField<Scalar>* factor, int size, Rng& rng,
                double radius) {
  for (int i = 0; i < size; ++i) {
    factor->Add(rng.Uniform(0.8, 1.2) / radius);
    Fill(factor, size - 1 - i, rng, 0.2 / radius / std::sqrt(size));
  }
}

void AddSupport(schema::Support& support, int size, int components,
                double spread, Rng& rng) {
  support.mutable_lower()->Resize(size, static_cast<float>(-1.5 * spread));
  support.mutable_upper()->Resize(size, static_cast<float>(1.5 * spread));
  for (int i = 0; i < components; ++i) {
    schema::Support::Component& component = *support.add_components();
    Fill(component.mutable_center(), size, rng, 0.3);
    FillFactor(component.mutable_factor(), size, rng,
               0.75 * spread * std::sqrt(size));
  }
}

void AddInputs(schema::Model& model, const ModelShape& shape, Rng& rng) {
  Fill(model.mutable_candidates(), shape.candidates * shape.inputs, rng, 1);
  if (shape.inputs == 0 || shape.candidates != 0) return;
  for (int step = 0; step < shape.horizon; ++step) {
    schema::InputLaw& law = *model.add_input_laws();
    Fill(law.mutable_gain(), shape.inputs * shape.states, rng, 0.7);
    Fill(law.mutable_offset(), shape.inputs, rng, 0.5);
    law.mutable_min()->Resize(shape.inputs, -0.6f);
    law.mutable_max()->Resize(shape.inputs, 0.7f);
  }
}

void AddHeads(schema::Model& model, const ModelShape& shape, int size,
              double spread, Rng& rng) {
  model.set_risks(shape.risks);
  for (int i = 0; i < shape.heads; ++i) {
    model.add_head_steps(1 + i * (shape.horizon - 1) /
                                 std::max(1, shape.heads - 1));
  }
  const int count =
      shape.risks * (shape.heads != 0 ? shape.heads : shape.horizon);
  Fill(model.mutable_gains(), count, rng, 1);
  Fill(model.mutable_slopes(), count * size, rng, 1 / std::sqrt(size) / spread);
  for (int i = 0; i < count; ++i) {
    // More risks are each rarer, so that their product stays in mid-range.
    model.add_intercepts(std::log(shape.risks) + rng.Uniform(0, 2));
    model.add_tails(rng.Below(3) == 0 ? 0 : rng.Uniform(0, 0.03));
  }
}

void AddDoubts(schema::Model& model, const ModelShape& shape, int size,
               double spread, Rng& rng) {
  if (shape.margin) {
    model.set_least_risk(1e-3f);
    for (int i = 0; i < model.intercepts_size(); i += shape.risks)
      model.set_intercepts(i, rng.Uniform(-2, 0));
  }
  for (int i = 0; i < shape.holes; ++i) {
    schema::Support::Component& hole = *model.mutable_support()->add_holes();
    Fill(hole.mutable_center(), size, rng, 0.7);
    FillFactor(hole.mutable_factor(), size, rng,
               0.45 * spread * std::sqrt(size));
  }
  if (shape.drift_width < 0) return;
  schema::Drift& drift = *model.mutable_drift();
  drift.set_width(shape.drift_width);
  drift.set_inputs(shape.drift_inputs);
  const int width = shape.drift_width;
  const int columns = 1 + shape.states + shape.angles + shape.drift_inputs;
  Fill(drift.mutable_weights(),
       width * (columns + 1 + width) + 2 * shape.states * (columns + width),
       rng, 1 / std::sqrt(columns + width));
  for (int j = 0; j < shape.states; ++j) {
    for (const float value : {-0.5f, 0.5f, 0.3f, 0.75f, 6.0f, 20.0f})
      drift.add_tests(value);
    if (shape.horizon % 2 == 0) drift.add_gain_limits(4);
  }
}

void FillCell(schema::Cell& cell, const schema::Model& model, double size,
              Rng& rng) {
  for (int i = rng.Below(3); i >= 0; --i) {
    const double middle = rng.Uniform(-0.3, 0.3);
    AddInterval(cell, rng.Below(model.states()), middle - size, middle + size);
  }
  const int terms =
      1 + rng.Below(std::min<int>(4, model.states() - model.angles_size()));
  for (int i = rng.Below(3); i > 0; --i) {
    schema::Cell::Plane& plane = *cell.add_planes();
    for (int j = 0; j < terms; ++j) plane.add_index(terms - 1 - j);
    Fill(plane.mutable_normal(), terms, rng, 1);
    plane.set_max(size * rng.Uniform(0.5, 1));
  }
  if (rng.Below(2) == 0) return;
  schema::Cell::Quadric& quadric = *cell.add_quadrics();
  for (int j = 0; j < terms; ++j) quadric.add_index(j);
  Fill(quadric.mutable_center(), terms, rng, 0.3);
  FillFactor(quadric.mutable_factor(), terms, rng, size * std::sqrt(terms));
}

}  // namespace

void AddInterval(schema::Cell& cell, int index, double min, double max) {
  schema::Cell::Interval& interval = *cell.add_intervals();
  interval.set_index(index);
  interval.set_stride(1);
  interval.set_count(1);
  interval.set_min(min);
  interval.set_max(max);
}

ModelShape ProductShape(int states, int features, int risks, int horizon,
                        int heads) {
  ModelShape shape = {states, features, horizon};
  shape.link = schema::PRODUCT;
  shape.risks = risks;
  shape.heads = heads;
  shape.margin = true;
  return shape;
}

schema::Model RandomModel(const ModelShape& shape, uint64_t seed) {
  Rng rng(seed);
  schema::Model model;
  model.set_kind(shape.kind);
  model.set_link(shape.link);
  model.set_states(shape.states);
  model.set_inputs(shape.inputs);
  model.set_horizon(shape.horizon);
  model.set_features(shape.features);
  Fill(model.mutable_origin(), shape.states + shape.inputs, rng, 0.1);
  for (int i = shape.states - shape.angles; i < shape.states; ++i) {
    model.add_angles(i);
    model.set_origin(i, 0);
  }
  int size = shape.states + shape.angles + shape.inputs;
  double spread = 1;
  if (shape.projected != 0) {
    model.mutable_projection()->set_coordinates(shape.projected);
    model.mutable_projection()->set_seed(rng());
    size = shape.projected + shape.inputs;
    spread = 2 * std::sqrt(1.0 + shape.states * 1.0 / shape.projected);
  }

  const bool product = shape.link == schema::PRODUCT;
  const bool logistic = product || shape.link == schema::LOGISTIC;
  const double weight = (logistic ? 4 : 0.5) / std::sqrt(shape.features);
  Fill(model.mutable_frequencies(), shape.features * size, rng,
       1 / std::sqrt(size) / spread);
  Fill(model.mutable_phases(), shape.features, rng, 0.5);
  Fill(model.mutable_coefficients(),
       shape.features * (product ? shape.risks : shape.horizon), rng, weight);
  if (product) {
    AddHeads(model, shape, size, spread, rng);
  } else {
    model.mutable_intercepts()->Resize(shape.horizon, 0.5f);
  }
  if (shape.link == schema::RATIO) {
    // The first feature is the constant 1.
    std::fill_n(model.mutable_frequencies()->begin(), size, 0.0f);
    model.set_phases(0, 0);
    Fill(model.mutable_denominator(), shape.features, rng, weight);
    model.set_denominator(0, 1);
    model.set_min_denominator(0.7f);
  }

  schema::Cell& safe = *model.add_safe()->mutable_base();
  if (shape.kind != schema::STAY_SAFE) model.add_target();
  for (int i = 0; i < std::min(2, shape.states); ++i) {
    AddInterval(safe, i, -1, 1);
    for (schema::Region& target : *model.mutable_target()) {
      AddInterval(*target.mutable_base(), i, 0.8, 1);
    }
  }
  AddSupport(*model.mutable_support(), size, shape.components, spread, rng);
  AddInputs(model, shape, rng);
  if (product) AddDoubts(model, shape, size, spread, rng);
  return model;
}

ModelShape RandomShape(Rng& rng) {
  ModelShape shape;
  shape.states = 1 + rng.Below(rng.Below(6) == 0 ? 50 : 9);
  shape.features = 1 + rng.Below(100);
  shape.horizon = 1 + rng.Below(6);
  shape.components = rng.Below(shape.states > 10 ? 2 : 10);
  shape.kind = static_cast<schema::Kind>(1 + rng.Below(3));
  shape.link = static_cast<schema::Link>(1 + rng.Below(3));
  if (rng.Below(2) == 0) {
    shape.link = schema::PRODUCT;
    shape.risks =
        1 + rng.Below(shape.states <= 10 && rng.Below(4) == 0 ? 48 : 16);
    if (shape.horizon > 1 && rng.Below(2) == 0)
      shape.heads = 2 + rng.Below(shape.horizon - 1);
  }
  if (rng.Below(3) == 0) {
    shape.angles = rng.Below(std::min(3, shape.states));
  } else if (rng.Below(4) == 0) {
    shape.projected = 1 + rng.Below(40);
  }
  if (rng.Below(2) == 0) {
    shape.inputs = 1 + rng.Below(3);
    shape.candidates = rng.Below(2) * (1 + rng.Below(6));
  }
  if (shape.link == schema::PRODUCT) {
    shape.margin = rng.Below(4) != 0;
    if (shape.states <= 10) shape.holes = rng.Below(2) * rng.Below(7);
    if (shape.states <= 10 && shape.projected == 0)
      shape.drift_width = rng.Below(3) * 7 - 1;
    shape.drift_inputs = rng.Below(3);
  }
  return shape;
}

void RandomizeSets(schema::Model& model, Rng& rng) {
  for (auto* tube : {model.mutable_safe(), model.mutable_target()}) {
    if (tube->empty()) continue;
    const double size = tube == &model.safe() ? 1.2 : 0.4;
    tube->Clear();
    for (uint32_t step = 0; step <= model.horizon(); step += 1 + rng.Below(5)) {
      schema::Region& region = *tube->Add();
      region.set_from_step(step);
      FillCell(*region.mutable_base(), model, size, rng);
      for (int i = rng.Below(3); i > 0; --i)
        FillCell(*region.add_any_of(), model, size, rng);
      for (int i = rng.Below(3); i > 0; --i)
        FillCell(*region.add_obstacles(), model, 0.2, rng);
    }
  }
}

}  // namespace reachmon::test
