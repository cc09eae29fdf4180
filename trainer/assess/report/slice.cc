#include "trainer/assess/report/slice.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/core/problem/problem.h"

namespace reachmon::trainer {
namespace {

constexpr Index kMostNumbers = 1'000'000;
constexpr double kPadding = 0.12;

int FindState(const schema::Problem& problem, absl::string_view name) {
  const int named = IndexOf(problem.state(), name);
  return named >= 0
             ? named
             : IndexOf(problem.state(), absl::StripAsciiWhitespace(name));
}

// For each state that a set constrains, the values at which a set ends. A plane
// in several states has no such value.
using Edges = std::vector<std::pair<Index, std::vector<double>>>;

void AddEdges(const schema::Cell& cell, Edges& edges) {
  for (const auto& interval : cell.intervals()) {
    edges.push_back({interval.index(), {interval.min(), interval.max()}});
  }
  for (const auto& plane : cell.planes()) {
    for (const uint32_t index : plane.index()) edges.push_back({index, {}});
  }
  for (const auto& quadric : cell.quadrics()) {
    for (int i = 0; i < quadric.index_size(); ++i) {
      edges.push_back({quadric.index(i), {quadric.center(i)}});
    }
  }
}

Edges FindEdges(const schema::Model& model) {
  Edges edges;
  for (const auto* tube : {&model.safe(), &model.target()}) {
    for (const schema::Region& region : *tube) {
      AddEdges(region.base(), edges);
      for (const auto& cell : region.any_of()) AddEdges(cell, edges);
      for (const auto& cell : region.obstacles()) AddEdges(cell, edges);
    }
  }
  return edges;
}

Matrix SampleStates(const Evidence& evidence) {
  const Matrix& states = evidence.data().state;
  Rng rng(/*seed=*/1);
  Matrix sample = states(
      SampleIndices(states.rows(),
                    std::max<Index>(1, kMostNumbers / states.cols()), rng),
      Eigen::all);
  for (const uint32_t angle : evidence.model().proto().angles()) {
    sample.col(angle) = sample.col(angle).unaryExpr(&WrapAngle);
  }
  return sample;
}

// The rows with the status `ok`, or all of them if few have it.
Matrix Undecided(const Evidence& evidence, const Matrix& states, int steps) {
  const std::vector<Estimate> estimates = evidence.model().Evaluate(
      absl::MakeConstSpan(states.data(), states.size()), steps);
  std::vector<Index> rows;
  for (Index i = 0; i < states.rows(); ++i) {
    if (estimates[i].status == Status::kOk) rows.push_back(i);
  }
  return rows.size() < 10 ? states : Matrix(states(rows, Eigen::all));
}

std::vector<int> DefaultAxes(const Edges& edges, const RowVector& spread) {
  std::vector<int> order;
  for (const auto& edge : edges) order.push_back(edge.first);
  for (int i = 0; i < spread.size(); ++i) order.push_back(i);
  std::vector<int> axes;
  for (const int state : order) {
    if (spread[state] > 0 && (axes.empty() || axes[0] != state)) {
      axes.push_back(state);
    }
    if (axes.size() == 2) break;
  }
  return axes.empty() ? std::vector<int>{order[0]} : axes;
}

Axis Range(const schema::Problem& problem, const Edges& edges,
           const Matrix& states, int state) {
  Axis axis = {problem.state(state), Quantile(states.col(state), 0.001),
               Quantile(states.col(state), 0.999)};
  if (IndexOf(problem.angle(), axis.label) >= 0 && axis.high - axis.low > kPi) {
    return {axis.label, -kPi, kPi};
  }
  const double middle = (axis.low + axis.high) / 2;
  const double width = axis.high - axis.low > 1e-9 * std::abs(middle)
                           ? axis.high - axis.low
                           : std::max(1.0, 1e-3 * std::abs(middle));
  axis.low = middle - width / 2;
  axis.high = middle + width / 2;
  for (const auto& [index, values] : edges) {
    for (const double value : values) {
      if (index != state || !(std::abs(value - middle) < 2 * width)) continue;
      axis.low = std::min(axis.low, value);
      axis.high = std::max(axis.high, value);
    }
  }
  const double padding = kPadding * (axis.high - axis.low);
  return {axis.label, axis.low - padding, axis.high + padding};
}

}  // namespace

absl::StatusOr<std::vector<int>> ParseMapAxes(const schema::Problem& problem,
                                              absl::string_view text) {
  if (text.empty()) return std::vector<int>();
  if (const int only = FindState(problem, text); only >= 0) {
    return std::vector<int>{only};
  }
  // A name may hold a comma, so each is tried as the divider.
  absl::string_view unknown = text;
  for (size_t comma = 0; comma < text.size(); ++comma) {
    if (text[comma] != ',') continue;
    const int x = FindState(problem, text.substr(0, comma));
    const int y = FindState(problem, text.substr(comma + 1));
    if (x >= 0 && x == y) {
      return absl::InvalidArgumentError("name two different states");
    }
    if (x >= 0 && y >= 0) return std::vector<int>{x, y};
    unknown = x < 0 ? text.substr(0, comma) : text.substr(comma + 1);
  }
  const std::vector<std::string> names(problem.state().begin(),
                                       problem.state().end());
  return Invalid("the model has no state \"", Printable(unknown), "\"",
                 Suggestion(unknown, names));
}

Slice ChooseSlice(const Evidence& evidence, int steps, std::vector<int> axes) {
  const Edges edges = FindEdges(evidence.model().proto());
  Slice slice;
  slice.logged = SampleStates(evidence);
  const Matrix undecided = Undecided(evidence, slice.logged, steps);
  const Standardizer standard(undecided);
  if (axes.empty()) axes = DefaultAxes(edges, standard.scale);

  slice.x_state = axes[0];
  slice.x = Range(evidence.problem(), edges, undecided, axes[0]);
  if (axes.size() == 2) {
    slice.y_state = axes[1];
    slice.y = Range(evidence.problem(), edges, undecided, axes[1]);
  } else {
    slice.y = {"steps left", 0.5, steps + 0.5};
  }

  Matrix held = standard(undecided);
  for (const int axis : axes) held.col(axis).setZero();
  Index nearest = 0;
  held.rowwise().squaredNorm().minCoeff(&nearest);
  slice.anchor = undecided.row(nearest);
  return slice;
}

}  // namespace reachmon::trainer
