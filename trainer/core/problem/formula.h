#pragma once

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace reachmon::trainer {

// The formula of a derived column, as docs/data.md describes it.
class Formula {
 public:
  // What it needs of a column.
  struct Operand {
    std::string column;
    int steps_back = 0;
    bool is_rate = false;  // Since then.
  };

  static absl::StatusOr<Formula> Parse(absl::string_view text);

  Formula(Formula&&) noexcept;
  Formula& operator=(Formula&&) noexcept;
  ~Formula();

  const std::vector<Operand>& operands() const { return operands_; }
  // Its value jumps by a whole turn at pi.
  bool is_angle() const { return is_angle_; }

  // Takes a value for each operand. The result is NaN unless all are finite.
  double Evaluate(absl::Span<const double> values);

 private:
  struct Engine;

  Formula();

  std::vector<Operand> operands_;
  bool is_angle_ = false;
  std::unique_ptr<Engine> engine_;
};

}  // namespace reachmon::trainer
