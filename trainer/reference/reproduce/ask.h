#pragma once

#include "absl/status/statusor.h"
#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

struct Answers {
  Vector probability;
  int out_of_support = 0;  // How many of them.
};

// Seals a model, loads it into the runtime and asks about each row of `states`.
absl::StatusOr<Answers> Ask(const schema::Model& model, const Matrix& states);

}  // namespace reachmon::trainer
