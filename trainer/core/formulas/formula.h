#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// The formula of a derived column, as docs/reference/data.md describes it.
struct Formula {
  // What it needs of a column.
  struct Operand {
    std::string column;
    int steps_back = 0;
    bool is_rate = false;  // Since then.
  };

  // clang-format off
  enum class Kind {
    kNumber, kOperand, kNegate, kAdd, kSubtract, kMultiply, kDivide,
    kAbs, kSqrt, kSin, kCos, kAtan2, kRadians, kHypot, kMin, kMax,
    kRoll, kPitch, kYaw,
  };
  // clang-format on

  // Of the syntax tree.
  struct Node {
    Kind kind = Kind::kNumber;
    std::vector<Node> arguments = {};
    double number = 0;  // For kNumber.
    int operand = 0;    // For kOperand: its index.
  };

  static absl::StatusOr<Formula> Parse(absl::string_view text);

  Node root;
  std::vector<Operand> operands;  // In the order of the text.
  bool is_angle = false;          // Its value jumps by a whole turn at pi.
};

}  // namespace reachmon::trainer
