#pragma once

#include <string>

#include "companion/flight/voice.h"

namespace reachmon::companion {

// Shows a status line if standard output is a terminal, and else prints CSV.
class Display {
 public:
  // In flight, a reader that falls behind loses lines, and holds nothing up.
  Display(bool has_fence, bool may_wait);
  ~Display();

  void Step(double time, const Verdict& verdict, const Report& report);
  void Refresh(const Report& report, double now);
  // To standard error.
  void Note(const std::string& text);

  bool has_lost_rows() const { return has_lost_rows_; }

 private:
  bool Write(int descriptor, const std::string& text) const;

  const bool has_fence_;
  const bool may_wait_;
  const bool is_terminal_;
  bool has_lost_rows_ = false;
  Timer timer_;
  std::string noted_;
};

}  // namespace reachmon::companion
