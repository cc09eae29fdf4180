#include "trainer/assess/report/chart.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/report/html.h"

namespace reachmon::trainer {
namespace {

// In pixels.
constexpr int kTopMargin = 10;
constexpr int kBottomMargin = 42;
constexpr int kDigitWidth = 7;
constexpr int kLabelRoom = 28;
constexpr int kBarRoom = 84;

struct Tick {
  double value;
  std::string text;
};

// Up to `most` + 1 multiples of 1, 2 or 5 times a power of ten, with the digits
// that tell them apart however far from zero they lie.
std::vector<Tick> Ticks(const Axis& axis, int most, double least_step) {
  const double rough = std::max(least_step, (axis.high - axis.low) / most);
  const double power = std::pow(10, std::floor(std::log10(rough)));
  double step = 10 * power;
  for (const double factor : {5, 2, 1}) {
    if (factor * power >= rough * (1 - 1e-9)) step = factor * power;
  }
  const double size = std::max({std::abs(axis.low), std::abs(axis.high), step});
  const int digits = std::clamp(
      static_cast<int>(std::ceil(std::log10(size / step))) + 1, 6, 15);
  std::vector<Tick> ticks;
  const double first = std::ceil(axis.low / step - 1e-9);
  for (int i = 0; i <= most; ++i) {
    const double value = (first + i) * step;
    if (!(value <= axis.high + 1e-9 * step)) break;
    ticks.push_back({value, absl::StrFormat("%.*g", digits, value)});
  }
  return ticks;
}

int TextWidth(const std::vector<Tick>& ticks) {
  size_t longest = 0;
  for (const Tick& tick : ticks) longest = std::max(longest, tick.text.size());
  return static_cast<int>(longest) * kDigitWidth;
}

std::string Text(Point at, absl::string_view anchor, absl::string_view text) {
  return absl::StrFormat(
      R"(<text x="%.1f" y="%.1f" text-anchor="%s">%s</text>)", at.x, at.y,
      anchor, Escape(text));
}

std::string Upright(Point at, absl::string_view text) {
  return absl::StrFormat(
      R"svg(<g transform="translate(%.1f %.1f) rotate(-90)">%s</g>)svg", at.x,
      at.y, Text({}, "middle", text));
}

std::string Path(absl::string_view style, absl::string_view steps) {
  if (steps.empty()) return "";
  return absl::StrFormat(R"(<path class="%s" d="%s"/>)", style, steps);
}

std::string Picture(int left, int width, int height, absl::string_view png) {
  return absl::StrFormat(
      R"(<image x="%d" width="%d" height="%d" preserveAspectRatio="none" )"
      R"(href="data:image/png;base64,%s"/>)",
      left, width, height, absl::Base64Escape(png));
}

}  // namespace

Chart::Chart(int width, int height, Axis x, Axis y)
    : width_(width), height_(height), x_(std::move(x)), y_(std::move(y)) {}

Point Chart::Pixel(Point at) const {
  return {width_ * (at.x - x_.low) / (x_.high - x_.low),
          height_ * (y_.high - at.y) / (y_.high - y_.low)};
}

void Chart::Lines(const std::vector<std::vector<Point>>& lines,
                  absl::string_view style) {
  std::string steps;
  for (const std::vector<Point>& line : lines) {
    for (size_t i = 0; i < line.size(); ++i) {
      const Point pixel = Pixel(line[i]);
      absl::StrAppendFormat(&steps, "%c%.1f %.1f", i == 0 ? 'M' : 'L', pixel.x,
                            pixel.y);
    }
    if (line.size() == 1) steps += "h0";
  }
  marks_ += Path(style, steps);
}

void Chart::ClippedLines(const std::vector<std::vector<Point>>& lines,
                         absl::string_view style) {
  absl::StrAppendFormat(&marks_, R"(<svg width="%d" height="%d">)", width_,
                        height_);
  Lines(lines, style);
  marks_ += "</svg>";
}

void Chart::Boxes(const std::vector<std::pair<Point, Point>>& boxes,
                  absl::string_view style) {
  std::string steps;
  for (const auto& [one, other] : boxes) {
    const Point a = Pixel(one);
    const Point b = Pixel(other);
    absl::StrAppendFormat(&steps, "M%.1f %.1fH%.1fV%.1fH%.1fz", a.x, a.y,
                          std::max(b.x, a.x + 1), b.y, a.x);
  }
  marks_ += Path(style, steps);
}

void Chart::Dot(Point at, absl::string_view style) {
  const Point pixel = Pixel(at);
  absl::StrAppendFormat(&marks_,
                        R"(<circle class="%s" cx="%.1f" cy="%.1f" r="3.5"/>)",
                        style, pixel.x, pixel.y);
}

void Chart::Label(Point at, absl::string_view text) {
  const Point pixel = Pixel(at);
  marks_ +=
      Text({pixel.x + 6, std::min(pixel.y + 14, height_ - 4.0)}, "start", text);
}

void Chart::Image(absl::string_view png) {
  marks_ += Picture(0, width_, height_, png);
}

void Chart::ColorBar(absl::string_view png, absl::string_view label) {
  right_margin_ = kBarRoom;
  marks_ += Picture(width_ + 14, 14, height_, png);
  for (const Tick& tick : Ticks({}, 5, 0)) {
    marks_ += Text({width_ + 33.0, height_ * (1 - tick.value) + 4}, "start",
                   tick.text);
  }
  marks_ += Upright({width_ + kBarRoom - 12.0, height_ / 2.0}, label);
}

std::string Chart::Figure(absl::string_view caption) const {
  const int x_room = TextWidth(Ticks(x_, 8, least_step_.x)) + 16;
  const std::vector<Tick> x_ticks =
      Ticks(x_, std::clamp(width_ / x_room, 2, 8), least_step_.x);
  const std::vector<Tick> y_ticks =
      Ticks(y_, std::clamp(height_ / 40, 2, 8), least_step_.y);
  const int left = kLabelRoom + TextWidth(y_ticks);

  std::string grid;
  std::string frame = absl::StrFormat("M0 0H%dV%dH0z", width_, height_);
  std::string labels;
  for (const Tick& tick : x_ticks) {
    const double x = Pixel({tick.value, 0}).x;
    absl::StrAppendFormat(&grid, "M%.1f 0V%d", x, height_);
    absl::StrAppendFormat(&frame, "M%.1f %dv4", x, height_);
    labels += Text({x, height_ + 17.0}, "middle", tick.text);
  }
  for (const Tick& tick : y_ticks) {
    const double y = Pixel({0, tick.value}).y;
    absl::StrAppendFormat(&grid, "M0 %.1fH%d", y, width_);
    absl::StrAppendFormat(&frame, "M0 %.1fh-4", y);
    labels += Text({-7, y + 4}, "end", tick.text);
  }
  labels += Text({width_ / 2.0, height_ + 35.0}, "middle", x_.label);
  labels += Upright({13.0 - left, height_ / 2.0}, y_.label);

  return absl::StrFormat(
      R"(<figure>%1$s<svg role="img" aria-label="%2$s" width="%3$d" )"
      R"(height="%4$d" viewBox="%5$d %6$d %3$d %4$d">%7$s</svg></figure>)"
      "\n",
      Element("figcaption", caption),
      Escape(absl::StrCat(y_.label, " against ", x_.label)),
      left + width_ + right_margin_, kTopMargin + height_ + kBottomMargin,
      -left, -kTopMargin,
      absl::StrCat(Path("grid", grid), marks_, Path("frame", frame), labels));
}

std::string Legend(const std::vector<LegendEntry>& entries) {
  std::string html = "<p class=\"legend\">";
  for (const LegendEntry& entry : entries) {
    absl::StrAppend(
        &html, R"(<span><svg width="26" height="14" aria-hidden="true">)",
        Path(entry.style,
             entry.shape == LegendEntry::kLine ? "M2 7H24" : "M0 0H26V14H0z"),
        "</svg>", Escape(entry.text), "</span> ");
  }
  return html + "</p>\n";
}

}  // namespace reachmon::trainer
