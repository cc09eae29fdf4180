#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/source.h"

namespace reachmon::trainer {

// Buffered reads at any offset, so that what is skipped is never read.
class ByteWindow {
 public:
  // `source` allows random access, and outlives the window.
  explicit ByteWindow(const Source& source)
      : source_(&source), size_(source.size()) {}
  // The same over bytes in memory, which outlive it.
  explicit ByteWindow(absl::string_view bytes)
      : whole_(bytes), size_(static_cast<int64_t>(bytes.size())) {}

  int64_t size() const { return size_; }

  // Fewer bytes where the file ends. They are valid until the next call.
  absl::StatusOr<absl::string_view> At(int64_t offset, int64_t size) {
    constexpr int64_t kLeastRead = 16 << 10;
    const int64_t left = size_ - offset;
    if (left <= 0) return absl::string_view();
    size = std::min(size, left);
    if (source_ == nullptr) return whole_.substr(offset, size);
    if (offset < begin_ || offset + size > end_) {
      const int64_t count = std::min(std::max(size, kLeastRead), left);
      if (buffer_.size() < static_cast<size_t>(count)) buffer_.resize(count);
      begin_ = end_ = offset;
      RETURN_IF_ERROR(source_->ReadAt(offset, count, buffer_.data()));
      end_ += count;
    }
    return absl::string_view(buffer_).substr(offset - begin_, size);
  }

 private:
  const Source* source_ = nullptr;
  absl::string_view whole_;
  int64_t size_;
  std::string buffer_;
  int64_t begin_ = 0;
  int64_t end_ = 0;
};

}  // namespace reachmon::trainer
