#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "trainer/core/base/nan.h"

namespace reachmon::trainer {

// A first look at a column. What is not known is NaN.
struct ColumnSummary {
  // `text` stands for the value where `number` is NaN.
  void Add(double number, const std::optional<std::string>& text);
  // The time of the last value, in any unit.
  void Stamp(double time);
  // Values in each second.
  double Rate(double ticks_per_second) const;

  std::string name;
  std::string unit;
  int64_t rows = 0;
  int64_t missing = 0;
  double min = kNan;
  double max = kNan;
  double rate = kNan;
  std::string first_word;

 private:
  bool last_is_missing_ = false;
  double last_time_ = 0;
  // Over the steps forward from one value to the next.
  int64_t steps_ = 0;
  double span_ = 0;
  double longest_ = 0;
};

}  // namespace reachmon::trainer
