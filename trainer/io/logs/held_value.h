#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "trainer/io/table/clock.h"
#include "trainer/io/text/cell.h"

namespace reachmon::trainer {

// The latest value of a column, in a table that merges topics. Times are in
// seconds.
class HeldValue {
 public:
  void Set(double now, double number, std::optional<std::string> text) {
    if (now > time_) {
      span_ += now - time_;
      ++updates_;
    }
    time_ = now;
    number_ = number;
    text_ = std::move(text);
  }

  // As in a ULog, a command holds until the next, but a measurement goes stale.
  double Get(double now, bool is_measurement) const {
    const double age = now - time_;
    const bool stale = is_measurement && age > StaleAfter(period());
    return age >= 0 && !stale ? number_ : kNan;
  }
  const std::optional<std::string>& text() const { return text_; }
  double period() const {
    return updates_ > 0 ? span_ / static_cast<double>(updates_) : 0;
  }

 private:
  double time_ = kNan;
  double number_ = kNan;
  std::optional<std::string> text_;
  double span_ = 0;
  int64_t updates_ = 0;
};

}  // namespace reachmon::trainer
