#include "tests/support/small_risks.h"

#include <boost/math/special_functions/erf.hpp>

#include "tests/support/accuracy.h"
#include "tests/support/system_parts.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/reference/systems/noise.h"

namespace reachmon::test {

using trainer::Index;
using trainer::Matrix;
using trainer::Rng;
using trainer::Vector;

trainer::System GaussianSystem::AsSystem() const {
  const int size = static_cast<int>(deviations.size());
  std::string safe;
  for (int i = 0; i < bounded; ++i) safe += Bound(i, -1, 1);
  return {name,
          absl::StrCat(NumberedStates(size), "kind: STAY_SAFE horizon: ",
                       horizon, " safe { ", safe, "}"),
          trainer::Box::Around(Repeat({1.1}, size)),
          {},
          20'000,
          [*this, size](In x, In, Rng& rng, Out y) {
            for (int i = 0; i < size; ++i)
              y[i] = transition.row(i).dot(Vector::Map(x.data(), size)) +
                     deviations[i] * rng.Normal();
          }};
}

double GaussianSystem::Risk(const Vector& start, Rng& rng) const {
  constexpr Index kPaths = 100;
  const Index size = start.size();
  // The path fails where normals . shocks > margins for some row.
  Matrix normals(2 * bounded * horizon, size * horizon);
  Vector margins(normals.rows());
  Matrix response = Matrix::Zero(size, normals.cols());
  Vector mean = start;
  for (Index t = 0, row = 0; t < horizon; ++t) {
    mean = transition.lazyProduct(mean).eval();
    response = transition.lazyProduct(response).eval();
    response.middleCols(t * size, size) = deviations.asDiagonal();
    for (int i = 0; i < 2 * bounded; ++i, ++row) {
      const double side = i % 2 == 0 ? 1 : -1;
      const double deviation = response.row(i / 2).norm();
      normals.row(row) = side / deviation * response.row(i / 2);
      margins[row] = (1 - side * mean[i / 2]) / deviation;
    }
  }
  const Vector chances = margins.unaryExpr(
      [](double margin) { return trainer::NormalCdf(-margin); });
  if (chances.maxCoeff() > 0.5 || chances.sum() < 1e-12)
    return std::min(1.0, chances.sum());
  const std::vector<Index> rows =
      trainer::Resample((chances / chances.sum()).cast<float>(), kPaths, rng);
  double sum = 0;
  for (const Index row : rows) {
    Vector shocks =
        Vector::NullaryExpr(normals.cols(), [&] { return rng.Normal(); });
    const double beyond =
        std::sqrt(2.0) *
        boost::math::erfc_inv(2 * chances[row] * (1 - rng.Uniform()));
    shocks +=
        (beyond - normals.row(row).dot(shocks)) * normals.row(row).transpose();
    sum += 1 / std::max<double>(
                   1, static_cast<double>((normals.lazyProduct(shocks).array() >
                                           margins.array())
                                              .count()));
  }
  return chances.sum() * sum / static_cast<double>(rows.size());
}

const std::vector<GaussianSystem>& SmallRiskSystems() {
  static const auto* const systems = [] {
    // Three masses in a row: positions, and then velocities.
    Matrix masses = Matrix::Identity(6, 6);
    masses.topRightCorner(3, 3) = 0.2 * Matrix::Identity(3, 3);
    masses.bottomRightCorner(3, 3) *= 0.7;
    masses.bottomLeftCorner(3, 3) =
        Matrix{{-0.25, 0.05, 0}, {0.05, -0.25, 0.05}, {0, 0.05, -0.25}};
    return new std::vector<GaussianSystem>{
        {"leaky_level", Matrix{{0.9}}, Vector{{0.08}}, 1, 20},
        {"spring", Matrix{{1, 0.2}, {-0.2, 0.8}}, Vector{{0.03, 0.07}}, 2, 20},
        {"three_masses", masses, Vector{{0.04, 0.04, 0.04, 0.07, 0.07, 0.07}},
         3, 15}};
  }();
  return *systems;
}

trainer::Benchmark SmallRiskBenchmark(const GaussianSystem& system, int count) {
  trainer::Benchmark benchmark;
  benchmark.system = system.AsSystem();
  Vector start(system.deviations.size());
  benchmark.queries.resize(count, start.size());
  benchmark.truth.resize(count);
  Rng rng(1001);
  for (int found = 0; found < count;) {
    benchmark.system.states.Draw(rng, absl::MakeSpan(start));
    if (start.head(system.bounded).cwiseAbs().maxCoeff() > 1) continue;
    const double risk = system.Risk(start, rng);
    if (risk < 1e-6 || risk > 1e-2) continue;
    benchmark.queries.row(found) = start;
    benchmark.truth[found++] = 1 - risk;
  }
  return benchmark;
}

RiskRatios CompareSmallRisks(const GaussianSystem& system,
                             const trainer::HostModel& model, int count) {
  const trainer::Benchmark benchmark = SmallRiskBenchmark(system, count);
  const Eigen::ArrayXd ratios =
      (1 - Probabilities(model, benchmark.queries).array()) /
      (1 - benchmark.truth.array());
  return {(ratios > 1.0 / 3 && ratios < 3).cast<double>().mean(),
          std::max(1.0, 1 / ratios.minCoeff()),
          std::max(1.0, ratios.maxCoeff())};
}

}  // namespace reachmon::test
