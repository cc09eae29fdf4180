#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// The rows of logs, in which one error may linger into the next.
class Chains {
 public:
  // For each row, the next in its chain, or -1.
  explicit Chains(std::vector<int32_t> successors);

  const std::vector<int32_t>& successors() const { return successors_; }

  // What is new in `value` at a row, given its correlation with the row before.
  // The first of a chain is scaled to stand for that (Prais and Winsten).
  template <typename Value>
  double Innovation(const Value& value, Index row, double correlation) const {
    const Index before = predecessors_[row];
    return before < 0 ? std::sqrt(1 - correlation * correlation) * value(row)
                      : value(row) - correlation * value(before);
  }
  Vector Innovations(const Vector& values, double correlation) const;

  // Of each value with the next, or 0 if chance could explain it.
  double Correlation(const Vector& values) const;
  // The longest stretch, as a power of two, whose sum says something of the
  // next stretch's. It is 0 for independent values. Here a successor must come
  // later.
  int Memory(const Vector& values) const;

 private:
  std::vector<int32_t> successors_;
  std::vector<int32_t> predecessors_;
};

}  // namespace reachmon::trainer
