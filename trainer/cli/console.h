#pragma once

#include <string>

#include "trainer/base/reporter.h"

namespace reachmon::trainer {

// Reports on standard error. Progress shows only on a terminal.
class Console : public Reporter {
 public:
  Console();
  ~Console() override;

  void Note(absl::string_view message) override;
  void Progress(absl::string_view stage, double done) override;

 private:
  void ShowWarning(absl::string_view message) override;
  void ClearProgress();

  const bool terminal_;
  std::string shown_;
};

}  // namespace reachmon::trainer
