#pragma once

#include <string>

#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

// Reports on standard error. Progress shows only on a terminal.
class Console : public Reporter {
 public:
  Console();
  ~Console() override;

  void Note(absl::string_view message) override;

 private:
  void ShowProgress(absl::string_view stage, double done) override;
  void ShowWarning(absl::string_view message) override;
  void ClearProgress();

  const bool terminal_;
  std::string shown_;
};

}  // namespace reachmon::trainer
