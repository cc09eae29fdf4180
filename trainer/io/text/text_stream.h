#pragma once

#include <iconv.h>

#include <memory>
#include <string>
#include <type_traits>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "trainer/io/bytes/source.h"

namespace reachmon::trainer {

// A window that slides over a text file. The text in it has no byte-order mark,
// every line end is \n, and UTF-16 and UTF-32 have become UTF-8. Other bytes
// pass as they are, since digits are the same in every code page.
class TextStream {
 public:
  static absl::StatusOr<TextStream> Open(Source source);

  const Source& source() const { return source_; }
  absl::string_view window() const {
    return absl::string_view(buffer_).substr(begin_);
  }
  // The window reaches the end of the file.
  bool at_end() const { return at_end_; }

  void Consume(size_t bytes) { begin_ += bytes; }
  // Extends the window, and invalidates views into it.
  absl::Status Extend();

 private:
  struct Closer {
    void operator()(iconv_t converter) const { iconv_close(converter); }
  };

  explicit TextStream(Source source) : source_(std::move(source)) {}
  void NormaliseLineEnds(size_t from);

  Source source_;
  std::unique_ptr<std::remove_pointer_t<iconv_t>, Closer> converter_;
  std::string encoding_;
  std::string undecoded_;
  std::string buffer_;
  size_t begin_ = 0;
  size_t read_bytes_ = 2048;  // Grows, so that a small file costs little.
  bool after_return_ = false;
  bool at_end_ = false;
};

// UTF-16 and UTF-32 as UTF-8, and anything else as it is.
std::string NarrowText(const std::string& text);

// `text` itself if it is UTF-8, and otherwise read as Windows-1252.
std::string ToUtf8(absl::string_view text);

}  // namespace reachmon::trainer
