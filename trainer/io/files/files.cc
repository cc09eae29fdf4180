#include "trainer/io/files/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <optional>
#include <random>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::trainer {
namespace {

// Temporary names, in static storage for a signal handler.
struct Slot {
  std::atomic<bool> used{false};
  char name[PATH_MAX] = {};
};
constexpr int kSlots = 8;
Slot slots[kSlots];

int ClaimSlot() {
  for (int i = 0; i < kSlots; ++i) {
    if (!slots[i].used.exchange(true)) return i;
  }
  errno = EMFILE;
  return -1;
}

void ReleaseSlot(int& slot) {
  slots[slot].name[0] = '\0';
  slots[std::exchange(slot, -1)].used = false;
}

// As /dev/stdout and /dev/fd/3 lead to.
std::optional<int> OwnDescriptor(const std::filesystem::path& path) {
  std::error_code absent;
  int descriptor = 0;
  if (std::filesystem::equivalent(path.parent_path(), "/proc/self/fd",
                                  absent) &&
      absl::SimpleAtoi(path.filename().string(), &descriptor)) {
    return descriptor;
  }
  return std::nullopt;
}

// The last link may lead to a file that is yet to be made.
std::optional<std::filesystem::path> FollowLinks(std::filesystem::path path) {
  constexpr int kMostLinks = 40;
  for (int links = 0; links < kMostLinks; ++links) {
    std::error_code no_link;
    const std::filesystem::path target =
        std::filesystem::read_symlink(path, no_link);
    if (no_link || OwnDescriptor(path)) return path;
    path = path.parent_path() / target;
  }
  errno = ELOOP;
  return std::nullopt;
}

}  // namespace

absl::StatusOr<std::string> ReadFile(
    const std::string& path, size_t max_bytes,
    const std::function<absl::Status(absl::string_view)>& check_start) {
  const auto failure = [&] {
    return absl::NotFoundError(
        absl::StrCat(path, ": cannot read: ", std::strerror(errno)));
  };
  const std::unique_ptr<FILE, int (*)(FILE*)> file(
      std::fopen(path.c_str(), "rb"), std::fclose);
  if (file == nullptr) return failure();
  std::error_code no_size;
  const auto size = std::filesystem::file_size(path, no_size);
  bool too_large = !no_size && size > max_bytes;
  std::string bytes;
  while (!too_large && !std::feof(file.get())) {
    char buffer[1 << 16];
    bytes.append(buffer, std::fread(buffer, 1, sizeof buffer, file.get()));
    if (std::ferror(file.get())) return failure();
    if (check_start && bytes.size() == 1 << 20)
      RETURN_IF_ERROR(check_start(bytes));
    too_large = bytes.size() > max_bytes;
  }
  if (too_large) {
    return Invalid(path, ": larger than the limit of ", max_bytes,
                   " bytes; is this the right file?");
  }
  return bytes;
}

void RemoveTemporaryFiles() {
  for (const Slot& slot : slots) {
    if (slot.used) unlink(slot.name);
  }
}

absl::StatusOr<OutputFile> OutputFile::Create(const std::string& path) {
  OutputFile file;
  file.path_ = path;
  const std::optional<std::filesystem::path> destination = FollowLinks(path);
  if (!destination) return file.Failure();
  struct stat existing = {};
  const bool exists = stat(path.c_str(), &existing) == 0;
  // Opening it again would lose its position, and that it appends.
  const std::optional<int> own = OwnDescriptor(*destination);
  if (own || (exists && !S_ISREG(existing.st_mode))) {
    std::fflush(stdout);
    file.descriptor_ = own ? fcntl(*own, F_DUPFD_CLOEXEC, 0)
                           : open(path.c_str(), O_WRONLY | O_CLOEXEC);
    if (file.descriptor_ < 0) return file.Failure();
    return file;
  }
  // A rename would replace a read-only file, and root may write to one.
  errno = EACCES;
  if (exists &&
      ((existing.st_mode & 0222) == 0 || access(path.c_str(), W_OK) != 0))
    return file.Failure();
  file.destination_ = *destination;

  file.slot_ = ClaimSlot();
  if (file.slot_ < 0) return file.Failure();
  char* const name = slots[file.slot_].name;
  std::snprintf(name, PATH_MAX, "%s.tmp-%08x", file.destination_.c_str(),
                std::random_device()());
  const mode_t mode = exists ? existing.st_mode & 0777 : 0666;
  file.descriptor_ = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
  if (file.descriptor_ < 0) {
    ReleaseSlot(file.slot_);
    return file.Failure();
  }
  if (exists) fchmod(file.descriptor_, mode);
  return file;
}

