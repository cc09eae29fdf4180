#pragma once

#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace reachmon::trainer {

// One cell of a result, as every front names it.
struct Quantity {
  template <typename Number>
  Quantity(std::string column, Number number, int precision = 15)
      : name(std::move(column)),
        value(static_cast<double>(number)),
        digits(precision) {}

  std::string name;
  double value;
  int digits;  // For print.
};
using Quantities = std::vector<Quantity>;

// CSV with a header. There is at least one row.
inline std::string QuantitiesAsCsv(const std::vector<Quantities>& rows) {
  std::string csv = absl::StrJoin(
      rows[0], ",", [](std::string* out, const Quantity& quantity) {
        *out += quantity.name;
      });
  for (const Quantities& row : rows) {
    csv +=
        '\n' +
        absl::StrJoin(row, ",", [](std::string* out, const Quantity& quantity) {
          absl::StrAppendFormat(out, "%.*g", quantity.digits, quantity.value);
        });
  }
  return csv + '\n';
}

}  // namespace reachmon::trainer
