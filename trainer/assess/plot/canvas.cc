#include "trainer/assess/plot/canvas.h"

#include <png.h>
#include <stb/stb_easy_font.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"

namespace reachmon::trainer {
namespace {

// Pixels to one unit of the font, whose capitals are 7 units high.
constexpr int kFontScale = 2;
constexpr int kHalfCapital = 7;

// A stroke of a glyph, as stb_easy_font lays it out.
struct Stroke {
  struct {
    float x, y, z;
    uint8_t color[4];
  } corners[4];
};

// Evenly spaced samples of viridis (van der Walt and Smith, CC0).
constexpr Color kViridis[] = {{68, 1, 84},    {71, 45, 123},  {59, 82, 139},
                              {44, 114, 142}, {33, 145, 140}, {40, 174, 128},
                              {94, 201, 98},  {173, 220, 48}, {253, 231, 37}};

}  // namespace

Color Viridis(double share) {
  constexpr int kLast = std::size(kViridis) - 1;
  const double position = share > 0 ? std::min(share, 1.0) * kLast : 0;
  const int below = std::min(static_cast<int>(position), kLast - 1);
  const double along = position - below;
  Color color;
  for (size_t i = 0; i < color.size(); ++i) {
    color[i] = static_cast<uint8_t>(std::lround(
        (1 - along) * kViridis[below][i] + along * kViridis[below + 1][i]));
  }
  return color;
}

Canvas::Canvas(int width, int height)
    : width_(width),
      height_(height),
      pixels_(static_cast<size_t>(width) * height, {255, 255, 255}) {}

void Canvas::Fill(int left, int top, int width, int height, Color color) {
  for (int y = std::max(top, 0); y < std::min(top + height, height_); ++y) {
    for (int x = std::max(left, 0); x < std::min(left + width, width_); ++x) {
      pixels_[static_cast<size_t>(y) * width_ + x] = color;
    }
  }
}

void Canvas::Text(int x, int y, std::string text, Anchor anchor) {
  for (char& letter : text) {
    if (!absl::ascii_isprint(letter)) letter = '?';
  }
  constexpr size_t kMostStrokesInGlyph = 16;
  std::vector<Stroke> strokes(kMostStrokesInGlyph * text.size());
  strokes.resize(
      stb_easy_font_print(0, 0, text.data(), nullptr, strokes.data(),
                          static_cast<int>(strokes.size() * sizeof(Stroke))));
  const int length = kFontScale * stb_easy_font_width(text.data());
  const int shift = anchor == Anchor::kLeft    ? 0
                    : anchor == Anchor::kRight ? length
                                               : length / 2;
  const auto pixels = [](float units) {
    return static_cast<int>(units * kFontScale);
  };
  for (const Stroke& stroke : strokes) {
    const int along = pixels(stroke.corners[0].x) - shift;
    const int across = pixels(stroke.corners[0].y) - kHalfCapital;
    const int run = pixels(stroke.corners[2].x - stroke.corners[0].x);
    const int rise = pixels(stroke.corners[2].y - stroke.corners[0].y);
    if (anchor == Anchor::kUpright) {
      Fill(x + across, y - along - run, rise, run, kInk);
    } else {
      Fill(x + along, y + across, run, rise, kInk);
    }
  }
}

absl::StatusOr<std::string> Canvas::Png() const {
  png_image image = {};
  image.version = PNG_IMAGE_VERSION;
  image.width = width_;
  image.height = height_;
  image.format = PNG_FORMAT_RGB;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::string bytes(size, '\0');
  if (png_image_write_to_memory(&image, bytes.data(), &size, 0, pixels_.data(),
                                0, nullptr) == 0) {
    return absl::InternalError(
        absl::StrCat("cannot encode the image: ", image.message));
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace reachmon::trainer
