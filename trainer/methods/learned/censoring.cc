#include "trainer/methods/learned/censoring.h"

#include <algorithm>
#include <numeric>

#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/outcomes/stops.h"
#include "trainer/methods/learned/network/perceptron.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

// The chance that a log stops at a state.
class StopHazard {
 public:
  // Logs stopped at `last`, and went on from all the states of the data.
  StopHazard(const Dataset& data, const Matrix& last, uint64_t seed)
      : standard_(data.state) {
    constexpr Index kMostRows = 20'000;
    Rng rng(seed);
    const std::vector<Index> rows = SampleIndices(data.size(), kMostRows, rng);
    const auto others = static_cast<Index>(rows.size());
    Matrix states(others + last.rows(), last.cols());
    states << data.state(rows, Eigen::all), last;
    std::vector<Index> order(states.rows());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), rng);
    const MatrixF points = standard_(states(order, Eigen::all)).cast<float>();
    std::vector<Targets> blocks;
    for (Index first = 0; first < points.rows(); first += kLanes) {
      Targets& block = blocks.emplace_back(
          Targets{BlockOfPoints(points, first), Panel(1), Panel(1)});
      for (Index l = 0; l < std::min<Index>(kLanes, points.rows() - first);
           ++l) {
        block.values[0][l] = order[first + l] >= others ? 1 : 0;
        block.weights[0][l] = 1;
      }
    }
    std::vector<const Targets*> fitted(blocks.size());
    std::transform(blocks.begin(), blocks.end(), fitted.begin(),
                   [](const Targets& block) { return &block; });
    namespace outcomes = settings::outcomes;
    network_ = Perceptron(fitted, {},
                          {/*width=*/16, /*logits=*/true, outcomes::kSteps,
                           outcomes::kRate, outcomes::kDecay},
                          Rng(rng()));
    thinning_ = static_cast<double>(data.size()) / static_cast<double>(others);
  }

  Vector At(const Matrix& states) const {
    const MatrixF points = standard_(states).cast<float>();
    Vector chances(points.rows());
    for (Index first = 0; first < points.rows(); first += kLanes) {
      const Panel& logits = network_.Predict(BlockOfPoints(points, first));
      for (Index l = 0; l < std::min<Index>(kLanes, points.rows() - first); ++l)
        chances[first + l] = 1 / (1 + thinning_ * std::exp(-logits[0][l]));
    }
    return chances;
  }

 private:
  Standardizer standard_;
  Perceptron network_;
  double thinning_ = 1;
};

}  // namespace

std::optional<Dataset> WithoutCensoredSteps(const Dataset& data,
                                            const Goal& goal, uint64_t seed) {
  namespace censoring = settings::censoring;
  const std::vector<WayOut> ways_out = FindWaysOut(data, goal);
  if (ways_out.size() < censoring::kLeastStops) return std::nullopt;
  std::vector<Index> ends;
  for (Index row = data.episodes[0].begin; row < data.size(); ++row) {
    if (data.successor[row] < 0 &&
        goal.Judge(0, data.next.row(row).data()).open)
      ends.push_back(row);
  }
  const StopHazard hazard(data, data.next(ends, Eigen::all), seed);
  ends.clear();
  for (const WayOut& way : ways_out) ends.push_back(way.row);
  if (Quantile(hazard.At(data.next(ends, Eigen::all)), 0.5) <
      censoring::kSharpHazard)
    return std::nullopt;
  const Vector chances = hazard.At(data.state);
  const double most =
      std::max(censoring::kHarmlessHazard + 2 * Quantile(chances, 0.5),
               Quantile(chances, 1 - censoring::kMostShare));
  std::vector<Index> kept;
  for (Index row = 0; row < data.size(); ++row) {
    if (chances[row] <= most) kept.push_back(row);
  }
  return Subset(data, kept);
}

}  // namespace reachmon::trainer
