#pragma once

#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// A support in double precision, for the trainer's own use.
class Membership {
 public:
  Membership() = default;
  explicit Membership(const schema::Support& support);

  const Vector& lower() const { return lower_; }
  const Vector& upper() const { return upper_; }

  // False for a z that is not finite.
  bool Contains(const double* z) const {
    const Index size = lower_.size();
    for (Index i = 0; i < size; ++i) {
      if (!(z[i] >= lower_[i] && z[i] <= upper_[i])) return false;
    }
    for (const Component& component : components_) {
      const double* factor = component.factor.data();
      double squared = 0;
      for (Index i = 0; i < size; ++i) {
        double sum = -component.offset[i];
        for (Index j = i; j < size; ++j) sum += *factor++ * z[j];
        squared += sum * sum;
      }
      if (squared <= 1) return true;
    }
    return components_.empty();
  }

 private:
  struct Component {
    std::vector<double> factor;
    Vector offset;  // The factor times the centre.
  };

  Vector lower_;
  Vector upper_;
  std::vector<Component> components_;
};

}  // namespace reachmon::trainer
