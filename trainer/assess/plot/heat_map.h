#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

struct Axis {
  std::string label;
  double low = 0;
  double high = 1;
};

struct HeatMap {
  std::string title;
  std::string subtitle;
  Axis x;
  Axis y;
  Axis color;
  // Column 0 is at x.low and row 0 at y.low.
  Matrix values;
};

// The bytes of a PNG file with the maps in rows of `columns`.
absl::StatusOr<std::string> DrawHeatMaps(const std::vector<HeatMap>& maps,
                                         int columns);

}  // namespace reachmon::trainer
