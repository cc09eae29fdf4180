#include "trainer/core/support/membership.h"

namespace reachmon::trainer {

Membership::Membership(const schema::Support& support) {
  const int size = support.lower_size();
  lower_ =
      Eigen::Map<const VectorF>(support.lower().data(), size).cast<double>();
  upper_ =
      Eigen::Map<const VectorF>(support.upper().data(), size).cast<double>();
  for (const schema::Support::Component& stored : support.components()) {
    Component component{{stored.factor().begin(), stored.factor().end()},
                        Vector::Zero(size)};
    const double* factor = component.factor.data();
    for (int i = 0; i < size; ++i) {
      for (int j = i; j < size; ++j) {
        component.offset[i] += *factor++ * stored.center(j);
      }
    }
    components_.push_back(std::move(component));
  }
}

}  // namespace reachmon::trainer
