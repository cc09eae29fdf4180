#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"

namespace reachmon::trainer {

enum class Codec { kGzip, kDeflate, kZstd, kLz4, kBzip2 };

// The codec of a file or message that starts so: gzip, zstd or none.
std::optional<Codec> CodecOf(absl::string_view head);

// One interface to the four libraries. Frames may follow one another.
class Decompressor {
 public:
  static std::unique_ptr<Decompressor> For(Codec codec);

  Decompressor() = default;
  Decompressor(const Decompressor&) = delete;
  Decompressor& operator=(const Decompressor&) = delete;
  virtual ~Decompressor() = default;

  // Goes on until `output` is full or `input` gives no more, and shortens both
  // by what it used. Returns false for damage.
  bool Run(absl::string_view& input, absl::Span<char>& output);
  // Whether the input so far ends with a whole frame.
  bool is_whole() const { return is_whole_; }
  // After Run() has failed: why, and what to do.
  virtual const char* Fault() const {
    return "the compressed data is damaged; copy it again";
  }

 protected:
  struct Step {
    enum Result { kMore, kFrameEnded, kDamaged } result;
    size_t input_left;
    size_t output_left;
  };

 private:
  virtual Step Advance(absl::string_view input, absl::Span<char> output) = 0;

  bool is_whole_ = false;
};

enum class Expansion { kWhole, kCutOff, kDamaged, kTooLarge };

// Replaces `output` with what `input` holds. Memory grows only as bytes come,
// and never past `most`.
Expansion Expand(Codec codec, absl::string_view input, size_t most,
                 std::string& output);

}  // namespace reachmon::trainer
