#include "trainer/assess/plot/heat_map.h"

#include "absl/strings/str_format.h"
#include "trainer/assess/plot/canvas.h"

namespace reachmon::trainer {
namespace {

// In pixels: a map's side, and the margins around it.
constexpr int kSide = 400;
constexpr int kLeft = 90;
constexpr int kTop = 80;
constexpr int kRight = 140;
constexpr int kBottom = 80;
constexpr int kBarGap = 16;
constexpr int kBarWidth = 18;
constexpr int kTickLength = 6;
constexpr int kTickIntervals = 4;

std::string TickLabel(const Axis& axis, int tick) {
  return absl::StrFormat(
      "%.3g",
      (axis.low * (kTickIntervals - tick) + axis.high * tick) / kTickIntervals);
}

// (left, top) is the corner of the coloured square.
void DrawMap(const HeatMap& map, int left, int top, Canvas& canvas) {
  const int bar = left + kSide + kBarGap;
  const int bottom = top + kSide;
  for (int j = 0; j < kSide; ++j) {
    const auto row = map.values.row(j * map.values.rows() / kSide);
    for (int i = 0; i < kSide; ++i) {
      const double value = row[i * row.size() / kSide];
      canvas.Fill(
          left + i, bottom - 1 - j, 1, 1,
          Viridis((value - map.color.low) / (map.color.high - map.color.low)));
    }
    canvas.Fill(bar, bottom - 1 - j, kBarWidth, 1, Viridis(j / (kSide - 1.0)));
  }
  for (int tick = 0; tick <= kTickIntervals; ++tick) {
    const int offset = tick * (kSide - 2) / kTickIntervals;
    const int y = bottom - 2 - offset;
    canvas.Fill(left + offset, bottom, 2, kTickLength, kInk);
    canvas.Text(left + offset, bottom + 22, TickLabel(map.x, tick));
    canvas.Fill(left - kTickLength, y, kTickLength, 2, kInk);
    canvas.Text(left - 12, y, TickLabel(map.y, tick), Anchor::kRight);
    canvas.Fill(bar + kBarWidth, y, kTickLength, 2, kInk);
    canvas.Text(bar + kBarWidth + 12, y, TickLabel(map.color, tick),
                Anchor::kLeft);
  }
  canvas.Text(left + kSide / 2, top - 52, map.title);
  canvas.Text(left + kSide / 2, top - 24, map.subtitle);
  canvas.Text(left + kSide / 2, bottom + 52, map.x.label);
  canvas.Text(left - 72, top + kSide / 2, map.y.label, Anchor::kUpright);
  canvas.Text(bar + 94, top + kSide / 2, map.color.label, Anchor::kUpright);
}

}  // namespace

absl::StatusOr<std::string> DrawHeatMaps(const std::vector<HeatMap>& maps,
                                         int columns) {
  constexpr int kWidth = kLeft + kSide + kRight;
  constexpr int kHeight = kTop + kSide + kBottom;
  const int count = static_cast<int>(maps.size());
  Canvas canvas(columns * kWidth, (count + columns - 1) / columns * kHeight);
  for (int i = 0; i < count; ++i) {
    DrawMap(maps[i], i % columns * kWidth + kLeft, i / columns * kHeight + kTop,
            canvas);
  }
  return canvas.Png();
}

}  // namespace reachmon::trainer
