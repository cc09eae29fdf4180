#include "trainer/io/bytes/expanded.h"

#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/bytes/limits.h"

namespace reachmon::trainer {
namespace {

class ExpandingStream : public ByteStream {
 public:
  ExpandingStream(Source source, Codec codec)
      : source_(std::move(source)), decompressor_(Decompressor::For(codec)) {}

  absl::StatusOr<size_t> Read(char* into, size_t size) override {
    absl::Span<char> room(into, size);
    while (true) {
      if (!decompressor_->Run(input_, room))
        return source_.Error(decompressor_->Fault());
      if (room.empty()) break;
      ASSIGN_OR_RETURN(const size_t count,
                       source_.Read(buffer_, sizeof buffer_));
      if (count == 0 && decompressor_->is_whole()) break;
      if (count == 0) {
        return source_.Error(
            "the compressed data is cut off; copy it again, or save what is "
            "left with zcat or zstdcat");
      }
      input_ = {buffer_, count};
      compressed_ += static_cast<int64_t>(count);
    }
    expanded_ += size - room.size();
    RETURN_IF_ERROR(CheckExpansion(source_, compressed_, expanded_));
    return size - room.size();
  }

 private:
  Source source_;
  std::unique_ptr<Decompressor> decompressor_;
  char buffer_[1 << 16] = {};
  absl::string_view input_;
  int64_t compressed_ = 0;
  uint64_t expanded_ = 0;
};

}  // namespace

absl::StatusOr<Source> OpenExpanded(const std::string& file) {
  ASSIGN_OR_RETURN(Source source, Source::Open(file));
  const std::optional<Codec> codec = CodecOf(source.head());
  if (!codec) return source;
  return Expanded(std::move(source), *codec);
}

absl::StatusOr<Source> Expanded(Source source, Codec codec) {
  std::string name = source.name();
  std::string path = source.path();
  return Source::FromStream(
      std::move(name), std::move(path),
      std::make_unique<ExpandingStream>(std::move(source), codec));
}

absl::string_view WithoutCodec(absl::string_view name) {
  for (const absl::string_view ending : {".gz", ".zst", ".zstd"}) {
    if (absl::EndsWithIgnoreCase(name, ending))
      return name.substr(0, name.size() - ending.size());
  }
  return name;
}

absl::Status CheckExpansion(const Source& source, int64_t compressed,
                            uint64_t expanded) {
  if (expanded <=
      static_cast<uint64_t>(kFreeExpandedBytes + kMaxExpansion * compressed)) {
    return absl::OkStatus();
  }
  return source.Error(absl::StrCat(
      "it expands past the limit of ", kFreeExpandedBytes >> 20, " MiB and ",
      kMaxExpansion, " times its size; if you trust it, decompress it first"));
}

}  // namespace reachmon::trainer
