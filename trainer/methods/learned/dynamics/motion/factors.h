#pragma once

#include <vector>

#include "trainer/methods/learned/dynamics/motion/motion_isa.h"
#include "trainer/methods/network/panel.h"

namespace reachmon::trainer {

inline const MotionKernels& Moves() { return REACHMON_KERNELS(kMotionKernels); }

inline bool operator==(const Term& a, const Term& b) {
  return std::equal(a.factors, a.factors + 3, b.factors);
}
// The term of one factor.
inline Term Alone(int factor) { return {{static_cast<int16_t>(factor), 0, 0}}; }

// The functions of a point that a regression multiplies into terms. In a table
// of them, row 0 is one and the coordinates follow. Then come each coordinate's
// curves, and last a row for each state, which holds what a network
// makes of it.
class Factors {
 public:
  // A square; a hinge and a jump at each of five quantiles; and two saturations
  // about the median.
  static constexpr int kKnots = 5;
  static constexpr int kCurves = 1 + 2 * kKnots + 2;

  Factors() = default;
  Factors(const MatrixF& points, int states);

  int size() const { return size_; }
  int Curve(int coordinate, int which) const {
    return 1 + size_ + coordinate * kCurves + which;
  }
  int Learned(int state) const { return Curve(size_, 0) + state; }
  int count() const { return Learned(states_); }
  bool IsLinear(const Term& term) const {
    return term.factors[0] <= size_ && term.factors[1] == 0;
  }
  // The gentler saturation of a factor that is an input or a sine, and else 0.
  int Bent(int factor) const {
    return factor > states_ && factor <= size_ ? Curve(factor - 1, kCurves - 1)
                                               : 0;
  }
  // The constant, and each coordinate.
  std::vector<Term> LinearTerms() const;

  // From now on Fill() skips the curves that none of these terms has.
  void KeepOnly(const std::vector<Term>& terms);

  // Writes all but the learned rows of a block's table.
  void Fill(const Panel& points, Panel& table) const;

 private:
  int size_ = 0;
  int states_ = 0;
  std::vector<float> knots_;  // For each coordinate.
  std::vector<int> wanted_;   // Curves, counted from the first.
};

// A term at `count` columns of a table of factors.
inline auto ValuesOf(const Term& term, const MatrixF& table, Index first,
                     Index count) {
  const auto row = [&](int i) {
    return table.row(term.factors[i]).segment(first, count).array();
  };
  return row(0) * row(1) * row(2);
}

}  // namespace reachmon::trainer
