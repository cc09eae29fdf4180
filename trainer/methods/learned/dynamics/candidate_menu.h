#pragma once

#include <vector>

#include "trainer/core/base/matrix.h"

namespace reachmon::trainer {

// A short way through a long list of candidates: try a few that are spread over
// all, and then the neighbours of the best.
struct CandidateMenu {
  // One candidate to a row.
  explicit CandidateMenu(const Matrix& candidates);

  Index tries() const {
    return static_cast<Index>(spread.size()) + neighbours.cols();
  }

  // Of a short list, every one.
  std::vector<int> spread;
  // For each candidate, the nearest others. Of a short list, none.
  Eigen::MatrixXi neighbours;
};

}  // namespace reachmon::trainer
