#include "trainer/core/support/membership.h"

namespace reachmon::trainer {

Membership::Membership(const schema::Support& support) {
  const int size = support.lower_size();
  lower_ =
      Eigen::Map<const VectorF>(support.lower().data(), size).cast<double>();
  upper_ =
      Eigen::Map<const VectorF>(support.upper().data(), size).cast<double>();
  for (const auto& stored : support.components())
    components_.emplace_back(stored);
  for (const auto& stored : support.holes()) holes_.emplace_back(stored);
}

Membership::Component::Component(const schema::Support::Component& stored)
    : factor(stored.factor().begin(), stored.factor().end()),
      offset(Vector::Zero(stored.center_size())) {
  const double* entry = factor.data();
  for (int i = 0; i < stored.center_size(); ++i) {
    for (int j = i; j < stored.center_size(); ++j)
      offset[i] += *entry++ * stored.center(j);
  }
}

}  // namespace reachmon::trainer
