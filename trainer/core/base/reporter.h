#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "absl/strings/string_view.h"
#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {

// Where a job sends what is not its result, and how it is told to stop. This
// base class only remembers the warnings; the command's shows everything on
// standard error. A message names a setting as "option `name`", which each
// front spells in its own way.
//
// Cancel() may come from any thread. The rest is called from the job's own.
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
  void Progress(absl::string_view stage, double done) {
    ShowProgress(stage, done);
    StopIfCancelled();
  }

  void Cancel() { cancelled_ = true; }
  const std::atomic<bool>& cancelled() const { return cancelled_; }

 private:
  virtual void ShowWarning(absl::string_view /*message*/) {}
  virtual void ShowProgress(absl::string_view /*stage*/, double /*done*/) {}

  std::vector<std::string> warnings_;
  std::atomic<bool> cancelled_{false};
};

}  // namespace reachmon::trainer
