#include "trainer/core/outcomes/stops.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "absl/strings/str_format.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

// What becomes of the paths that carry a log on.
struct Prospect {
  double risk = 0;
  int steps = 0;  // By which a quarter of those that leave have left.
};

// Each state's change follows from its value and its last change. The errors
// are those of the log's own last steps, so a vehicle at rest stays at rest.
class Momentum {
 public:
  Momentum(const Dataset& data, const Goal& goal)
      : data_(data),
        goal_(goal),
        before_(Predecessors(data)),
        weights_(Matrix::Zero(3, data.state.cols())) {
    constexpr Index kMostRows = 20'000;
    Rng rng(0);
    for (const Index row : SampleIndices(data.size(), kMostRows, rng)) {
      if (before_[row] >= 0) sample_.push_back(row);
    }
    for (Index j = 0; j < weights_.cols() && !sample_.empty(); ++j) Fit(j);
  }

  // From the end of that row's transition.
  Prospect From(Index row) const {
    constexpr int kPaths = 32;
    constexpr int kMostSteps = 20;
    constexpr size_t kRecentSteps = 20;
    std::vector<RowVector> errors;
    for (Index at = row; before_[at] >= 0 && errors.size() < kRecentSteps;
         at = before_[at]) {
      RowVector change = ChangeAt(before_[at]);
      Predict(data_.state.row(at), change);
      errors.emplace_back(ChangeAt(at) - change);
    }
    if (errors.empty()) return {};
    const int age = goal_.changes_with_step() ? StepsBefore(row) + 1 : 0;
    Rng rng(1, row);
    std::vector<int> exits;
    for (int path = 0; path < kPaths; ++path) {
      RowVector state = data_.next.row(row);
      RowVector change = ChangeAt(row);
      for (int k = 0; k <= std::min(goal_.horizon(), kMostSteps); ++k) {
        const Goal::Standing standing =
            goal_.Judge(std::min(age + k, goal_.horizon()), state.data());
        if (!standing.open) {
          if (k > 0 && !(standing.success && goal_.success_lasts()))
            exits.push_back(k);
          break;
        }
        Predict(state, change);
        change += errors[rng.Below(static_cast<Index>(errors.size()))];
        state += change;
      }
    }
    if (exits.empty()) return {};
    std::sort(exits.begin(), exits.end());
    return {static_cast<double>(exits.size()) / kPaths,
            exits[exits.size() / 4]};
  }

  // Over the states at which a log could have stopped.
  double MeanRisk() const {
    constexpr Index kRows = 1'000;
    Rng rng(0);
    double risk = 1;
    double count = 1;
    for (const Index i :
         SampleIndices(static_cast<Index>(sample_.size()), kRows, rng)) {
      if (!goal_.Judge(0, data_.next.row(sample_[i]).data()).open) continue;
      risk += From(sample_[i]).risk;
      ++count;
    }
    return risk / count;
  }

 private:
  RowVector ChangeAt(Index row) const {
    return data_.next.row(row) - data_.state.row(row);
  }

  int StepsBefore(Index row) const {
    int steps = 0;
    for (; before_[row] >= 0 && steps < goal_.horizon(); row = before_[row])
      ++steps;
    return steps;
  }

  // Turns the last change into the next.
  void Predict(const Eigen::Ref<const RowVector>& state,
               RowVector& change) const {
    change = weights_.row(0) + weights_.row(1).cwiseProduct(state) +
             weights_.row(2).cwiseProduct(change);
  }

  void Fit(Index j) {
    Matrix values(sample_.size(), 3);
    for (Index i = 0; i < values.rows(); ++i) {
      const Index row = sample_[i];
      const double now = data_.state(row, j);
      values.row(i) << now, now - data_.state(before_[row], j),
          data_.next(row, j) - now;
    }
    for (auto column : values.colwise()) column = WithoutOutliers(column);
    const Standardizer standard(values);
    const Matrix z = standard(values);
    Eigen::Matrix3d moments = z.transpose() * z;
    moments.diagonal().array() += 1e-6 * static_cast<double>(z.rows());
    const Eigen::Vector2d slopes =
        standard.scale[2] *
        moments.topLeftCorner<2, 2>()
            .llt()
            .solve(moments.topRightCorner<2, 1>())
            .cwiseProduct(standard.inverse_scale.head(2).transpose());
    weights_.col(j) << standard.mean[2] - standard.mean.head(2).dot(slopes),
        slopes;
  }

