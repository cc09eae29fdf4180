#pragma once

#include <cstdint>

#include "absl/strings/string_view.h"
#include "trainer/io/bytes/scalar.h"

namespace reachmon::trainer {

// Takes little-endian values off the front of some bytes. Past their end it
// gives zeros and empty text, and ok() turns false for good.
class ByteReader {
 public:
  explicit ByteReader(absl::string_view bytes) : rest_(bytes) {}

  bool ok() const { return ok_; }
  absl::string_view rest() const { return rest_; }

  absl::string_view Take(uint64_t size) {
    ok_ = ok_ && size <= rest_.size();
    const absl::string_view taken = rest_.substr(0, ok_ ? size : 0);
    rest_.remove_prefix(ok_ ? size : rest_.size());
    return taken;
  }
  template <typename T>
  T Get() {
    const absl::string_view bytes = Take(sizeof(T));
    return ok_ ? LoadScalar<T>(bytes.data()) : T{};
  }
  // Bytes that follow their 32-bit count.
  absl::string_view Counted() { return Take(Get<uint32_t>()); }

 private:
  absl::string_view rest_;
  bool ok_ = true;
};

}  // namespace reachmon::trainer
