#include "trainer/assess/validation/rules.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_format.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/nan.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

// Straight ahead is looked at this often in each horizon, for two of them.
constexpr int kLooks = 10;

// One window, as the rules see it.
struct RuleWindow {
  // The least clearance on the way to so many horizons ahead.
  double LeastUntil(double horizons) const {
    const double place =
        std::clamp(horizons * kLooks, 0.0, 2.0 * kLooks - 1e-9);
    const auto before = static_cast<size_t>(place);
    return least[before] +
           (place - before) * (least[before + 1] - least[before]);
  }

  bool crosses = false;
  float probability = 0;  // Or -1 where it is not to be trusted.
  double own = 0;         // By the user's rule.
  double speed = 0;       // In metres per second.
  std::array<float, 2 * kLooks + 1> least = {};
};

// The seconds for which the velocity holds over a step. Without a step in the
// problem, the logs show it.
double SecondsOfStep(const Evidence& evidence) {
  const double stated = evidence.problem().log().step_seconds();
  if (stated > 0) return stated;
  const HostFrame frame(evidence.model());
  double ahead = 0;
  double square = 0;
  for (Index row = 0; row < evidence.data().size(); ++row) {
    const double* state = evidence.data().state.row(row).data();
    const Pair step = frame.BearingOf(state).OffsetTo(
        frame.PositionOf(evidence.data().next.row(row).data()));
    const Pair velocity = frame.VelocityOf(state);
    ahead += step[0] * velocity[0] + step[1] * velocity[1];
    square += velocity[0] * velocity[0] + velocity[1] * velocity[1];
  }
  return ahead > 0 ? ahead / square : 1;
}

void LookAhead(const Evidence& evidence, const double* state, double seconds,
               RuleWindow& window) {
  const HostFrame frame(evidence.model());
  const FencedLogs& fences = *evidence.fences();
  const Bearing vehicle = frame.BearingOf(state);
  const Pair velocity = frame.VelocityOf(state);
  window.speed = std::hypot(velocity[0], velocity[1]);
  window.least[0] = static_cast<float>(fences.ClearanceOf(state));
  for (size_t k = 1; k < window.least.size(); ++k) {
    const double time = seconds * k / kLooks;
    window.least[k] = std::min(
        window.least[k - 1],
        fences.FenceOf(state).ClearanceAt(
            vehicle.PositionAt({time * velocity[0], time * velocity[1]}),
            frame.HeightOf(state), fences.AgeOf(state) + time));
  }
}

// A higher `score` is safer.
template <typename Score>
std::vector<double> QuietShares(const std::vector<RuleWindow>& windows,
                                const Score& score) {
  std::vector<double> crossing;
  std::vector<double> safe;
  for (const RuleWindow& window : windows)
    (window.crosses ? crossing : safe).push_back(score(window));
  std::sort(crossing.begin(), crossing.end(), std::greater<>());
  std::vector<double> shares(std::size(kMissedShares), kNan);
  for (size_t i = 0; i < shares.size() && !crossing.empty() && !safe.empty();
       ++i) {
    const double alarming =
        crossing[static_cast<size_t>(kMissedShares[i] * crossing.size())];
    shares[i] = std::count_if(safe.begin(), safe.end(),
                              [&](double value) { return value > alarming; }) /
                static_cast<double>(safe.size());
  }
  return shares;
}

