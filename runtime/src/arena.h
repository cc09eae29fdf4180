#pragma once

#include <cstdint>
#include <cstring>

#include "wire.h"

namespace reachmon::internal {

// Lays out storage. A model is translated twice by the same code: first without
// storage, which only checks and measures it, and then into storage that is
// known to be large enough. So a failed load writes nothing.
class Arena {
 public:
  Arena(void* storage, Verdict& verdict)
      : storage_(static_cast<char*>(storage)), verdict_(verdict) {}

  // Returns the offset of `bytes` new bytes.
  uint32_t Reserve(uint64_t bytes) {
    const uint32_t offset = size_;
    if (verdict_.Require(bytes <= kMaxBytes - size_, LoadStatus::kTooLarge)) {
      size_ += static_cast<uint32_t>(bytes);
    }
    return offset;
  }

  template <typename Record>
  void Put(uint32_t offset, const Record& record) {
    if (storage_ != nullptr) {
      std::memcpy(storage_ + offset, &record, sizeof record);
    }
  }

  template <typename Record>
  void Append(const Record& record) {
    Put(Reserve(sizeof record), record);
  }

  // Null while measuring.
  template <typename Record>
  Record* At(uint32_t offset) const {
    return storage_ == nullptr ? nullptr
                               : reinterpret_cast<Record*>(storage_ + offset);
  }

  uint32_t size() const { return size_; }

 private:
  static constexpr uint32_t kMaxBytes = INT32_MAX;

  char* storage_;
  Verdict& verdict_;
  uint32_t size_ = 0;
};

}  // namespace reachmon::internal
