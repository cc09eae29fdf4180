#include "trainer/cli/console.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {

Console::Console() : terminal_(isatty(STDERR_FILENO) != 0) {}

Console::~Console() { ClearProgress(); }

void Console::Note(absl::string_view message) {
  ClearProgress();
  absl::FPrintF(stderr, "%s\n", WithFlags(message));
}

void Console::ShowWarning(absl::string_view message) {
  Note(absl::StrCat("warning: ", message));
}

// A finished stage leaves the line empty, ready for results.
void Console::ShowProgress(absl::string_view stage, double done) {
  if (!terminal_) return;
  if (done >= 1) return ClearProgress();
  constexpr int kWidth = 20;
  const int filled = std::clamp(static_cast<int>(done * kWidth), 0, kWidth);
  const std::string line = absl::StrFormat(
      "[%-*s] %3.0f%% %s", kWidth, std::string(filled, '#'), 100 * done, stage);
  if (line == shown_) return;
  shown_ = line;
  absl::FPrintF(stderr, "\r%s\033[K", line);
}

void Console::ClearProgress() {
  if (!shown_.empty()) std::fputs("\r\033[K", stderr);
  shown_.clear();
}

}  // namespace reachmon::trainer
