#include "arena.h"

#include <cstring>

namespace reachmon::internal {

uint32_t Arena::Reserve(uint64_t bytes) {
  const uint32_t offset = size_;
  if (fault_.Require(bytes <= INT32_MAX - size_, LoadStatus::kTooLarge)) {
    size_ += static_cast<uint32_t>(bytes);
  }
  return offset;
}

void Arena::Write(uint32_t offset, const void* data, size_t bytes) {
  if (storage_ != nullptr) std::memcpy(storage_ + offset, data, bytes);
}

void Arena::AppendBytes(const void* data, size_t bytes) {
  Write(Reserve(bytes), data, bytes);
}

}  // namespace reachmon::internal
