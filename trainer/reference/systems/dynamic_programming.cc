#include "trainer/reference/systems/dynamic_programming.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "trainer/core/base/limits.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/policy.h"
#include "trainer/core/problem/problem.h"
#include "trainer/reference/systems/noise.h"

namespace reachmon::trainer {

PlanarTruth::Axis::Axis(const Planar& planar, int state) {
  constexpr double kReach = 6;  // In deviations, past the cells.
  constexpr double kMeansInDeviation = 20;
  const double deviation = planar.deviations[state];
  const double lower = planar.extent.lower[state];
  const double upper = planar.extent.upper[state];
  const double half = planar.cell / 2;
  centers = Vector::LinSpaced(std::lround((upper - lower) / planar.cell),
                              lower + half, upper - half);
  first_mean = lower - kReach * deviation;
  spacing = std::max(half, deviation / kMeansInDeviation);
  const Index means =
      1 + std::lround((upper + kReach * deviation - first_mean) / spacing);
  masses = Matrix::NullaryExpr(centers.size(), means, [&](Index i, Index j) {
    const double gap =
        centers[i] - first_mean - static_cast<double>(j) * spacing;
    const double mass = NormalCdf((gap + half) / deviation) -
                        NormalCdf((gap - half) / deviation);
    return mass > 1e-15 ? mass : 0;  // Denormal numbers are slow.
  });
}

PlanarTruth::PlanarTruth(const System& system, Controller controller)
    : PlanarTruth(
          system,
          StartModel(ParseProblem(system.problem, system.name).value()).value(),
          std::move(controller)) {}

PlanarTruth::PlanarTruth(const System& system, const schema::Model& model,
                         Controller controller)
    : planar_(system.planar.value_or(Planar())),
      goal_(model),
      controller_(std::move(controller)),
      candidates_(Policy(model.problem()).candidates()),
      across_(planar_, 0),
      up_(planar_, 1) {
  if (candidates_.rows() == 0) candidates_.resize(1, 0);
  for (int steps_left = 0; steps_left < goal_.horizon(); ++steps_left)
    expected_.push_back(Expect(steps_left));
  constexpr double kSettled = 1e-6;
  for (double change = 1; goal_.is_unbounded() && change > kSettled;) {
    const ByMode before = std::exchange(expected_[0], Expect(1));
    change = 0;
    for (size_t mode = 0; mode < before.size(); ++mode)
      change = std::max(change, (expected_[0][mode] - before[mode]).maxCoeff());
  }
}

PlanarTruth::ByMode PlanarTruth::Expect(int steps_left) const {
  ByMode expected;
  Matrix values(across_.centers.size(), up_.centers.size());
  for (int mode = 0; mode < (planar_.next_mode ? 2 : 1); ++mode) {
    ParallelFor(values.rows(), [&](Index i) {
      for (Index j = 0; j < values.cols(); ++j) {
        double state[] = {across_.centers[i], up_.centers[j], 0};
        if (planar_.next_mode)
          state[2] = planar_.next_mode(mode, {state[0], state[1]});
        values(i, j) = Probability(
            absl::MakeConstSpan(state, planar_.next_mode ? 3 : 2), steps_left);
      }
    });
    expected.push_back(Product(across_.masses, Product(values, up_.masses),
                               Form::kFirstTransposed));
  }
  return expected;
}

double PlanarTruth::Probability(absl::Span<const double> state,
                                int steps_left) const {
  const int step = goal_.horizon() - steps_left;
  const Goal::Standing standing = goal_.Judge(step, state.data());
  if (!standing.open || steps_left == 0)
    return standing.success && (goal_.success_lasts() || steps_left == 0) ? 1
                                                                          : 0;
  if (controller_) {
    double input[kMaxInputs] = {};
    controller_(state, step, absl::MakeSpan(input));
    return AfterInput(state, input, steps_left);
  }
  double best = 0;
  for (const auto input : candidates_.rowwise()) {
    best = std::max(
        best, AfterInput(state, absl::MakeConstSpan(input.data(), input.size()),
                         steps_left));
  }
  return best;
}

Vector PlanarTruth::Probabilities(const Matrix& states) const {
  Vector probabilities(states.rows());
  for (Index i = 0; i < states.rows(); ++i) {
    probabilities[i] =
        Probability(absl::MakeConstSpan(states.row(i).data(), states.cols()),
                    goal_.horizon());
  }
  return probabilities;
}

double PlanarTruth::AfterInput(absl::Span<const double> state,
                               absl::Span<const double> input,
                               int steps_left) const {
  const Planar::Point mean =
      planar_.mean(state.data(), input.empty() ? nullptr : input.data());
  const Matrix& grid =
      expected_[steps_left - 1][planar_.next_mode && state[2] != 0 ? 1 : 0];
  const double row = (mean[0] - across_.first_mean) / across_.spacing;
  const double column = (mean[1] - up_.first_mean) / up_.spacing;
  const auto i = static_cast<Index>(row);
  const auto j = static_cast<Index>(column);
  if (row < 0 || i >= grid.rows() - 1 || column < 0 || j >= grid.cols() - 1)
    return 0;
  const double s = row - static_cast<double>(i);
  const double t = column - static_cast<double>(j);
  return (1 - s) * ((1 - t) * grid(i, j) + t * grid(i, j + 1)) +
         s * ((1 - t) * grid(i + 1, j) + t * grid(i + 1, j + 1));
}

}  // namespace reachmon::trainer
