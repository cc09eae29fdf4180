#pragma once

#include <array>
#include <cstddef>
#include <type_traits>

namespace reachmon::internal {

// The length of an array or an Eigen vector if its type tells, else at most 0.
template <typename T, typename = void>
inline constexpr int kFixedSize = static_cast<int>(std::extent_v<T>);

template <typename T, size_t kSize>
inline constexpr int kFixedSize<std::array<T, kSize>> = kSize;

template <typename T>
inline constexpr int
    kFixedSize<T, std::void_t<decltype(T::SizeAtCompileTime)>> =
        T::SizeAtCompileTime;

}  // namespace reachmon::internal