OutputFile::OutputFile(OutputFile&& other) noexcept
    : path_(std::move(other.path_)),
      destination_(std::move(other.destination_)),
      descriptor_(std::exchange(other.descriptor_, -1)),
      slot_(std::exchange(other.slot_, -1)) {}

OutputFile::~OutputFile() {
  if (descriptor_ >= 0) close(descriptor_);
  if (slot_ >= 0) {
    unlink(slots[slot_].name);
    ReleaseSlot(slot_);
  }
}

absl::Status OutputFile::Write(absl::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor_, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written < 0) return Failure();
    bytes.remove_prefix(written);
  }
  return absl::OkStatus();
}

absl::Status OutputFile::Commit(bool may_replace) {
  if (slot_ >= 0 && fsync(descriptor_) != 0) return Failure();
  if (close(std::exchange(descriptor_, -1)) != 0) return Failure();
  if (slot_ < 0) return absl::OkStatus();
  if (!may_replace) {
    RETURN_IF_ERROR(RenameToNew(slots[slot_].name, destination_));
  } else if (rename(slots[slot_].name, destination_.c_str()) != 0) {
    return Failure();
  }
  ReleaseSlot(slot_);
  return absl::OkStatus();
}

absl::Status OutputFile::Failure() const {
  return absl::UnavailableError(
      absl::StrCat(path_, ": cannot write: ", std::strerror(errno)));
}

absl::Status WriteFile(const std::string& path, absl::string_view bytes) {
  ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(path));
  RETURN_IF_ERROR(file.Write(bytes));
  return file.Commit();
}

absl::Status CheckIsNew(const std::string& path) {
  std::error_code absent;
  const std::optional<std::filesystem::path> destination = FollowLinks(path);
  if (!std::filesystem::exists(path, absent) ||
      std::filesystem::is_other(path, absent) ||
      (destination && OwnDescriptor(*destination)))
    return absl::OkStatus();
  return absl::AlreadyExistsError(absl::StrCat(
      path, ": exists already, and is left as it is; choose another output"));
}

absl::Status WriteNewFile(const std::string& path, absl::string_view bytes) {
  ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(path));
  RETURN_IF_ERROR(file.Write(bytes));
  return file.Commit(/*may_replace=*/false);
}

absl::Status RenameToNew(const std::string& from, const std::string& path) {
  if (renameat2(AT_FDCWD, from.c_str(), AT_FDCWD, path.c_str(),
                RENAME_NOREPLACE) == 0)
    return absl::OkStatus();
  // Not every file system has that flag.
  const bool is_unsupported = errno == EINVAL;
  RETURN_IF_ERROR(CheckIsNew(path));
  if (is_unsupported && rename(from.c_str(), path.c_str()) == 0)
    return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat(path, ": cannot write: ", std::strerror(errno)));
}

absl::Status MakeFolder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (!error) return absl::OkStatus();
  return absl::UnavailableError(
      absl::StrCat(folder, ": cannot make this folder: ", error.message()));
}

absl::Status WriteFiles(
    const std::vector<std::pair<std::string, absl::string_view>>& files) {
  std::vector<OutputFile> outputs;
  for (const auto& [path, bytes] : files) {
    ASSIGN_OR_RETURN(OutputFile output, OutputFile::Create(path));
    RETURN_IF_ERROR(output.Write(bytes));
    outputs.push_back(std::move(output));
  }
  for (OutputFile& output : outputs) RETURN_IF_ERROR(output.Commit());
  return absl::OkStatus();
}

absl::Status CheckWritable(const std::string& path) {
  // To open and close a pipe would end its reader.
  std::error_code ignored;
  if (std::filesystem::is_fifo(path, ignored)) return absl::OkStatus();
  return OutputFile::Create(path).status();
}

absl::Status CheckRereadable(const std::vector<std::string>& inputs) {
  for (const std::string& input : inputs) {
    std::error_code absent;
    if (input != "-" && !std::filesystem::is_other(input, absent)) continue;
    return Invalid(input, ": a pipe can be read only once; save it as a file");
  }
  return absl::OkStatus();
}

absl::Status CheckNotAnInput(const std::string& output,
                             const std::vector<std::string>& inputs) {
  for (const std::string& input : inputs) {
    std::error_code ignored;
    if (!std::filesystem::equivalent(output, input, ignored)) continue;
    return Invalid(
        output, ": is also an input, and would be lost; choose another output");
  }
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
