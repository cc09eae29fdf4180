#pragma once

#include <cstdint>
#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/base/random.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {

struct ModelShape {
  int states = 6;
  int features = 64;
  int horizon = 5;
  int components = 4;
  int angles = 0;     // The last states.
  int projected = 0;  // Coordinates of a projection.
  int inputs = 0;     // Under one feedback law a step, without candidates.
  int candidates = 0;
  schema::Kind kind = schema::FIRST_HITTING;
  schema::Link link = schema::LOGISTIC;
  // For PRODUCT alone.
  int risks = 8;
  int heads = 0;        // From 2 to the horizon, or zero for one at every step.
  bool margin = false;  // Whether the first of the risks is one.
  int holes = 0;
  int drift_width = -1;  // Negative for no model of drift.
  int drift_inputs = 0;
};

// A first-hitting product of risks, with a margin and four support components.
ModelShape ProductShape(int states, int features, int risks, int horizon,
                        int heads = 0);

// A sound model with random weights, whose probabilities spread over (0, 1).
// The safe set is |x[i]| <= 1 on the first two states and the target is
// 0.8 <= x[i] <= 1 on them. The support holds most of the cube |z[i]| <= 1.
schema::Model RandomModel(const ModelShape& shape, uint64_t seed = 1);

// A shape with every option drawn at random.
ModelShape RandomShape(trainer::Rng& rng);

// Replaces the sets with tubes of random unions, planes, quadrics and
// obstacles.
void RandomizeSets(schema::Model& model, trainer::Rng& rng);

void AddInterval(schema::Cell& cell, int index, double min, double max);

// Each number is uniform over [-reach, reach].
template <typename Scalar>
std::vector<Scalar> RandomNumbers(int count, trainer::Rng& rng,
                                  double reach = 1) {
  std::vector<Scalar> numbers(count);
  for (Scalar& number : numbers)
    number = static_cast<Scalar>(rng.Uniform(-reach, reach));
  return numbers;
}

inline trainer::HostModel Loaded(const schema::Model& model) {
  return trainer::HostModel::FromProto(model).value();
}

}  // namespace reachmon::test
