#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace reachmon::trainer {

using Color = std::array<uint8_t, 3>;
inline constexpr Color kInk = {32, 32, 32};

// A scale from 0 to 1 whose lightness alone carries the value.
Color Viridis(double share);

// Which part of a line of text lies at the given point. Upright text is centred
// and reads upwards.
enum class Anchor { kLeft, kCenter, kRight, kUpright };

// A white image, with (0, 0) at the top left. Drawing is clipped to it.
class Canvas {
 public:
  Canvas(int width, int height);

  void Fill(int left, int top, int width, int height, Color color);
  // One line of printable ASCII, centred vertically on `y`.
  void Text(int x, int y, std::string text, Anchor anchor = Anchor::kCenter);

  absl::StatusOr<std::string> Png() const;

 private:
  int width_;
  int height_;
  std::vector<Color> pixels_;
};

}  // namespace reachmon::trainer
