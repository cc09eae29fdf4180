#pragma once

#include <cstdio>
#include <string>

namespace reachmon::companion {

// As printf, for a short text.
template <typename... Values>
std::string Format(const char* format, Values... values) {
  char text[256];
  return std::snprintf(text, sizeof text, format, values...) < 0 ? "" : text;
}

}  // namespace reachmon::companion
