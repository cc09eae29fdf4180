#include "trainer/methods/clean/censoring.h"

#include <algorithm>

#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/network/perceptron.h"
#include "trainer/methods/settings.h"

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
    MatrixF stopped = MatrixF::Ones(states.rows(), 1);
    stopped.topRows(others).setZero();
    namespace outcomes = settings::outcomes;
    network_ = Perceptron(
        {standard_(states).cast<float>(), stopped,
         SampleIndices(states.rows(), states.rows(), rng)},
        {/*width=*/16, /*logits=*/true, outcomes::kSteps, outcomes::kDecay},
        rng);
    thinning_ = static_cast<double>(data.size()) / static_cast<double>(others);
  }

  Vector At(const Matrix& states) const {
    const Vector logits =
        network_.Predict(standard_(states).cast<float>()).cast<double>();
    return (1 + thinning_ * (-logits).array().exp()).inverse();
  }

 private:
  Standardizer standard_;
  Perceptron network_;
  double thinning_ = 1;
};

}  // namespace

std::optional<Dataset> WithoutCensoredSteps(const Dataset& data,
                                            const Goal& goal,
                                            const std::vector<WayOut>& ways_out,
                                            uint64_t seed) {
  namespace censoring = settings::censoring;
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
