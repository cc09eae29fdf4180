#include "trainer/io/bytes/decompress.h"

#include <bzlib.h>
#include <lz4frame.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>

#include "absl/strings/match.h"

namespace reachmon::trainer {
namespace {

class Gzip : public Decompressor {
 public:
  explicit Gzip(bool has_header) {
    inflateInit2(&stream_, has_header ? MAX_WBITS + 16 : -MAX_WBITS);
  }
  ~Gzip() override { inflateEnd(&stream_); }

 private:
  Step Advance(absl::string_view input, absl::Span<char> output) override {
    stream_.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(input.data()));
    stream_.avail_in = input.size();
    stream_.next_out = reinterpret_cast<Bytef*>(output.data());
    stream_.avail_out = output.size();
    const int code = inflate(&stream_, Z_NO_FLUSH);
    Step step = {Step::kMore, stream_.avail_in, stream_.avail_out};
    if (code == Z_STREAM_END) {
      step.result = Step::kFrameEnded;
      inflateReset(&stream_);
    } else if (code != Z_OK && code != Z_BUF_ERROR) {
      step.result = Step::kDamaged;
    }
    return step;
  }

  z_stream stream_ = {};
};

class Bzip2 : public Decompressor {
 public:
  Bzip2() { BZ2_bzDecompressInit(&stream_, 0, 0); }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }

 private:
  Step Advance(absl::string_view input, absl::Span<char> output) override {
    stream_.next_in = const_cast<char*>(input.data());
    stream_.avail_in = input.size();
    stream_.next_out = output.data();
    stream_.avail_out = output.size();
    const int code = BZ2_bzDecompress(&stream_);
    Step step = {Step::kMore, stream_.avail_in, stream_.avail_out};
    if (code == BZ_STREAM_END) {
      step.result = Step::kFrameEnded;
      BZ2_bzDecompressEnd(&stream_);
      BZ2_bzDecompressInit(&stream_, 0, 0);
    } else if (code != BZ_OK) {
      step.result = Step::kDamaged;
    }
    return step;
  }

  bz_stream stream_ = {};
};

class Zstd : public Decompressor {
 public:
  ~Zstd() override { ZSTD_freeDCtx(context_); }

  const char* Fault() const override {
    if (error_ != ZSTD_error_frameParameter_windowTooLarge)
      return Decompressor::Fault();
    return "it was packed with `zstd --long`, and needs over 128 MiB to "
           "unpack; pipe it through `zstd -dc --long=31` and name the file -";
  }

 private:
  Step Advance(absl::string_view input, absl::Span<char> output) override {
    ZSTD_inBuffer from = {input.data(), input.size(), 0};
    ZSTD_outBuffer to = {output.data(), output.size(), 0};
    const size_t code = ZSTD_decompressStream(context_, &to, &from);
    Step step = {Step::kMore, from.size - from.pos, to.size - to.pos};
    if (code == 0) step.result = Step::kFrameEnded;
    error_ = ZSTD_getErrorCode(code);
    if (ZSTD_isError(code) != 0) step.result = Step::kDamaged;
    return step;
  }

  ZSTD_DCtx* context_ = ZSTD_createDCtx();
  ZSTD_ErrorCode error_ = ZSTD_error_no_error;
};

class Lz4 : public Decompressor {
 public:
  Lz4() { LZ4F_createDecompressionContext(&context_, LZ4F_VERSION); }
  ~Lz4() override { LZ4F_freeDecompressionContext(context_); }

 private:
  Step Advance(absl::string_view input, absl::Span<char> output) override {
    size_t read = input.size();
    size_t written = output.size();
    const size_t code = LZ4F_decompress(context_, output.data(), &written,
                                        input.data(), &read, nullptr);
    Step step = {Step::kMore, input.size() - read, output.size() - written};
    if (code == 0) step.result = Step::kFrameEnded;
    if (LZ4F_isError(code) != 0) step.result = Step::kDamaged;
    return step;
  }

  LZ4F_dctx* context_ = nullptr;
};

}  // namespace

std::optional<Codec> CodecOf(absl::string_view head) {
  if (absl::StartsWith(head, "\x1F\x8B\x08")) return Codec::kGzip;
  // pzstd starts with a frame that is to be skipped.
  if (absl::StartsWith(head, "\x28\xB5\x2F\xFD") ||
      absl::StartsWith(head, "\x50\x2A\x4D\x18")) {
    return Codec::kZstd;
  }
  return std::nullopt;
}

std::unique_ptr<Decompressor> Decompressor::For(Codec codec) {
  if (codec == Codec::kGzip) return std::make_unique<Gzip>(true);
  if (codec == Codec::kDeflate) return std::make_unique<Gzip>(false);
  if (codec == Codec::kZstd) return std::make_unique<Zstd>();
  if (codec == Codec::kLz4) return std::make_unique<Lz4>();
  return std::make_unique<Bzip2>();
}

bool Decompressor::Run(absl::string_view& input, absl::Span<char>& output) {
  while (!output.empty()) {
    if (is_whole_) {
      // A tape or a flash chip pads a file to its block. No frame begins so.
      input.remove_prefix(
          std::min(input.find_first_not_of('\0'), input.size()));
      if (input.empty()) break;
    }
    const Step step = Advance(input, output);
    if (step.result == Step::kDamaged) return false;
    is_whole_ = step.result == Step::kFrameEnded;
    if (step.input_left == input.size() && step.output_left == output.size())
      break;
    input.remove_prefix(input.size() - step.input_left);
    output = output.last(step.output_left);
  }
  return true;
}

Expansion Expand(Codec codec, absl::string_view input, size_t most,
                 std::string& output) {
  constexpr size_t kLeastGrowth = 4096;
  const std::unique_ptr<Decompressor> decompressor = Decompressor::For(codec);
  size_t done = 0;
  while (done <= most) {
    // One byte more shows an excess. What was in `output` is room already.
    output.resize(
        std::min(most + 1, std::max({output.size(), 2 * done, kLeastGrowth})));
    absl::Span<char> room = absl::MakeSpan(output).subspan(done);
    const bool sound = decompressor->Run(input, room);
    done = output.size() - room.size();
    output.resize(done);
    if (!sound) return Expansion::kDamaged;
    if (!room.empty())
      return decompressor->is_whole() ? Expansion::kWhole : Expansion::kCutOff;
  }
  return Expansion::kTooLarge;
}

}  // namespace reachmon::trainer
