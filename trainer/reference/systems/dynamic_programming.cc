#include "trainer/reference/systems/dynamic_programming.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "trainer/reference/systems/integrator.h"
#include "trainer/reference/systems/noise.h"

namespace reachmon::trainer {
namespace {

constexpr Index kCells = 200;
constexpr double kCellWidth = 2.0 / kCells;
// A mean beyond this is six standard deviations from the safe set.
constexpr double kMeanLimit = 1.6;
constexpr Index kMeans = 641;
constexpr double kMeanSpacing = 2 * kMeanLimit / (kMeans - 1);

double CellEdge(Index cell) {
  return static_cast<double>(cell) * kCellWidth - 1;
}

// The chance of landing in each cell (row) from each mean (column), along one
// axis.
Matrix CellMasses() {
  Matrix mass(kCells, kMeans);
  for (Index j = 0; j < kMeans; ++j) {
    const double mean = static_cast<double>(j) * kMeanSpacing - kMeanLimit;
    for (Index i = 0; i < kCells; ++i) {
      mass(i, j) = NormalCdf((CellEdge(i + 1) - mean) / kIntegratorDeviation) -
                   NormalCdf((CellEdge(i) - mean) / kIntegratorDeviation);
    }
  }
  return mass;
}

}  // namespace

IntegratorTruth IntegratorTruth::UnderPolicy(int horizon,
                                             const Controller& controller) {
  return {horizon, controller, {0.0}};
}

IntegratorTruth IntegratorTruth::Optimal(int horizon,
                                         std::vector<double> candidates) {
  return {horizon, nullptr, std::move(candidates)};
}

IntegratorTruth::IntegratorTruth(int horizon, Controller controller,
                                 std::vector<double> candidates)
    : horizon_(horizon),
      controller_(std::move(controller)),
      candidates_(std::move(candidates)) {
  const Matrix mass = CellMasses();
  Matrix value(kCells, kCells);
  for (int steps_left = 0; steps_left < horizon; ++steps_left) {
    for (Index i = 0; i < kCells; ++i) {
      for (Index j = 0; j < kCells; ++j) {
        value(i, j) = Probability(CellEdge(i) + kCellWidth / 2,
                                  CellEdge(j) + kCellWidth / 2, steps_left);
      }
    }
    expected_.emplace_back(mass.transpose() * (value * mass));
  }
}

double IntegratorTruth::Probability(double x1, double x2,
                                    int steps_left) const {
  const double radius = std::max(std::abs(x1), std::abs(x2));
  if (radius <= 0.5) return 1;
  if (radius > 1 || steps_left == 0) return 0;
  if (controller_) {
    double input = 0;
    controller_({x1, x2}, horizon_ - steps_left, {&input, 1});
    return AfterInput(x1, x2, input, steps_left);
  }
  double best = 0;
  for (const double input : candidates_) {
    best = std::max(best, AfterInput(x1, x2, input, steps_left));
  }
  return best;
}

double IntegratorTruth::AfterInput(double x1, double x2, double input,
                                   int steps_left) const {
  const std::array<double, 2> mean = IntegratorMean(x1, x2, input);
  const double row = (mean[0] + kMeanLimit) / kMeanSpacing;
  const double column = (mean[1] + kMeanLimit) / kMeanSpacing;
  const bool on_grid =
      row >= 0 && row < kMeans - 1 && column >= 0 && column < kMeans - 1;
  if (!on_grid) return 0;
  const auto i = static_cast<Index>(row);
  const auto j = static_cast<Index>(column);
  const double s = row - std::floor(row);
  const double t = column - std::floor(column);
  const Matrix& grid = expected_[steps_left - 1];
  return (1 - s) * ((1 - t) * grid(i, j) + t * grid(i, j + 1)) +
         s * ((1 - t) * grid(i + 1, j) + t * grid(i + 1, j + 1));
}

}  // namespace reachmon::trainer
