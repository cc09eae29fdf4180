#pragma once

#include <cstddef>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// Bytes that are made as they are read.
class ByteStream {
 public:
  virtual ~ByteStream() = default;
  // Returns less than `size` only at the end.
  virtual absl::StatusOr<size_t> Read(char* into, size_t size) = 0;
};

// The bytes of a file, a pipe, standard input or a stream.
class Source {
 public:
  // "-" is standard input.
  static absl::StatusOr<Source> Open(const std::string& path);
  static absl::StatusOr<Source> FromStream(std::string name, std::string path,
                                           std::unique_ptr<ByteStream> stream);

  // For messages.
  const std::string& name() const { return name_; }
  // Of the file that the bytes come from, however they were packed in it.
  const std::string& path() const { return path_; }
  // The first few hundred bytes, by which the format is told.
  absl::string_view head() const { return head_; }
  // "NAME: cause".
  absl::Status Error(absl::string_view cause) const;

  // Reads on, from the first byte. Returns less than `size` only at the end.
  absl::StatusOr<size_t> Read(char* into, size_t size);

  // In place of Read(), allows the calls below. A pipe or a stream is first
  // copied to a temporary file.
  absl::Status AllowRandomAccess();
  // The same, for a log of records. A power failure can leave blocks of zeros
  // in place of its end, and so within its last record. size() leaves those
  // out.
  absl::Status AllowRecordAccess();
  int64_t size() const { return size_; }
  bool is_copy() const { return is_copy_; }
  // Safe to call from several threads.
  absl::Status ReadAt(int64_t offset, size_t size, void* into) const;
  int descriptor() const { return fileno(file_.get()); }
  // A path by which a library can open the same bytes.
  std::string ReopenPath() const;

 private:
  struct Closer {
    void operator()(std::FILE* file) const;
  };

  Source() = default;
  absl::Status ReadHead();
  absl::Status SystemError(absl::string_view action) const;

  std::unique_ptr<std::FILE, Closer> file_;
  std::unique_ptr<ByteStream> stream_;  // In place of the file.
  std::string name_;
  std::string path_;
  std::string head_;
  size_t head_read_ = 0;
  int64_t size_ = 0;
  bool is_copy_ = false;
};

}  // namespace reachmon::trainer
