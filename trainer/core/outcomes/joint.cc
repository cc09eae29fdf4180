#include "trainer/core/outcomes/joint.h"

#include <cmath>

namespace reachmon::trainer {

void Joint::Add(const Estimate& estimate) {
  const double probability = estimate.probability;
  log10_probability += std::log10(probability);
  expected_failures += 1 - probability;
  if (estimate.probability < weakest_probability) {
    weakest_probability = estimate.probability;
    weakest_row = rows;
  }
  ++rows;
  invalid += estimate.status == Status::kInvalidState;
  unsafe += estimate.status == Status::kUnsafe;
  out_of_support += estimate.status == Status::kOutOfSupport;
  reached += estimate.status == Status::kReached;
}

Status Joint::status() const {
  if (invalid > 0) return Status::kInvalidState;
  if (unsafe > 0) return Status::kUnsafe;
  if (out_of_support > 0) return Status::kOutOfSupport;
  return reached == rows ? Status::kReached : Status::kOk;
}

}  // namespace reachmon::trainer
