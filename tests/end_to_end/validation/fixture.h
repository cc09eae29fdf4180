#pragma once

#include <string>

#include "absl/strings/string_view.h"
#include "gtest/gtest.h"
#include "tests/support/workspace.h"

namespace reachmon::test {

class Validation : public testing::Test {
 protected:
  // Runs a line that must succeed, and gives its standard output.
  std::string Succeed(absl::string_view line) {
    return workspace_.Expect(line).out;
  }

  // Makes model.pb from train.csv, and fresh episodes in new.csv.
  void Prepare(absl::string_view system, absl::string_view training_flags,
               int episodes);

  // Gives the text of report.html as Chromium lays it out.
  std::string ExpectSoundReport();

  Workspace workspace_;
};

}  // namespace reachmon::test
