// Numbers and names as C source.
#pragma once

#include <string>

#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "schema/problem.pb.h"

namespace reachmon::trainer {

// The shortest literal that gives the same float. An infinity becomes the
// largest finite one.
std::string FloatLiteral(float value);

// Any text, made safe to stand in a comment.
std::string CommentText(absl::string_view text);

// A comment with the formulas that firmware must compute, after a line end; or
// nothing.
std::string ColumnsComment(const schema::Problem& problem);

// The inside of an array's braces. Each row starts a line.
class FloatRows {
 public:
  FloatRows& Row();
  FloatRows& Add(float value);
  FloatRows& Add(absl::Span<const float> values, float scale = 1);
  std::string Text() const { return text_ + "\n"; }

 private:
  std::string text_;
  size_t line_start_ = 0;
};

}  // namespace reachmon::trainer
