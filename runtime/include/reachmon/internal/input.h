#pragma once

#include <cstddef>
#include <initializer_list>
#include <type_traits>

#include "absl/types/span.h"

namespace reachmon::internal {

// Reads as a span, but can also hold its numbers where what it saw will not
// last. It never points into itself, so a copy of its bytes is a true copy.
class Input {
 public:
  using View = absl::Span<const float>;
  using element_type = const float;
  using value_type = float;
  using pointer = const float*;
  using const_pointer = const float*;
  using reference = const float&;
  using const_reference = const float&;
  using iterator = View::iterator;
  using const_iterator = View::const_iterator;
  using reverse_iterator = View::reverse_iterator;
  using const_reverse_iterator = View::const_reverse_iterator;
  using size_type = size_t;
  using difference_type = ptrdiff_t;

  static constexpr size_t npos = View::npos;
  // As many inputs as a problem can have.
  static constexpr size_t kCapacity = 16;

  constexpr Input() noexcept {}
  constexpr Input(const float* data, size_t size) : data_(data), size_(size) {}
  constexpr Input(View view) : Input(view.data(), view.size()) {}
  Input(std::initializer_list<float> list) : Input(View(list)) {}
  template <typename Array,
            typename = std::enable_if_t<std::is_constructible_v<View, Array&>>>
  constexpr Input(const Array& array) : Input(View(array)) {}

  // Copies the numbers, of which there are at most kCapacity.
  void Hold() {
    for (size_t i = 0; i < size_; ++i) numbers_[i] = data()[i];
    holds_ = true;
  }

  constexpr const float* data() const { return holds_ ? numbers_ : data_; }
  constexpr size_t size() const { return size_; }
  constexpr size_t length() const { return size_; }
  constexpr bool empty() const { return size_ == 0; }
  constexpr reference operator[](size_t i) const { return view()[i]; }
  constexpr reference at(size_t i) const { return view().at(i); }
  constexpr reference front() const { return view().front(); }
  constexpr reference back() const { return view().back(); }
  constexpr iterator begin() const { return view().begin(); }
  constexpr iterator cbegin() const { return begin(); }
  constexpr iterator end() const { return view().end(); }
  constexpr iterator cend() const { return end(); }
  constexpr reverse_iterator rbegin() const { return view().rbegin(); }
  constexpr reverse_iterator crbegin() const { return rbegin(); }
  constexpr reverse_iterator rend() const { return view().rend(); }
  constexpr reverse_iterator crend() const { return rend(); }
  constexpr View first(size_t count) const { return view().first(count); }
  constexpr View last(size_t count) const { return view().last(count); }
  constexpr View subspan(size_t start = 0, size_t count = npos) const {
    return view().subspan(start, count);
  }

  void remove_suffix(size_t count) { size_ -= count; }
  void remove_prefix(size_t count) {
    size_ -= count;
    if (!holds_) data_ += count;
    for (size_t i = 0; holds_ && i < size_; ++i)
      numbers_[i] = numbers_[i + count];
  }

  friend bool operator==(const Input& a, const Input& b) {
    return a.view() == b.view();
  }
  friend bool operator<(const Input& a, const Input& b) {
    return a.view() < b.view();
  }
  friend bool operator!=(const Input& a, const Input& b) { return !(a == b); }
  friend bool operator>(const Input& a, const Input& b) { return b < a; }
  friend bool operator<=(const Input& a, const Input& b) { return !(b < a); }
  friend bool operator>=(const Input& a, const Input& b) { return !(a < b); }

 private:
  constexpr View view() const { return {data(), size_}; }

  const float* data_ = nullptr;
  size_t size_ = 0;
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
