#pragma once

#include <algorithm>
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
    const auto holds = [z](const Component& component) {
      return component.Contains(z);
    };
    return (components_.empty() ||
            std::any_of(components_.begin(), components_.end(), holds)) &&
           std::none_of(holes_.begin(), holes_.end(), holds);
  }

 private:
  struct Component {
    explicit Component(const schema::Support::Component& stored);

    bool Contains(const double* z) const {
      const double* entry = factor.data();
      double squared = 0;
      for (Index i = 0; i < offset.size(); ++i) {
        double sum = -offset[i];
        for (Index j = i; j < offset.size(); ++j) sum += *entry++ * z[j];
        squared += sum * sum;
      }
      return squared <= 1;
    }

    std::vector<double> factor;
    Vector offset;  // The factor times the centre.
  };

  Vector lower_;
  Vector upper_;
  std::vector<Component> components_;
  std::vector<Component> holes_;
};

}  // namespace reachmon::trainer
