// From scores to probabilities. A Value is a float or a vector of them.
#pragma once

#include <algorithm>
#include <array>
#include <limits>

#include "reachmon/internal/layout.h"
#include "reachmon/internal/scalar.h"

namespace reachmon::internal {

// The operations on a Value that have no operator.
template <typename Value>
struct Operations;

template <>
struct Operations<float> {
  using Bits = uint32_t;
  static float Abs(float value) { return internal::Abs(value); }
  // For a positive limit. Comparing bits keeps a compiler from branching.
  static float Min(float value, float limit) {
    return BitCast<float>(
        std::min(BitCast<int32_t>(value), BitCast<int32_t>(limit)));
  }
};

// Here the odds of failure are 1e-36, near the least that a float holds.
inline constexpr float kCertainLogit = 83;

// exp(-logit), for |logit| <= kCertainLogit. Other logits give nonsense.
template <typename Value>
Value OddsOf(const Value& logit) {
  using Bits = typename Operations<Value>::Bits;
  constexpr float kLog2E = 1.44269504f;
  const Value power = logit * -kLog2E;
  Value shifted = power + kRounder<float>;
  Pin(shifted);
  Value whole = shifted - kRounder<float>;
  Pin(whole);
  const Value r = power - whole;
  // 2^r to within 1e-7 (minimax on |r| <= 1/2).
  Value fraction = 0.00132647387f * r + 0.00967151667f;
  fraction = fraction * r + 0.0555073375f;
  fraction = fraction * r + 0.24022242f;
  fraction = fraction * r + 0.693146978f;
  fraction = fraction * r + 1.0f;
  // The low bits of `shifted` are the whole part, which joins the exponent.
  return BitCast<Value>(BitCast<Bits>(fraction) +
                        (BitCast<Bits>(shifted) << 23));
}

// The odds q = (1 - p) / p that at least one of some risks happens. Unlike a
// product of probabilities near 1, they lose no small risk to rounding.
template <typename Value>
struct FailureOdds {
  // A risk whose logit is score + tail score^3.
  void Add(const Value& score, const Value& tail) {
    using Ops = Operations<Value>;
    // In this order, a tail of 0 never meets a square that has overflowed.
    Value bend = tail * score;
    Pin(bend);
    bend *= score;
    Pin(bend);
    const Value logit = score + bend * score;
    Value shortfall = Ops::Abs(logit) - logit;
    Pin(shortfall);
    Join({OddsOf<Value>(Ops::Min(logit, kCertainLogit)), shortfall});
  }

  void Join(const FailureOdds& other) {
    odds += other.odds * (1.0f + odds);
    deficit += other.deficit;
  }

  // It may overflow, and is nonsense after a logit below -kCertainLogit.
  Value odds = {};
  // Twice the size of all negative logits, and so at most 2 log(1 + q). It is
  // not finite if any logit is not.
  Value deficit = {};
};

// A value that rises with the probability: -q, as long as q < 2^64. Lower
// values rank by the deficit instead, so that hopeless inputs do not tie. It is
// not finite if any logit was not.
inline float RankOf(const FailureOdds<float>& failure) {
  constexpr float kMaxOdds = 0x1p64f;
  constexpr float kMaxDeficit = 90;  // Just above 2 log(kMaxOdds).
  const bool small = Magnitude(failure.odds) < Magnitude(kMaxOdds);
  const bool sound = Magnitude(failure.deficit) < Magnitude(kMaxDeficit);
  const float beyond = kMaxOdds + kMaxOdds * failure.deficit;
  return -((small & sound) ? failure.odds : beyond);
}

// Stands for what the features cannot say.
inline constexpr float kNoValue = std::numeric_limits<float>::lowest();

// What the link turns into a probability, and the margin of its lower bound.
template <int kLanes>
struct Values {
  std::array<float, kLanes> value;
  std::array<float, kLanes> margin;  // For a product alone; see LowerBound().
};

// From the RankOf() the risks. It is 0 unless the margin is an ordinary number.
inline float LowerBound(float rank, float margin, float least_risk) {
  const bool ordinary = Magnitude(margin) < Magnitude(kCertainLogit / 2);
  const float factor = OddsOf((margin - Abs(margin)) / 2);
  const float lower = 1 / (1 + (least_risk - rank) * factor);
  return ordinary ? lower : 0;
}

// The probability that a value stands for. For a product it is a RankOf().
inline float ApplyLink(Link link, float value) {
  if (link == Link::kProduct) return 1 / (1 - value);
  if (link != Link::kLogistic) return Clamp(value, 0, 1);
  return 1 / (1 + OddsOf(Clamp(value, -kCertainLogit, kCertainLogit)));
}

}  // namespace reachmon::internal
