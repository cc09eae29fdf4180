#include "trainer/methods/learned/dynamics/motion/factors.h"

#include <numeric>
#include <set>

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {

Factors::Factors(const MatrixF& points, int states)
    : size_(static_cast<int>(points.cols())),
      states_(states),
      wanted_(size_t{1} * size_ * kCurves) {
  for (int j = 0; j < size_; ++j) {
    const Vector column = points.col(j).cast<double>();
    for (int k = 0; k < kKnots; ++k)
      knots_.push_back(
          static_cast<float>(Quantile(column, (k + 0.5) / kKnots)));
  }
  std::iota(wanted_.begin(), wanted_.end(), 0);
}

std::vector<Term> Factors::LinearTerms() const {
  std::vector<Term> terms;
  for (int row = 0; row <= size_; ++row) terms.push_back(Alone(row));
  return terms;
}

void Factors::KeepOnly(const std::vector<Term>& terms) {
  std::set<int> curves;
  for (const Term& term : terms) {
    for (const int factor : term.factors) {
      if (factor > size_ && factor < Learned(0))
        curves.insert(factor - Curve(0, 0));
    }
  }
  wanted_.assign(curves.begin(), curves.end());
}

void Factors::Fill(const Panel& points, Panel& table) const {
  table.Reshape(count());
  std::copy_n(points.data(), (1 + size_) * kLanes, table.data());
  for (const int curve : wanted_) {
    const float* const coordinate = points[1 + curve / kCurves];
    float* const row = table[Curve(0, curve)];
    const int which = curve % kCurves;
    const float* const knots = &knots_[curve / kCurves * kKnots];
    if (which == 0) {
      std::copy_n(coordinate, kLanes, row);
      Layers().modulate(coordinate, kLanes, row);
    } else if (which <= kKnots) {  // A hinge opens outwards, and leaves the
                                   // middle alone.
      Moves().hinge(coordinate, 2 * which <= kKnots ? -1 : 1, knots[which - 1],
                    row);
    } else if (which <= 2 * kKnots) {
      Moves().step(coordinate, settings::terms::kJumpWidth,
                   knots[which - 1 - kKnots], row);
    } else {
      Moves().step(coordinate,
                   settings::terms::kSaturationWidths[which - 1 - 2 * kKnots],
                   knots[kKnots / 2], row);
    }
  }
}

}  // namespace reachmon::trainer
