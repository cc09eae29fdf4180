#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "gtest/gtest.h"

// Fails the test, with the message, unless a Status or StatusOr is OK.
#define ASSERT_OK(result) ASSERT_TRUE(::reachmon::test::IsOk(result))
#define EXPECT_OK(result) EXPECT_TRUE(::reachmon::test::IsOk(result))

namespace reachmon::test {

testing::AssertionResult IsOk(const absl::Status& status);
template <typename T>
testing::AssertionResult IsOk(const absl::StatusOr<T>& result) {
  return IsOk(result.status());
}

// A path below the root of the checkout.
std::string SourcePath(absl::string_view relative);

// The runtime, as this build compiled it.
std::string RuntimeLibrary();

// A path below ../shared/data, or empty where that folder is absent. The test
// then skips itself.
std::string SharedData(absl::string_view relative);

// A path below the folder that tests/writers/write_logs.py fills.
std::string WrittenLog(absl::string_view relative);

struct Outcome {
  int exit_code = -1;
  std::string out;
  std::string err;
};

// A temporary folder, in which the command can be run as a user would.
class Workspace {
 public:
  Workspace();
  Workspace(const Workspace&) = delete;
  Workspace& operator=(const Workspace&) = delete;
  ~Workspace();

  std::string Path(absl::string_view name) const;
  // Returns the file's path.
  std::string Write(absl::string_view name, absl::string_view bytes) const;
  std::string Read(absl::string_view name) const;
  // The names of the files, sorted.
  std::vector<std::string> List() const;

  // Runs a line of bash in the folder, with `reachmon` on the PATH.
  Outcome Shell(absl::string_view line) const;
  // The same, and fails the test unless it ends with `code`, having written
  // `message` to standard error.
  Outcome Expect(absl::string_view line, int code = 0,
                 const char* message = "") const;

 private:
  std::string folder_;
};

// The cells of one column of plain CSV text with a header.
std::vector<std::string> CsvColumn(absl::string_view csv,
                                   absl::string_view name);
std::vector<double> CsvNumbers(absl::string_view csv, absl::string_view name);

}  // namespace reachmon::test