// It is tuned on the very windows that it is scored on, which favours it.
AlarmRule TuneStoppingRule(const std::vector<RuleWindow>& windows,
                           double seconds) {
  double usual_speed = 1e-9;
  for (const RuleWindow& window : windows)
    usual_speed += window.speed / windows.size();
  AlarmRule best = {"stopping_rule", "", {}};
  // In horizons: the delay, and the time to stop from the usual speed.
  for (const double delay : {0.0, 0.2, 0.4, 0.6, 0.8, 1.0, 1.2}) {
    for (const double braking : {0.02, 0.25, 0.5, 1.0, 1.5, 2.0}) {
      std::vector<double> quiet =
          QuietShares(windows, [&](const RuleWindow& window) {
            return window.LeastUntil(delay +
                                     braking * window.speed / usual_speed / 2);
          });
      if (!best.quiet.empty() && !(quiet[0] > best.quiet[0])) continue;
      best.quiet = std::move(quiet);
      best.description = absl::StrFormat(
          "The least clearance on the way to a stop, after %.2g s and at %.2g "
          "m/s\u00B2",
          delay * seconds, usual_speed / (braking * seconds));
    }
  }
  return best;
}

std::vector<AlarmRule> FenceRules(const std::vector<RuleWindow>& windows,
                                  double seconds) {
  constexpr double kGravity = 9.81;
  return {
      {"constant_velocity",
       "The least clearance at constant velocity, within the horizon",
       QuietShares(
           windows,
           [](const RuleWindow& window) { return window.LeastUntil(1); })},
      TuneStoppingRule(windows, seconds),
      {"sora",
       "The clearance less SORA's buffer for a multicopter, 7 m + v (1 s) + "
       "v\u00B2 / 2g",
       QuietShares(windows, [](const RuleWindow& window) {
         return window.least[0] -
                (7 + window.speed +
                 window.speed * window.speed / (2 * kGravity));
       })}};
}

}  // namespace

Quantities RuleComparison::AsQuantities(bool known) const {
  constexpr int kDigits = 4;
  Quantities quantities;
  for (const AlarmRule& rule : rules)
    quantities.emplace_back("quiet_" + rule.column,
                            known ? rule.quiet[0] : kNan, kDigits);
  quantities.emplace_back("crossing_at_99", known ? crossing_at_99 : kNan,
                          kDigits);
  return quantities;
}

RuleComparison CompareRules(const Evidence& evidence, int steps,
                            const UserRule& own) {
  constexpr Index kMostRows = 300'000;
  const bool fenced = evidence.fences() != nullptr;
  const double seconds = fenced ? steps * SecondsOfStep(evidence) : 0;
  Rng rng(1);
  std::vector<Index> rows =
      SampleIndices(evidence.data().size(), kMostRows, rng);
  rows.erase(std::remove_if(
                 rows.begin(), rows.end(),
                 [&](Index row) { return !IsScored(evidence.At(row, steps)); }),
             rows.end());
  std::vector<RuleWindow> windows(rows.size());
  ParallelRanges(rows.size(), 1024, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const double* state = evidence.data().state.row(rows[i]).data();
      const Estimate estimate = evidence.Evaluate(state, steps);
      RuleWindow& window = windows[i];
      window.crosses = evidence.At(rows[i], steps) != Outcome::kSuccess;
      window.probability = estimate.AtLeast(0) ? estimate.probability : -1;
      if (fenced) LookAhead(evidence, state, seconds, window);
      window.own = own.At(evidence.data(), rows[i], window.least[0]);
    }
  });
  RuleComparison result;
  result.rules = {
      {"model", "The model", QuietShares(windows, [](const RuleWindow& window) {
         return window.probability;
       })}};
  if (fenced) {
    for (AlarmRule& rule : FenceRules(windows, seconds))
      result.rules.push_back(std::move(rule));
  }
  if (!own.text().empty()) {
    result.rules.push_back({"rule", "Your rule, " + own.text(),
                            QuietShares(windows, [](const RuleWindow& window) {
                              return window.own;
                            })});
  }
  double accepted = 0;
  for (const RuleWindow& window : windows) {
    result.crossing_windows += window.crosses ? 1 : 0;
    if (window.probability < 0.99F) continue;
    ++accepted;
    result.crossing_at_99 += window.crosses ? 1 : 0;
  }
  result.crossing_at_99 /= std::max(accepted, 1.0);
  return result;
}

}  // namespace reachmon::trainer
