#pragma once

// The sizes past which a problem is refused; see docs/reference/problems.md.
namespace reachmon::trainer {

inline constexpr int kMaxNamedStates = 256;
inline constexpr int kMaxUnnamedStates = 16'000'000;
inline constexpr int kMaxInputs = 16;
inline constexpr int kMaxHorizon = 2'000;
inline constexpr int kMaxFeatures = 100'000;
inline constexpr int kMaxLearnedFeatures = 16'384;
inline constexpr int kMaxRisks = 1'024;
inline constexpr double kLeastEffort = 0.01;
inline constexpr double kMaxEffort = 100;
inline constexpr int kMaxCandidates = 1'024;
inline constexpr int kMaxProblemBytes = 16 << 20;
inline constexpr int kMaxFenceBytes = 16 << 20;
inline constexpr int kMaxModelBytes = 1 << 30;

}  // namespace reachmon::trainer
