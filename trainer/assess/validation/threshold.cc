#include "trainer/assess/validation/threshold.h"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>

namespace reachmon::trainer {
namespace {

// One trial in this many is set aside, up to a limit.
constexpr int64_t kAsideStride = 20;
constexpr int64_t kMostAside = 2'000;
constexpr double kMostTrials = 1e15;

bool Passes(double accepted, double failures, double risk, double level) {
  return failures < risk * accepted &&
         boost::math::ibetac(failures + 1, accepted - failures, risk) <= level;
}

// The shares of the trials that the starts should accept, ascending to 1. The
// first can pass at its part of the level, even if its cut comes out rather
// short.
std::vector<double> Starts(int64_t trials, const Promise& promise) {
  const auto from = [&](int64_t first) {
    std::vector<double> shares;
    for (int64_t count = first; 5 * count < 4 * trials; count *= 2) {
      shares.push_back(static_cast<double>(count) / trials);
    }
    shares.push_back(1);
    return shares;
  };
  const double parts = from(2 * LeastTrials(promise)).size();
  const int64_t needed =
      LeastTrials({promise.risk, 1 - (1 - promise.confidence) / parts});
  return from(std::max(2 * LeastTrials(promise), 7 * needed / 4));
}

// Trials from the highest estimate down.
class Ranking {
 public:
  explicit Ranking(std::vector<Forecast> trials) : trials_(std::move(trials)) {
    std::sort(trials_.begin(), trials_.end(),
              [](const Forecast& a, const Forecast& b) {
                return a.probability > b.probability;
              });
    for (const Forecast& trial : trials_) {
      failures_.push_back(failures_.back() + (trial.failed ? 1 : 0));
    }
  }

  int64_t size() const { return static_cast<int64_t>(trials_.size()); }

  // The threshold that accepts at most `rank` trials.
  float Cut(int64_t rank) const {
    return rank < size() ? JustAbove(trials_[rank].probability) : 0;
  }

  Threshold Count(float value) const {
    const int64_t accepted =
        std::partition_point(
            trials_.begin(), trials_.end(),
            [&](const Forecast& trial) { return trial.probability >= value; }) -
        trials_.begin();
    return {value, accepted, failures_[accepted]};
  }

 private:
  std::vector<Forecast> trials_;
  std::vector<int64_t> failures_ = {0};  // Among the first i trials.
};

}  // namespace

float JustAbove(float probability) {
  return probability + 1e-3F * probability * (1 - probability) +
         2 * std::numeric_limits<float>::epsilon();
}

int64_t FailuresAllowed(int64_t trials, const Promise& promise) {
  constexpr double kRounding = 1e-9;
  auto failures =
      static_cast<int64_t>(promise.risk * static_cast<double>(trials + 1) +
                           kRounding) -
      1;
  failures = std::min(failures, trials - 1);
  while (promise.confidence > 0 && failures >= 0 &&
         !Passes(trials, failures, promise.risk, 1 - promise.confidence))
    --failures;
  return failures;
}

Threshold FindThreshold(const std::vector<Forecast>& trials,
                        const Promise& promise) {
  const auto count = static_cast<int64_t>(trials.size());
  const std::vector<double> starts = Starts(count, promise);
  const int64_t stride = std::max(kAsideStride, count / kMostAside);
  std::vector<Forecast> parts[2];
  for (int64_t i = 0; i < count; ++i) {
    parts[starts.size() > 1 && i % stride == 0].push_back(trials[i]);
  }
  const Ranking tested(std::move(parts[0]));
  const Ranking aside(std::move(parts[1]));

  float lowest = Threshold().value;
  double level = 0;
  auto start = starts.begin();
  for (int64_t rank = 0; rank <= aside.size(); ++rank) {
    for (; start != starts.end() && *start * aside.size() <= rank; ++start) {
      level += (1 - promise.confidence) / starts.size();
    }
    const float value = aside.Cut(rank);
    // Where estimates tie, as they do near 1, a cut accepts far fewer than its
    // rank. A test there would waste its level.
    if (level == 0 || (value > 0 && 2 * aside.Count(value).accepted <= rank))
      continue;
    const Threshold at = tested.Count(value);
    if (Passes(at.accepted, at.failures, promise.risk, level)) {
      lowest = value;
    } else {
      level = 0;
    }
  }
  return Ranking(trials).Count(lowest);
}

// Solves (1 - risk)^n <= 1 - confidence.
int64_t LeastTrials(const Promise& promise) {
  return static_cast<int64_t>(std::clamp(
      std::ceil(std::log1p(-promise.confidence) / std::log1p(-promise.risk)),
      1.0, kMostTrials));
}

std::optional<int64_t> TrialsNeeded(std::vector<Forecast> trials,
                                    const Promise& promise) {
  const Ranking ranking(std::move(trials));
  if (ranking.size() == 0) return LeastTrials(promise);
  // Enough trials that failed all the same call for a real step up.
  const int64_t first = ranking.size() < LeastTrials(promise)
                            ? LeastTrials(promise)
                            : ranking.size() + 1 + ranking.size() / 4;
  for (int64_t count = first; count / 1000 < first; count += 1 + count / 50) {
    const std::vector<double> starts = Starts(count, promise);
    const int64_t tested =
        count - (starts.size() > 1 ? count / kAsideStride : 0);
    const double growth = static_cast<double>(tested) / ranking.size();
    double level = 0;
    for (const double share : starts) {
      level += (1 - promise.confidence) / starts.size();
      const Threshold seen =
          ranking.Count(ranking.Cut(std::llround(share * ranking.size())));
      if (Passes(std::round(seen.accepted * growth),
                 std::ceil(1.0 * seen.failures * count / ranking.size()),
                 promise.risk, level)) {
        return count;
      }
      if (seen.accepted > 0) level = 0;
    }
  }
  return std::nullopt;
}

}  // namespace reachmon::trainer
