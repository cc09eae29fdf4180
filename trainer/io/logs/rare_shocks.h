#pragma once

#include <array>
#include <deque>
#include <queue>
#include <vector>

#include "trainer/core/dataset/dataset.h"
#include "trainer/io/logs/row_tag.h"

namespace reachmon::trainer {

// Keeps the most surprising transitions of a stream that is being thinned. An
// even sample would lose most of the rare shocks, which are what a small risk
// is made of.
//
// A transition's surprise is how far its change is from a linear fit, in the
// worst state. A shock that is smaller than the motion's own curvature does not
// stand out, and is only sampled like any other.
class RareShocks {
 public:
  // Fits the rows that are stored so far, and looks through them. `step` is in
  // the units of the tags' times.
  RareShocks(const Dataset& rows, const std::vector<RowTag>& tags, double step);

  // Takes each later row, as RowStore::Add() does.
  void Add(const RowTag& tag, const double* values);

  // Sets `rare` in the finished data, which holds `kept_share` of the stream.
  void WriteTo(double kept_share, Dataset& data);

 private:
  struct Recent {
    RowTag tag;
    RowVector values;
  };
  struct Kept {
    bool operator<(const Kept& other) const {
      return surprise > other.surprise;
    }

    double surprise;
    RowVector values;
  };

  // The state, input and next state of the transition that ends at this row, if
  // any does.
  const RowVector* Pair(const RowTag& tag, const double* values);
  void Fit(const Matrix& transitions);

  Index states_;
  Index inputs_;
  double step_;
  // The last rows of an episode, at its number modulo this many.
  std::array<std::deque<Recent>, 64> recent_;
  RowVector transition_;
  // Each state's standardised residual is map_ (transition - mean_).
  RowVector mean_;
  Matrix map_;
  std::priority_queue<Kept> kept_;
};

}  // namespace reachmon::trainer
