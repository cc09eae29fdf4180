#pragma once

#include <unistd.h>

#include <string>
#include <utility>

namespace reachmon::companion {

// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int value = -1) : value_(value) {}
  Descriptor(Descriptor&& other) noexcept
      : value_(std::exchange(other.value_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(value_, other.value_);
    return *this;
  }
  ~Descriptor() {
    if (value_ >= 0) close(value_);
  }

  int get() const { return value_; }
  bool is_open() const { return value_ >= 0; }

 private:
  int value_;
};

// "NAME: what: " and the text of errno.
std::string SystemError(const std::string& name, const char* what);

// Opens a terminal device for raw, non-blocking 8N1 bytes, or sets `error`.
Descriptor OpenSerial(const std::string& device, int baud, std::string& error);

// Reads a whole file, or sets `error`.
std::string ReadSmallFile(const std::string& path, std::string& error);

}  // namespace reachmon::companion
