#include "trainer/io/mat/mat5_check.h"

#include <zlib.h>

#include <algorithm>
#include <vector>

#include "trainer/io/bytes/scalar.h"

namespace reachmon::trainer {
namespace {

// Data types and array classes, as "MAT-File Format" numbers them.
constexpr uint32_t kMatrixType = 14;
constexpr uint32_t kCompressedType = 15;
constexpr uint32_t kBytesOfType[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};
constexpr uint32_t kCellClass = 1;
constexpr uint32_t kStructClass = 2;
constexpr uint32_t kFirstNumericClass = 6;
constexpr uint32_t kLastNumericClass = 15;
constexpr int64_t kTagBytes = 8;
constexpr int kMaxNesting = 64;

// The bytes of one variable, inflated if need be. Every call fails at its end.
class VariableStream {
 public:
  VariableStream(const Source& source, int64_t begin, int64_t end,
                 bool compressed)
      : source_(source), offset_(begin), end_(end), compressed_(compressed) {
    if (compressed_) inflateInit(&zlib_);
  }
  VariableStream(const VariableStream&) = delete;
  VariableStream& operator=(const VariableStream&) = delete;
  ~VariableStream() { inflateEnd(&zlib_); }

  bool Read(char* into, int64_t size) {
    if (compressed_) return Inflate(into, size) == 0;
    return Skip(size) && source_.ReadAt(offset_ - size, size, into).ok();
  }

  bool Skip(int64_t size) {
    if (!compressed_) return (offset_ += size) <= end_;
    char scratch[kPiece];
    for (; size > 0; size -= kPiece) {
      if (!Read(scratch, std::min(size, kPiece))) return false;
    }
    return true;
  }

  // Reads on to the checksum.
  bool Finish() {
    char scratch[kPiece];
    while (compressed_ && state_ == Z_OK) Inflate(scratch, kPiece);
    return !compressed_ || state_ == Z_STREAM_END;
  }

 private:
  static constexpr int64_t kPiece = 32 << 10;

  // Returns how many bytes are missing.
  int64_t Inflate(char* into, int64_t size) {
    zlib_.next_out = reinterpret_cast<Bytef*>(into);
    zlib_.avail_out = size;
    while (zlib_.avail_out > 0 && state_ == Z_OK) {
      if (zlib_.avail_in == 0) {
        input_.resize(std::min(kPiece, end_ - offset_));
        if (!source_.ReadAt(offset_, input_.size(), input_.data()).ok())
          input_.clear();
        offset_ += static_cast<int64_t>(input_.size());
        zlib_.next_in = input_.data();
        zlib_.avail_in = input_.size();
      }
      state_ = inflate(&zlib_, Z_NO_FLUSH);
    }
    return zlib_.avail_out;
  }

  const Source& source_;
  int64_t offset_;
  const int64_t end_;
  const bool compressed_;
  z_stream zlib_ = {};
  int state_ = Z_OK;
  std::vector<Bytef> input_;
};

struct Tag {
  uint32_t type = 0;
  int64_t size = 0;
  // The bytes after the tag, with padding; none where the tag holds the data.
  int64_t following = 0;
};

class Checker {
 public:
  Checker(VariableStream& stream, bool big_endian)
      : stream_(stream), big_endian_(big_endian) {}

  bool Variable() {
    Tag tag;
    return ReadTag(tag) && (tag.type != kMatrixType || Array(tag.size, 0)) &&
           stream_.Finish();
  }

 private:
  bool ReadWord(uint32_t& word) {
    char bytes[sizeof(word)];
    if (!stream_.Read(bytes, sizeof(bytes))) return false;
    word = LoadScalar<uint32_t>(bytes, big_endian_);
    return true;
  }

  bool ReadTag(Tag& tag) {
    uint32_t first = 0;
    uint32_t second = 0;
    if (!ReadWord(first) || !ReadWord(second)) return false;
    tag = first >> 16 != 0 ? Tag{first & 0xFFFF, first >> 16, 0}
                           : Tag{first, second, (int64_t{second} + 7) / 8 * 8};
    return true;
  }

  // Reads a part of 32-bit words: the first of them, and their product.
  bool ReadWords(int64_t& left, uint32_t& first, double& product) {
    Tag tag;
    if (!ReadTag(tag)) return false;
    left -= kTagBytes + tag.following;
    if (left < 0) return false;
    product = 1;
    for (int64_t at = 0; at < tag.following; at += 4) {
      uint32_t word = 0;
      if (!ReadWord(word)) return false;
      if (at == 0) first = word;
      if (at < tag.size) product *= word;
    }
    return true;
  }

  // An array is its flags, its dimensions, its name and then its content.
  bool Array(int64_t left, int depth) {
    if (left == 0) return true;
    uint32_t word = 0;
    double elements = 0;
    if (depth > kMaxNesting || !ReadWords(left, word, elements)) return false;
    const uint32_t kind = word & 0xFF;
    const bool numeric =
        kind >= kFirstNumericClass && kind <= kLastNumericClass;
    if (!numeric && kind != kCellClass && kind != kStructClass)
      return stream_.Skip(left);
    if (!ReadWords(left, word, elements)) return false;
    int64_t parts = 0;
    int64_t members = 0;
    for (; left >= kTagBytes; ++parts) {
      Tag tag;
      if (!ReadTag(tag)) return false;
      const int64_t data = tag.following > 0 ? tag.size : 0;
      left -= kTagBytes + data;
      if (left < 0) return false;
      if (numeric && parts > 0 &&
          (tag.type >= std::size(kBytesOfType) ||
           elements * kBytesOfType[tag.type] !=
               static_cast<double>(tag.size))) {
        return false;
      }
      const int64_t padding = std::min(tag.following - data, left);
      left -= padding;
      members += tag.type == kMatrixType;
      if (!(tag.type == kMatrixType ? Array(data, depth + 1)
                                    : stream_.Skip(data)) ||
          !stream_.Skip(padding)) {
        return false;
      }
    }
    // struct() has one element, but no members.
    const bool filled =
        numeric ? parts >= 2 || elements == 0
                : static_cast<double>(members) >= elements ||
                      (kind == kStructClass && members == 0 && elements == 1);
    return filled && stream_.Skip(left);
  }

  VariableStream& stream_;
  const bool big_endian_;
};

}  // namespace

bool IsSoundMat5(const Source& source) {
  if (source.size() < kMatHeaderBytes) return false;
  const bool big_endian = source.head().substr(kMatHeaderBytes - 2, 2) == "MI";
  for (int64_t offset = kMatHeaderBytes; offset < source.size();) {
    char tag[kTagBytes];
    if (!source.ReadAt(offset, sizeof(tag), tag).ok()) return false;
    const bool compressed =
        LoadScalar<uint32_t>(tag, big_endian) == kCompressedType;
    const int64_t end =
        offset + kTagBytes + LoadScalar<uint32_t>(tag + 4, big_endian);
    VariableStream stream(source, offset + (compressed ? kTagBytes : 0), end,
                          compressed);
    if (end > source.size() || !Checker(stream, big_endian).Variable())
      return false;
    offset = end;
  }
  return true;
}

}  // namespace reachmon::trainer
