#pragma once

#include <cmath>
#include <optional>
#include <string>

#include "trainer/io/table/cadence.h"
#include "trainer/io/table/clock.h"
#include "trainer/io/text/cell.h"

namespace reachmon::trainer {

// The latest value of a column, in a table that merges topics. Times are in
// seconds.
class HeldValue {
 public:
  void Set(double now, double number, std::optional<std::string> text) {
    // After a step back, this stamp or those before it are wrong, and a period
    // from either could keep a dead sensor's value alive. Zero is a stamp that
    // was never set.
    if (now < time_) {
      cadence_ = {};
    } else if (now != time_ && std::isnormal(now)) {
      cadence_.Add(now);
    }
    time_ = now;
    number_ = number;
    text_ = std::move(text);
  }

  // As in a ULog, a command holds until the next, but a measurement goes stale.
  double Get(double now, bool is_measurement) const {
    const double age = now - time_;
    const bool stale = is_measurement && age > StaleAfter(cadence_.period());
    return age >= 0 && !stale ? number_ : kNan;
  }
  const std::optional<std::string>& text() const { return text_; }

 private:
  double time_ = kNan;
  double number_ = kNan;
  std::optional<std::string> text_;
  Cadence cadence_;
};

}  // namespace reachmon::trainer
