#include "tests/support/workspace.h"

#include <sys/wait.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace reachmon::test {

namespace fs = std::filesystem;

testing::AssertionResult IsOk(const absl::Status& status) {
  if (status.ok()) return testing::AssertionSuccess();
  return testing::AssertionFailure() << status;
}

std::string SourcePath(absl::string_view relative) {
  return absl::StrCat(REACHMON_SOURCE_DIR "/", relative);
}

std::string WrittenLog(absl::string_view relative) {
  return absl::StrCat(REACHMON_WRITTEN_LOGS "/", relative);
}

std::string RuntimeLibrary() { return REACHMON_RUNTIME; }

std::string SharedData(absl::string_view relative) {
  const std::string folder = SourcePath("../shared/data/");
  return fs::exists(folder) ? absl::StrCat(folder, relative) : "";
}

// The captured streams sit beside the work folder, out of List()'s sight.
Workspace::Workspace()
    : folder_((fs::temp_directory_path() / "reachmon-XXXXXX").string()) {
  if (mkdtemp(folder_.data()) == nullptr) std::abort();
  fs::create_directory(Path(""));
}

Workspace::~Workspace() {
  std::error_code ignored;
  fs::remove_all(folder_, ignored);
}

std::string Workspace::Path(absl::string_view name) const {
  return absl::StrCat(folder_, "/work/", name);
}

std::string Workspace::Write(absl::string_view name,
                             absl::string_view bytes) const {
  std::ofstream(Path(name), std::ios::binary) << bytes;
  return Path(name);
}

std::string Workspace::Read(absl::string_view name) const {
  std::ostringstream bytes;
  bytes << std::ifstream(Path(name), std::ios::binary).rdbuf();
  return bytes.str();
}

std::vector<std::string> Workspace::List() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::directory_iterator(Path(""))) {
    names.push_back(entry.path().filename().string());
  }
  std::sort(names.begin(), names.end());
  return names;
}

Outcome Workspace::Shell(absl::string_view line) const {
  Write("../script", line);
  const std::string command =
      absl::StrCat("cd '", Path(""), "' && PATH='",
                   fs::path(REACHMON_COMMAND).parent_path().string(),
                   "':$PATH bash ../script </dev/null >../out 2>../err");
  const int status = std::system(command.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, Read("../out"),
          Read("../err")};
}

Outcome Workspace::Expect(absl::string_view line, int code,
                          const char* message) const {
  Outcome outcome = Shell(line);
  EXPECT_EQ(outcome.exit_code, code) << line << "\n" << outcome.err;
  EXPECT_PRED_FORMAT2(testing::IsSubstring, message, outcome.err) << line;
  return outcome;
}

std::vector<std::string> CsvColumn(absl::string_view csv,
                                   absl::string_view name) {
  std::vector<std::string> column;
  std::ptrdiff_t index = -1;
  for (const absl::string_view line :
       absl::StrSplit(csv, '\n', absl::SkipEmpty())) {
    const std::vector<std::string> cells = absl::StrSplit(line, ',');
    if (index < 0) {
      index = std::find(cells.begin(), cells.end(), name) - cells.begin();
    } else {
      column.push_back(cells.at(index));
    }
  }
  return column;
}

std::vector<double> CsvNumbers(absl::string_view csv, absl::string_view name) {
  std::vector<double> numbers;
  for (const std::string& cell : CsvColumn(csv, name)) {
    numbers.push_back(std::strtod(cell.c_str(), nullptr));
  }
  return numbers;
}

}  // namespace reachmon::test
