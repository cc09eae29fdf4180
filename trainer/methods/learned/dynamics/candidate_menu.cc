#include "trainer/methods/learned/dynamics/candidate_menu.h"

#include <algorithm>
#include <numeric>

#include "trainer/methods/settings.h"

namespace reachmon::trainer {

CandidateMenu::CandidateMenu(const Matrix& candidates)
    : spread(candidates.rows()) {
  namespace control = settings::control;
  std::iota(spread.begin(), spread.end(), 0);
  if (candidates.rows() <= control::kSpread + control::kNeighbours) return;

  const RowVector widths =
      candidates.colwise().maxCoeff() - candidates.colwise().minCoeff();
  const Matrix scaled = candidates.array().rowwise() /
                        (widths.array() > 0).select(widths, 1).array();
  const auto distances = [&](Index from) -> Vector {
    return (scaled.rowwise() - scaled.row(from)).rowwise().squaredNorm();
  };
  std::vector<int> order = spread;
  neighbours.resize(candidates.rows(), control::kNeighbours);
  for (Index c = 0; c < candidates.rows(); ++c) {
    const Vector away = distances(c);
    std::sort(order.begin(), order.end(), [&](int a, int b) {
      return std::pair(away[a], a) < std::pair(away[b], b);
    });
    neighbours.row(c) =
        Eigen::RowVectorXi::Map(&order[1], control::kNeighbours);
  }
  // Each is as far as can be from those before it.
  spread = {0};
  Vector gaps = distances(0);
  while (static_cast<int>(spread.size()) < control::kSpread) {
    gaps.maxCoeff(&spread.emplace_back());
    gaps = gaps.cwiseMin(distances(spread.back()));
  }
}

}  // namespace reachmon::trainer
