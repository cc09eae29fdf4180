#pragma once

#include <cstdint>

// The sizes past which a data file is refused; see docs/reference/formats.md.
namespace reachmon::trainer {

inline constexpr int kMaxLineBytes = 4 << 20;
inline constexpr int kMaxLinesAboveHeader = 1'000;
inline constexpr int kMaxNamedColumns = 100'000;
inline constexpr int64_t kMaxArrayColumns = 40'000'000;
inline constexpr int64_t kMaxMatElements = 1'000'000'000;
inline constexpr int kMaxEpisodes = 10'000'000;
inline constexpr int kMaxTopicNameBytes = 256;
inline constexpr int kMaxTopics = 10'000;
// Of a bag's chunk, message or index.
inline constexpr int64_t kMaxRecordBytes = 256 << 20;
inline constexpr int kMaxDefinitionBytes = 1 << 20;
inline constexpr int kMaxMessageDepth = 32;
// Compressed data may expand to so many bytes, and so many times its size more.
inline constexpr int64_t kFreeExpandedBytes = 256 << 20;
inline constexpr int64_t kMaxExpansion = 200;

}  // namespace reachmon::trainer
