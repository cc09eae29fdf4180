#pragma once

#include <cstddef>
#include <type_traits>

#include "absl/types/span.h"

namespace reachmon::internal {

// A span that can also hold its numbers, where what it saw will not last.
class Input : public absl::Span<const float> {
 public:
  using View = absl::Span<const float>;
  // As many inputs as a problem can have.
  static constexpr size_t kCapacity = 16;

  using View::View;
  constexpr Input() : View() {}
  constexpr Input(View view) : View(view) {}
  constexpr Input(const Input& other) : View(other) {
    if (other.holds_) Hold();
  }
  constexpr Input& operator=(const Input& other) {
    if (this == &other) return *this;
    View::operator=(other);
    holds_ = false;
    if (other.holds_) Hold();
    return *this;
  }

  // Copies the numbers, of which there are at most kCapacity.
  void Hold() {
    for (size_t i = 0; i < size(); ++i) numbers_[i] = data()[i];
    View::operator=(View(numbers_, size()));
    holds_ = true;
  }

 private:
  bool holds_ = false;
  // A union, so that a mere view spends no time on clearing them.
  union {
    bool unused_ = false;
    float numbers_[kCapacity];
  };
};

// Whether an argument that is forwarded as T&& owns floats and is about to go.
template <typename T>
inline constexpr bool kIsTemporaryInput =
    !std::is_reference_v<T> && std::is_convertible_v<T, Input::View> &&
    !std::is_same_v<std::remove_cv_t<T>, Input::View> &&
    !std::is_same_v<std::remove_cv_t<T>, absl::Span<float>>;

}  // namespace reachmon::internal
