#pragma once

#include <vector>

#include "absl/strings/string_view.h"
#include "trainer/core/base/nan.h"

// The value of one cell of a text table.
namespace reachmon::trainer {

enum class DecimalMark { kUnknown, kPoint, kComma };

struct CellValue {
  enum Kind {
    kNumber,
    // Empty, or a word such as NA or #DIV/0!.
    kMissing,
    // Such as 1,234 where the mark may part either decimals or thousands.
    kAmbiguous,
    kText,
  };
  Kind kind = kText;
  double value = 0;  // NaN unless it is a number.
  // The mark that the spelling proves: 0,5 does, and 12 and 1,234 do not.
  DecimalMark mark = DecimalMark::kUnknown;
};

// `expected` settles only what the spelling leaves open. True and false are 1
// and 0.
CellValue ParseCell(absl::string_view cell, DecimalMark expected);

// The fast path: a number as C writes it, but with `mark` for its point.
bool ParsePlainNumber(absl::string_view cell, DecimalMark mark, double& value);

// Whether the cell is a list of numbers, such as [1, 2], (1; 2), [1. 2.] or
// 0.5 0.7. Lists within lists are flattened.
bool SplitList(absl::string_view cell,
               std::vector<absl::string_view>& elements);

}  // namespace reachmon::trainer
