#include "trainer/io/bytes/source.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <vector>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {

void Source::Closer::operator()(std::FILE* file) const {
  if (file != stdin) std::fclose(file);
}

absl::StatusOr<Source> Source::Open(const std::string& path) {
  Source source;
  source.path_ = path;
  source.name_ = path == "-" ? "standard input" : Printable(path);
  source.file_.reset(path == "-" ? stdin : std::fopen(path.c_str(), "rbe"));
  if (!source.file_) return source.SystemError("open it");
  RETURN_IF_ERROR(source.ReadHead());
  return source;
}

absl::StatusOr<Source> Source::FromStream(std::string name, std::string path,
                                          std::unique_ptr<ByteStream> stream) {
  Source source;
  source.name_ = std::move(name);
  source.path_ = std::move(path);
  source.stream_ = std::move(stream);
  RETURN_IF_ERROR(source.ReadHead());
  return source;
}

absl::Status Source::ReadHead() {
  constexpr size_t kHeadBytes = 512;
  std::string head(kHeadBytes, '\0');
  ASSIGN_OR_RETURN(const size_t size, Read(head.data(), head.size()));
  head_ = head.substr(0, size);
  return absl::OkStatus();
}

absl::Status Source::Error(absl::string_view cause) const {
  return Invalid(name_, ": ", cause);
}

absl::Status Source::SystemError(absl::string_view action) const {
  return Error(absl::StrCat("cannot ", action, ": ", std::strerror(errno)));
}

absl::StatusOr<size_t> Source::Read(char* into, size_t size) {
  size_t done = head_.copy(into, size, head_read_);
  head_read_ += done;
  if (stream_) {
    ASSIGN_OR_RETURN(const size_t more,
                     stream_->Read(into + done, size - done));
    return done + more;
  }
  if (!std::feof(file_.get())) {
    done += std::fread(into + done, 1, size - done, file_.get());
  }
  if (std::ferror(file_.get())) return SystemError("read it");
  return done;
}

absl::Status Source::AllowRandomAccess() {
  struct stat info = {};
  if (!stream_ && fstat(descriptor(), &info) == 0 && S_ISREG(info.st_mode)) {
    size_ = info.st_size;
    return absl::OkStatus();
  }
  constexpr char kAction[] = "copy it to a temporary file";
  std::unique_ptr<std::FILE, Closer> copy(std::tmpfile());
  if (!copy) return SystemError(kAction);
  std::vector<char> buffer(1 << 20);
  while (true) {
    ASSIGN_OR_RETURN(const size_t size, Read(buffer.data(), buffer.size()));
    if (size == 0) break;
    if (std::fwrite(buffer.data(), 1, size, copy.get()) != size) {
      return SystemError(kAction);
    }
    size_ += static_cast<int64_t>(size);
  }
  if (std::fflush(copy.get()) != 0) return SystemError(kAction);
  file_ = std::move(copy);
  stream_.reset();
  is_copy_ = true;
  return absl::OkStatus();
}

absl::Status Source::AllowRecordAccess() {
  constexpr int64_t kBlock = 512;
  RETURN_IF_ERROR(AllowRandomAccess());
  int64_t end = size_;
  for (char block[kBlock]; end > kBlock;) {
    const int64_t start = (end - 1) / kBlock * kBlock;
    RETURN_IF_ERROR(ReadAt(start, end - start, block));
    if (std::count(block, block + (end - start), 0) != end - start) break;
    end = start;
  }
  // A sound record may end in a few zeros.
  if (size_ - end >= kBlock) size_ = end;
  return absl::OkStatus();
}

absl::Status Source::ReadAt(int64_t offset, size_t size, void* into) const {
  auto* bytes = static_cast<char*>(into);
  while (size > 0) {
    const ssize_t done = pread(descriptor(), bytes, size, offset);
    if (done < 0 && errno == EINTR) continue;
    if (done < 0) return SystemError("read it");
    if (done == 0) return Error("the file is cut off; copy it again");
    bytes += done;
    offset += done;
    size -= done;
  }
  return absl::OkStatus();
}

std::string Source::ReopenPath() const {
  return absl::StrCat("/dev/fd/", descriptor());
}

}  // namespace reachmon::trainer
