#pragma once

#include <cstdint>

// The sizes past which a data file is refused; see docs/data.md.
namespace reachmon::trainer {

inline constexpr int kMaxLineBytes = 4 << 20;
inline constexpr int kMaxLinesAboveHeader = 1'000;
inline constexpr int kMaxNamedColumns = 100'000;
inline constexpr int64_t kMaxArrayColumns = 40'000'000;
inline constexpr int64_t kMaxMatElements = 1'000'000'000;
inline constexpr int kMaxEpisodes = 10'000'000;

}  // namespace reachmon::trainer
