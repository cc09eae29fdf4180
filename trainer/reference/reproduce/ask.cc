#include "trainer/reference/reproduce/ask.h"

#include <vector>

#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::trainer {

absl::StatusOr<Answers> Ask(const schema::Model& model, const Matrix& states) {
  ASSIGN_OR_RETURN(const HostModel host, HostModel::FromProto(model));
  const std::vector<Estimate> estimates =
      host.Evaluate(absl::MakeConstSpan(states.data(), states.size()));
  Answers answers = {Vector(states.rows())};
  for (Index i = 0; i < states.rows(); ++i) {
    answers.probability[i] = estimates[i].probability;
    if (estimates[i].status == Status::kOutOfSupport) ++answers.out_of_support;
  }
  return answers;
}

}  // namespace reachmon::trainer
