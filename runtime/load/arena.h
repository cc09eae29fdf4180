#pragma once

#include <cstddef>
#include <cstdint>

#include "wire.h"

namespace reachmon::internal {

inline bool Overlap(Bytes file, const void* storage, size_t bytes) {
  const auto a = reinterpret_cast<uintptr_t>(file.data());
  const auto b = reinterpret_cast<uintptr_t>(storage);
  return a < b + bytes && b < a + file.size();
}

// Lays out storage. A model is translated twice by the same code: first without
// storage, which only checks and measures it, and then into storage that is
// known to be large enough. So a failed load writes nothing.
class Arena {
 public:
  Arena(void* storage, FirstFault& fault)
      : storage_(static_cast<char*>(storage)), fault_(fault) {}

  // Returns the offset of `bytes` new bytes.
  uint32_t Reserve(uint64_t bytes);
  void Write(uint32_t offset, const void* data, size_t bytes);
  void PutFloat(uint32_t offset, float value) {
    if (storage_ != nullptr) *At<float>(offset) = value;
  }

  template <typename Record>
  void Append(const Record& record) {
    AppendBytes(&record, sizeof record);
  }

  // Null while measuring.
  template <typename Record>
  Record* At(uint32_t offset) const {
    return storage_ == nullptr ? nullptr
                               : reinterpret_cast<Record*>(storage_ + offset);
  }

  uint32_t size() const { return size_; }

 private:
  void AppendBytes(const void* data, size_t bytes);

  char* storage_;
  FirstFault& fault_;
  uint32_t size_ = 0;
};

}  // namespace reachmon::internal
