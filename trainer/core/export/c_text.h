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

// The same for a finite double.
std::string DoubleLiteral(double value);

// Any text, made safe to stand in a comment.
std::string CommentText(absl::string_view text);

// A comment with the formulas that the states come from, or nothing.
std::string ColumnsComment(const schema::Problem& problem);

// A constant array in flash, under a comment.
std::string DefineWords(absl::string_view name, absl::string_view comment,
                        absl::Span<const uint32_t> words);

// The same for floats. Each row starts a line.
class FloatRows {
 public:
  FloatRows& Row();
  FloatRows& Add(float value);
  FloatRows& Add(absl::Span<const float> values, float scale = 1);
  std::string Define(absl::string_view name, absl::string_view comment) const;

 private:
  std::string text_;
  size_t line_start_ = 0;
};

}  // namespace reachmon::trainer
