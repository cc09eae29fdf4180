#pragma once

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/string_view.h"
#include "trainer/assess/plot/heat_map.h"

namespace reachmon::trainer {

struct Point {
  double x = 0;
  double y = 0;
};

// An SVG figure with labelled axes. Positions are in the axes' units, and a
// `style` is a class of the page's style sheet.
class Chart {
 public:
  // The size of the plotting area is in pixels. An axis needs low < high.
  Chart(int width, int height, Axis x, Axis y);

  // Puts ticks on whole numbers only.
  void CountOnX() { least_step_.x = 1; }
  void CountOnY() { least_step_.y = 1; }

  void Lines(const std::vector<std::vector<Point>>& lines,
             absl::string_view style);
  // The same for lines that may leave the plotting area.
  void ClippedLines(const std::vector<std::vector<Point>>& lines,
                    absl::string_view style);
  // Rectangles by opposite corners, each at least a pixel wide.
  void Boxes(const std::vector<std::pair<Point, Point>>& boxes,
             absl::string_view style);
  void Dot(Point at, absl::string_view style);
  // Below and to the right of a point.
  void Label(Point at, absl::string_view text);
  // Stretches a PNG file over the plotting area.
  void Image(absl::string_view png);
  // Adds a scale from 0 to 1 on the right, in the colours of a PNG file.
  void ColorBar(absl::string_view png, absl::string_view label);

  std::string Figure(absl::string_view caption) const;

 private:
  Point Pixel(Point at) const;

  int width_;
  int height_;
  int right_margin_ = 24;
  Axis x_;
  Axis y_;
  Point least_step_;
  std::string marks_;
};

struct LegendEntry {
  enum Shape { kLine, kBox };

  Shape shape;
  std::string style;
  std::string text;
};
std::string Legend(const std::vector<LegendEntry>& entries);

}  // namespace reachmon::trainer
