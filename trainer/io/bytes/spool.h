#pragma once

#include <cstdio>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// Bytes that are written once and then read, any number of times. All
// but the last megabyte lie in a temporary file.
class Spool {
 public:
  absl::Status Append(absl::string_view bytes);
  size_t position() const { return position_; }
  void Seek(size_t position);
  // There must be so many bytes left.
  absl::Status Read(void* into, size_t size);

 private:
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
  size_t in_file_ = 0;
  std::string tail_;
  size_t position_ = 0;
};

}  // namespace reachmon::trainer
