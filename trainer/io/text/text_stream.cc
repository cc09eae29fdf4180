#include "trainer/io/text/text_stream.h"

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kMaxReadBytes = 256 << 10;
constexpr absl::string_view kByteOrderMark = "\xEF\xBB\xBF";

// Null for UTF-8 and code pages.
const char* WideEncoding(absl::string_view head) {
  if (absl::StartsWith(head, {"\xFF\xFE\0\0", 4})) return "UTF-32LE";
  if (absl::StartsWith(head, {"\0\0\xFE\xFF", 4})) return "UTF-32BE";
  if (absl::StartsWith(head, "\xFF\xFE")) return "UTF-16LE";
  if (absl::StartsWith(head, "\xFE\xFF")) return "UTF-16BE";
  // Without a mark, ASCII in UTF-16 shows as a zero in every other byte.
  size_t zeros[2] = {0, 0};
  for (size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == '\0';
  if (zeros[0] == 0 && zeros[1] > head.size() / 4) return "UTF-16LE";
  if (zeros[1] == 0 && zeros[0] > head.size() / 4) return "UTF-16BE";
  return nullptr;
}

iconv_t OpenConverter(const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  return reinterpret_cast<intptr_t>(converter) == -1 ? nullptr : converter;
}

// Moves all that is whole from `input` to `output`. False for invalid input.
bool Convert(iconv_t converter, std::string& input, std::string& output) {
  const size_t start = output.size();
  size_t input_left = input.size();
  size_t output_left = 3 * input.size();
  output.resize(start + output_left);
  char* from = input.data();
  char* to = output.data() + start;
  const bool valid = iconv(converter, &from, &input_left, &to, &output_left) !=
                         static_cast<size_t>(-1) ||
                     errno == EINVAL;
  output.resize(output.size() - output_left);
  input.erase(0, input.size() - input_left);
  return valid;
}

std::optional<std::string> DecodeWhole(const char* encoding, std::string text) {
  iconv_t converter = OpenConverter(encoding);
  if (converter == nullptr) return std::nullopt;
  std::string result;
  Convert(converter, text, result);
  iconv_close(converter);
  if (!text.empty()) return std::nullopt;
  return result;
}

}  // namespace

absl::StatusOr<TextStream> TextStream::Open(Source source) {
  TextStream stream(std::move(source));
  if (const char* encoding = WideEncoding(stream.source_.head())) {
    stream.encoding_ = encoding;
    stream.converter_.reset(OpenConverter(encoding));
    if (!stream.converter_) {
      return stream.source_.Error(absl::StrCat(
          "this system cannot decode ", encoding, "; save the file as UTF-8"));
    }
  }
  RETURN_IF_ERROR(stream.Extend());
  while (absl::StartsWith(stream.window(), kByteOrderMark)) {
    stream.Consume(kByteOrderMark.size());
  }
  return stream;
}

absl::Status TextStream::Extend() {
  read_bytes_ = std::min(2 * read_bytes_, kMaxReadBytes);
  buffer_.erase(0, begin_);
  begin_ = 0;
  const size_t old_size = buffer_.size();
  std::string& target = converter_ ? undecoded_ : buffer_;
  const size_t start = target.size();
  target.resize(start + read_bytes_);
  ASSIGN_OR_RETURN(const size_t size,
                   source_.Read(target.data() + start, read_bytes_));
  target.resize(start + size);
  at_end_ = size < read_bytes_;
  if (converter_ && !Convert(converter_.get(), undecoded_, buffer_)) {
    return source_.Error(absl::StrCat("the file starts as ", encoding_,
                                      " but does not stay so; save it as "
                                      "UTF-8"));
  }
  NormaliseLineEnds(old_size);
  return absl::OkStatus();
}

void TextStream::NormaliseLineEnds(size_t from) {
  if (!after_return_ && buffer_.find('\r', from) == std::string::npos) return;
  size_t size = from;
  for (size_t i = from; i < buffer_.size(); ++i) {
    const char c = buffer_[i];
    if (c != '\n' || !after_return_) buffer_[size++] = c == '\r' ? '\n' : c;
    after_return_ = c == '\r';
  }
  buffer_.resize(size);
}

std::string NarrowText(const std::string& text) {
  const char* const encoding = WideEncoding(text);
  return encoding == nullptr ? text
                             : DecodeWhole(encoding, text).value_or(text);
}

std::string ToUtf8(absl::string_view text) {
  std::string bytes(text);
  if (std::all_of(text.begin(), text.end(), absl::ascii_isascii)) return bytes;
  // Latin-1 has the few bytes that Windows-1252 leaves out.
  for (const char* encoding : {"UTF-8", "WINDOWS-1252", "ISO-8859-1"}) {
    if (auto decoded = DecodeWhole(encoding, bytes)) return *std::move(decoded);
  }
  return bytes;
}

}  // namespace reachmon::trainer
