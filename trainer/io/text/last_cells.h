#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <string>

#include "absl/strings/match.h"
#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// Remembers how the rows of a text table end. Only that can tell whether the
// last cell of a file with no final line end is whole or was cut off.
class LastCells {
 public:
  void Add(absl::string_view cell) {
    const size_t decimals = Decimals(cell);
    fewest_ = std::min(fewest_, decimals);
    most_ = std::max(most_, decimals);
    any_blank_ = any_blank_ || IsBlank(cell);
    previous_.assign(cell.data(), cell.size());
    ++rows_;
  }

  bool SurelyCut(absl::string_view number) const {
    if (IsBlank(number)) return rows_ > 0 && !any_blank_;
    // Where zeros at the end are left out, a digit or two less is chance.
    constexpr int kRowsToBeSure = 20;
    const size_t margin = fewest_ == most_ ? 1 : 4;
    return rows_ >= kRowsToBeSure && Decimals(number) + margin <= fewest_;
  }
  bool MaybeCut(absl::string_view number) const {
    return Decimals(number) < most_;
  }
  // As the label 1 does after 12.
  bool ShortensPrevious(absl::string_view label) const {
    return label != previous_ && absl::StartsWith(previous_, label);
  }

 private:
  static bool IsBlank(absl::string_view cell) {
    return cell.empty() || cell == "-";
  }
  // The characters from the decimal mark on.
  static size_t Decimals(absl::string_view cell) {
    size_t mark = 0;
    while (mark < cell.size() && cell[mark] != '.' && cell[mark] != ',') ++mark;
    return cell.size() - mark;
  }

  size_t fewest_ = std::numeric_limits<size_t>::max();
  size_t most_ = 0;
  bool any_blank_ = false;
  std::string previous_;
  int64_t rows_ = 0;
};

}  // namespace reachmon::trainer
