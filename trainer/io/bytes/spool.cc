#include "trainer/io/bytes/spool.h"

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "absl/strings/str_cat.h"

namespace reachmon::trainer {
namespace {

absl::Status SpoolFailure() {
  return absl::UnavailableError(
      absl::StrCat("cannot use a temporary file: ", std::strerror(errno)));
}

}  // namespace

absl::Status Spool::Append(absl::string_view bytes) {
  constexpr size_t kMostInMemory = 1 << 20;
  if (tail_.size() + bytes.size() > kMostInMemory) {
    if (!file_) file_.reset(std::tmpfile());
    if (!file_ ||
        std::fwrite(tail_.data(), 1, tail_.size(), file_.get()) !=
            tail_.size() ||
        std::fflush(file_.get()) != 0) {
      return SpoolFailure();
    }
    in_file_ += tail_.size();
    tail_.clear();
  }
  tail_.append(bytes.data(), bytes.size());
  return absl::OkStatus();
}

void Spool::Seek(size_t position) {
  position_ = position;
  if (file_) fseeko(file_.get(), std::min(position, in_file_), SEEK_SET);
}

absl::Status Spool::Read(void* into, size_t size) {
  const size_t from_file =
      std::min(size, in_file_ - std::min(position_, in_file_));
  if (from_file > 0 && std::fread(into, 1, from_file, file_.get()) != from_file)
    return SpoolFailure();
  if (size > from_file) {
    tail_.copy(static_cast<char*>(into) + from_file, size - from_file,
               position_ + from_file - in_file_);
  }
  position_ += size;
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