  const Dataset& data_;
  const Goal& goal_;
  std::vector<int32_t> before_;
  std::vector<Index> sample_;  // Rows that have one before them.
  Matrix weights_;             // Of 1, the value and the last change.
};

// The rows after which an episode ends unplanned, or pauses for longer than a
// few lost samples do.
std::vector<Index> FindStops(const Dataset& data, double step) {
  constexpr double kShortestPause = 4.5;  // In steps.
  const auto length = [&](const Episode& episode) {
    return data.time[episode.end - 1] / step;
  };
  double longest = 0;
  for (const Episode& episode : data.episodes)
    longest = std::max(longest, length(episode));
  const auto is_longest = [&](const Episode& episode) {
    return length(episode) > longest - 0.5;
  };
  const bool planned =
      std::count_if(data.episodes.begin(), data.episodes.end(), is_longest) > 1;
  std::vector<Index> stops;
  for (const Episode& episode : data.episodes) {
    for (Index row = episode.begin; row + 1 < episode.end; ++row) {
      if (data.time[row + 1] - data.time[row] > kShortestPause * step)
        stops.push_back(row);
    }
    if (!planned || !is_longest(episode)) stops.push_back(episode.end - 1);
  }
  return stops;
}

// Some share of the stops come at a rate in proportion to the risk, and the
// others at random. Returns the risk above which a stop is more likely of the
// first kind, or 1 if the stops are no evidence of that kind.
double TellingRisk(const Eigen::ArrayXd& risks, double mean_risk) {
  constexpr int kRounds = 50;
  constexpr double kLeastLogRatio = 3;
  const Eigen::ArrayXd ratios = risks / mean_risk;
  double share = 0.5;
  for (int round = 0; round < kRounds; ++round) {
    share =
        std::min(0.99, (share * ratios / (1 - share + share * ratios)).mean());
  }
  return (1 - share + share * ratios).log().sum() > kLeastLogRatio
             ? mean_risk * (1 - share) / share
             : 1;
}

}  // namespace

std::vector<WayOut> FindWaysOut(const Dataset& data, const Goal& goal) {
  constexpr Index kMostStates = 256;
  constexpr double kLeastRisk = 0.1;
  constexpr double kSureRisk = 0.9;
  const double step = TimeOfStep(data);
  if (step == 0 || goal.is_unbounded() || data.state.cols() > kMostStates)
    return {};
  std::vector<Index> stops = FindStops(data, step);
  stops.erase(
      std::remove_if(stops.begin(), stops.end(),
                     [&](Index row) {
                       return !goal.Judge(0, data.next.row(row).data()).open;
                     }),
      stops.end());
  if (stops.empty()) return {};
  const Momentum momentum(data, goal);
  std::vector<Prospect> prospects(stops.size());
  Eigen::ArrayXd risks(stops.size());
  ParallelFor(risks.size(), [&](Index i) {
    prospects[i] = momentum.From(stops[i]);
    risks[i] = prospects[i].risk;
  });
  const double least = std::clamp(TellingRisk(risks, momentum.MeanRisk()),
                                  kLeastRisk, kSureRisk);
  std::vector<WayOut> ways_out;
  for (size_t i = 0; i < stops.size(); ++i) {
    if (prospects[i].risk >= least)
      ways_out.push_back({stops[i], prospects[i].steps});
  }
  return ways_out;
}

void WarnOfWaysOut(const Dataset& data, const std::vector<WayOut>& ways_out,
                   absl::string_view effect, Reporter& reporter) {
  if (ways_out.empty()) return;
  reporter.Warn(absl::StrFormat(
      "%d %s on the way out of the safe set, as at a crash or a rescue (first "
      "after %s); %s. If such a stop is an ordinary landing, let log.keep cut "
      "it off sooner",
      ways_out.size(),
      ways_out.size() == 1 ? "log stops" : "logs stop or break",
      NameRow(data, ways_out[0].row), effect));
}

}  // namespace reachmon::trainer
