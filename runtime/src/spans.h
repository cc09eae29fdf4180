// C's arrays as spans. A null pointer has no elements.
#pragma once

#include "reachmon/internal/engine.h"

namespace reachmon::internal {

template <typename T>
absl::Span<T> SpanOf(T* data, size_t size) {
  return {data, data == nullptr ? 0 : size};
}

inline Bytes FileOf(const void* file, size_t bytes) {
  return SpanOf(static_cast<const uint8_t*>(file), bytes);
}

}  // namespace reachmon::internal
