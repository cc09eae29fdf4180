#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// Reads a whole file, and refuses one of more than `max_bytes`.
// `check_start`, if any, sees the first mebibyte of a file that has so much,
// and may refuse it before more is read.
absl::StatusOr<std::string> ReadFile(
    const std::string& path, size_t max_bytes,
    const std::function<absl::Status(absl::string_view)>& check_start = {});

// A file that appears whole or not at all. It is written beside `path`, or
// where a link leads, and renamed by Commit(). A failure and the destructor
// both remove the temporary file and leave what was at `path` alone. A device,
// a pipe or a descriptor such as /dev/stdout is written directly.
class OutputFile {
 public:
  static absl::StatusOr<OutputFile> Create(const std::string& path);

  OutputFile(OutputFile&& other) noexcept;
  OutputFile& operator=(OutputFile&&) = delete;
  ~OutputFile();

  // Unbuffered: pass large pieces.
  absl::Status Write(absl::string_view bytes);
  absl::Status Commit(bool may_replace = true);

 private:
  OutputFile() = default;
  absl::Status Failure() const;

  std::string path_;
  std::string destination_;  // `path_` with links resolved.
  int descriptor_ = -1;
  int slot_ = -1;  // Holds the temporary name; -1 when there is none.
};

// Removes the temporary file of every OutputFile, for a process that is about
// to die. It is safe in a signal handler.
void RemoveTemporaryFiles();

absl::Status WriteFile(const std::string& path, absl::string_view bytes);

// These three refuse a `path` that is taken, unless by a device.
absl::Status CheckIsNew(const std::string& path);
absl::Status WriteNewFile(const std::string& path, absl::string_view bytes);
absl::Status RenameToNew(const std::string& from, const std::string& path);

// Writes pairs of a path and its bytes. No file is replaced until all are
// written.
absl::Status WriteFiles(
    const std::vector<std::pair<std::string, absl::string_view>>& files);

// Makes `folder` and its parents, unless they are there.
absl::Status MakeFolder(const std::string& folder);

// For the start of a long job: whether its output could be created.
absl::Status CheckWritable(const std::string& path);

// For a job that reads its inputs more than once: refuses a pipe.
absl::Status CheckRereadable(const std::vector<std::string>& inputs);

// Refuses an output that would replace one of the job's own inputs.
absl::Status CheckNotAnInput(const std::string& output,
                             const std::vector<std::string>& inputs);

}  // namespace reachmon::trainer
