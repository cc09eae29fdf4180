#pragma once

#include <string>
#include <vector>

#include "absl/strings/string_view.h"

namespace reachmon::trainer {

// Where a job sends what is not its result. This base class only remembers the
// warnings; the command's shows everything on standard error. Call it from one
// thread.
class Reporter {
 public:
  virtual ~Reporter() = default;

  void Warn(absl::string_view message) {
    warnings_.emplace_back(message);
    ShowWarning(message);
  }
  const std::vector<std::string>& warnings() const { return warnings_; }

  virtual void Note(absl::string_view /*message*/) {}
  // `done` runs from 0 to 1 within a stage.
  virtual void Progress(absl::string_view /*stage*/, double /*done*/) {}

 private:
  virtual void ShowWarning(absl::string_view /*message*/) {}

  std::vector<std::string> warnings_;
};

}  // namespace reachmon::trainer
