#include "trainer/core/support/holes.h"

#include <algorithm>

#include "reachmon/internal/layout.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/support/membership.h"

namespace reachmon::trainer {
namespace {

constexpr Index kSearchedPoints = 4'000;
// Centres that are tried over all the subspaces, and at least in each.
constexpr Index kTries = 4'000;
constexpr Index kLeastTries = 24;
constexpr int kClimbs = 150;
// Up to this many coordinates are searched in threes, and all together.
constexpr int kFewCoordinates = 6;
// The shell about a hole has this many times its volume.
constexpr double kShell = 3;
// The shell's points must centre within this share of the radius. That tells a
// hole from the outside.
constexpr double kMostLopsided = 0.45;
// In standard deviations. A smaller gap may just be a sensor's resolution.
constexpr float kLeastRadius = 0.15F;
constexpr float kLongestRadius = 4;
// Beyond what the number of places explains, in nats.
constexpr double kLeastSurprise = 11;
// The share of the empty radius that is stored, since fresh points come nearer.
constexpr float kStoredRadius = 0.9F;

using Columns = Eigen::ArrayXXf;  // A column for each axis.
using Axes = Eigen::Array<float, 1, Eigen::Dynamic>;

struct Hole {
  std::vector<int> axes;
  Axes center;
  Axes radii;
  // -log of the chance that all who came so near stayed in the shell.
  double surprise = 0;
};

Eigen::ArrayXf SquaredRadii(const Columns& points, const Hole& hole) {
  Eigen::ArrayXf squares = Eigen::ArrayXf::Zero(points.rows());
  for (Index a = 0; a < hole.center.size(); ++a) {
    squares +=
        ((points.col(hole.axes[a]) - hole.center[a]) * (1 / hole.radii[a]))
            .square();
  }
  return squares;
}

// Scales a hole until it touches a point, and weighs it. A log's stay in the
// shell counts once.
Hole Inflated(const Columns& points, const std::vector<int>& groups,
              Hole hole) {
  const Eigen::ArrayXf squares = SquaredRadii(points, hole);
  const float nearest = squares.minCoeff();
  hole.radii *= std::sqrt(nearest);
  hole.surprise = 0;
  if (hole.radii.minCoeff() < kLeastRadius ||
      hole.radii.maxCoeff() > kLongestRadius)
    return hole;
  const auto outer = static_cast<float>(
      nearest *
      std::pow(1 + kShell, 2.0 / static_cast<double>(hole.axes.size())));
  Axes sum = Axes::Zero(hole.center.size());
  float count = 0;
  double visits = 0;
  for (Index i = 0; i < squares.size(); ++i) {
    if (squares[i] > outer) continue;
    for (Index a = 0; a < sum.size(); ++a) sum[a] += points(i, hole.axes[a]);
    ++count;
    visits +=
        i == 0 || squares[i - 1] > outer || groups[i - 1] != groups[i] ? 1 : 0;
  }
  if (((sum / count - hole.center) / hole.radii).matrix().norm() <
      kMostLopsided) {
    hole.surprise = visits * std::log(1 + 1 / kShell);
  }
  return hole;
}

std::vector<std::vector<int>> Subspaces(const Coordinates& coordinates,
                                        const Standardizer& standard) {
  std::vector<int> varied;
  for (int j = 0; j < coordinates.state_size(); ++j) {
    if (standard.scale[j] > 0) varied.push_back(j);
  }
  const size_t most = varied.size() <= kFewCoordinates ? 3 : 2;
  std::vector<std::vector<int>> all = {{}};
  for (const int j : varied) {
    for (size_t i = 0, known = all.size(); i < known; ++i) {
      if (all[i].size() == most) continue;
      all.push_back(all[i]);
      all.back().push_back(j);
    }
  }
  if (varied.size() > most && varied.size() <= kFewCoordinates)
    all.push_back(varied);
  // No state lies inside the circle of an angle's cosine and sine.
  const auto is_idle = [&](const std::vector<int>& axes) {
    const auto has = [&](int j) {
      return std::count(axes.begin(), axes.end(), j) > 0;
    };
    int sine = coordinates.states();
    for (const int angle : coordinates.angles()) {
      if (has(sine++) && has(angle)) return true;
    }
    return axes.empty();
  };
  all.erase(std::remove_if(all.begin(), all.end(), is_idle), all.end());
  return all;
}

// The best of some balls between two points, which then moves and stretches.
// `uncovered` says whether a point is in the support and in no earlier hole.
template <typename Uncovered>
Hole SearchSubspace(const Columns& points, const std::vector<int>& groups,
                    const std::vector<int>& axes, Index tries,
                    const Uncovered& uncovered, Rng rng) {
  const auto size = static_cast<Index>(axes.size());
  Hole best;
  Axes place;
  const auto consider = [&](const Hole& start, Axes at) {
    at(axes) = start.center;
    Hole hole = Inflated(points, groups, start);
    if (hole.surprise <= best.surprise || !uncovered(at)) return;
    best = std::move(hole);
    place = at;
  };
  for (Index i = 0; i < tries; ++i) {
    const Index first = rng.Below(points.rows());
    const Axes at =
        (points.row(first) + points.row(rng.Below(points.rows()))) / 2;
    consider({axes, at(axes), Axes::Ones(size)}, at);
  }
  const auto noise = [&] {
    return Axes::NullaryExpr(size,
                             [&] { return static_cast<float>(rng.Normal()); })
        .eval();
  };
  for (int i = 0; i < kClimbs && best.surprise > 0; ++i) {
    const auto reach = static_cast<float>(std::exp2(rng.Uniform(-5, -1)));
    Hole moved = best;
    moved.center += reach * noise() * moved.radii;
    moved.radii *= (reach * noise()).exp();
    consider(moved, place);
  }
  return best;
}

void WriteHole(const Hole& hole, const Standardizer& standard,
               schema::Support& support) {
  const int size = support.lower_size();
  Vector center = Vector::Zero(size);
  Vector inverse_radii = Vector::Zero(size);
  for (Index a = 0; a < hole.center.size(); ++a) {
    const int j = hole.axes[a];
    center[j] = standard.mean[j] + hole.center[a] * standard.scale[j];
    inverse_radii[j] =
        standard.inverse_scale[j] / (kStoredRadius * hole.radii[a]);
  }
  schema::Support::Component& stored = *support.add_holes();
  for (int i = 0; i < size; ++i) {
    stored.add_center(static_cast<float>(center[i]));
    for (int j = i; j < size; ++j)
      stored.add_factor(j == i ? static_cast<float>(inverse_radii[i]) : 0);
  }
}

}  // namespace

void AddHoles(const Coordinates& coordinates, const Matrix& points,
              const std::vector<int>& groups, schema::Support& support) {
  const Standardizer standard(points);
  const Columns all = standard(points).cast<float>();
  Rng rng(0);
  const std::vector<Index> rows =
      SampleIndices(points.rows(), kSearchedPoints, rng);
  const Columns searched = all(rows, Eigen::all);
  const std::vector<int> searched_groups = Select(groups, rows);
  std::vector<std::vector<int>> subspaces = Subspaces(coordinates, standard);
  const double needed =
      kLeastSurprise +
      std::log(static_cast<double>(rows.size() * (1 + subspaces.size())));
  while (!subspaces.empty() &&
         support.holes_size() < static_cast<int>(internal::kGroup)) {
    const Membership membership(support);
    const auto uncovered = [&](const Axes& at) {
      Vector z = (membership.lower() + membership.upper()) / 2;
      z.head(at.size()) =
          standard.mean +
          at.matrix().cast<double>().cwiseProduct(standard.scale);
      return membership.Contains(z.data());
    };
    const auto count = static_cast<Index>(subspaces.size());
    std::vector<Hole> found(count);
    const uint64_t seed = rng();
    ParallelFor(count, [&](Index s) {
      found[s] =
          SearchSubspace(searched, searched_groups, subspaces[s],
                         std::clamp(kTries / count, kLeastTries, kTries / 8),
                         uncovered, Rng(seed, s));
      if (found[s].surprise < needed) return;
      // It must be empty of every point, and not just of those searched.
      found[s].radii *= std::sqrt(SquaredRadii(all, found[s]).minCoeff());
      if (found[s].radii.minCoeff() < kLeastRadius) found[s].surprise = 0;
    });
    found.erase(std::remove_if(
                    found.begin(), found.end(),
                    [&](const Hole& hole) { return hole.surprise < needed; }),
                found.end());
    if (found.empty()) return;
    WriteHole(*std::max_element(found.begin(), found.end(),
                                [](const Hole& a, const Hole& b) {
                                  return a.surprise < b.surprise;
                                }),
              standard, support);
    subspaces.clear();
    for (const Hole& hole : found) subspaces.push_back(hole.axes);
  }
}

}  // namespace reachmon::trainer
