#include "trainer/assess/validation/fenced_logs.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/base/usage_error.h"
#include "trainer/core/fence/drawn_fence.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/io/text/text_stream.h"

namespace reachmon::trainer {
namespace {

constexpr int kAddedColumns = 3;

// Where the passes of some flights can begin.
struct PassStarts {
  PassStarts(const Dataset& flights, int horizon) {
    constexpr int kHorizonsInPass = 5;
    std::vector<int> ahead(flights.size(), 1);
    for (Index row = flights.size() - 1; row >= 0; --row) {
      if (flights.successor[row] >= 0)
        ahead[row] += ahead[flights.successor[row]];
    }
    // No longer than about half of the logged time has room for.
    const double usual = Quantile(
        Eigen::VectorXi::Map(ahead.data(), flights.size()).cast<double>(),
        0.75);
    const int longest = *std::max_element(ahead.begin(), ahead.end());
    steps = std::clamp(static_cast<int>(usual), std::min(horizon, longest),
                       kHorizonsInPass * horizon);
    for (int e = 0; e < static_cast<int>(flights.episodes.size()); ++e) {
      const Episode& episode = flights.episodes[e];
      std::vector<Index> own;
      for (Index row = episode.begin; row < episode.end; ++row) {
        if (episode.group == e && ahead[row] >= steps) own.push_back(row);
      }
      if (!own.empty()) rows.emplace_back(e, std::move(own));
    }
  }

  int steps;
  // For each flight that has any, and copies no other: its index, and the rows.
  std::vector<std::pair<int, std::vector<Index>>> rows;
};

// A few times as far as the vehicle goes within the horizon, to two digits.
double UsualFenceSize(const HostFrame& frame, const Dataset& flights,
                      int horizon) {
  constexpr double kReaches = 6;
  Rng rng(0);
  const std::vector<Index> rows = SampleIndices(flights.size(), 4096, rng);
  Vector reaches(rows.size());
  for (Index i = 0; i < reaches.size(); ++i) {
    Index last = rows[i];
    for (int step = 1; step < horizon && flights.successor[last] >= 0; ++step)
      last = flights.successor[last];
    const Pair way =
        frame.BearingOf(flights.state.row(rows[i]).data())
            .OffsetTo(frame.PositionOf(flights.next.row(last).data()));
    reaches[i] = std::hypot(way[0], way[1]);
  }
  const double size = std::max(kReaches * Quantile(reaches, 0.75), 0.1);
  const double unit = std::pow(10, std::floor(std::log10(size)) - 1);
  return unit * std::round(size / unit);
}

absl::StatusOr<HostFence> DrawFenceRound(const HostModel& model,
                                         const double* state, double size,
                                         Rng& rng) {
  constexpr int kMostDraws = 100;
  const Bearing vehicle = HostFrame(model).BearingOf(state);
  absl::StatusOr<HostFence> fence;
  for (int draw = 0; draw < kMostDraws; ++draw) {
    fence = HostFence::Make(DrawFence(vehicle, size, rng), model.proto(), {},
                            "a drawn fence");
    if (fence.ok() && fence->ClearanceAt(vehicle.position, 0, 0) > 0) break;
  }
  return fence;
}

}  // namespace

absl::Status FenceChoice::Validate(const schema::Model& model) const {
  const bool draws = count || size || seed;
  if (given != nullptr && draws)
    return UsageError(
        "option `fences`, option `fence_size` and option `seed` are for drawn "
        "fences, not for option `fence`");
  return draws ? CheckTakesFence(model, /*has_fence=*/true) : absl::OkStatus();
}

absl::StatusOr<FencedLogs> FencedLogs::Make(const HostModel& model,
                                            const Dataset& flights,
                                            const FenceChoice& choice,
                                            bool as_trials) {
  if (flights.episodes.empty() || flights.episodes[0].begin > 0)
    return Invalid(
        "a model with a `frame` is judged on logs, not on a table of single "
        "transitions");
  FencedLogs logs(model, choice.given);
  if (choice.given != nullptr) {
    logs.UseGiven(model, flights);
  } else {
    RETURN_IF_ERROR(logs.Draw(model, flights, choice, as_trials));
  }
  return logs;
}

void FencedLogs::Extend(const HostFrame& frame, size_t fence, double age,
                        double* state) const {
  state[states_ + 1] = static_cast<double>(fence);
  state[states_ + 2] = age;
  const Pair position = frame.PositionOf(state);
  const double height = frame.HeightOf(state);
  state[states_] = std::isfinite(position[0] + position[1] + height)
                       ? FenceOf(state).ClearanceAt(position, height, age)
                       : NAN;
}

void FencedLogs::UseGiven(const HostModel& model, const Dataset& flights) {
  const HostFrame frame(model);
  const double step = TimePerStep(model.proto().problem());
  data_ = flights;
  data_.state.conservativeResize(Eigen::NoChange, states_ + kAddedColumns);
  data_.next.conservativeResize(Eigen::NoChange, states_ + kAddedColumns);
  ParallelRanges(data_.size(), 1024, [&](Index begin, Index end) {
    for (Index row = begin; row < end; ++row) {
      Extend(frame, 0, data_.time[row], data_.state.row(row).data());
      Extend(frame, 0, data_.time[row] + step, data_.next.row(row).data());
    }
  });
  for (Episode& episode : data_.episodes) {
    for (Stray& stray : episode.strays) {
      stray.state.resize(states_ + kAddedColumns);
      Extend(frame, 0, stray.time, stray.state.data());
    }
  }
  flight_of_.resize(data_.episodes.size());
  std::iota(flight_of_.begin(), flight_of_.end(), 0);
  covers_ = absl::StrFormat("new flights like these %d, in the one fence of %s",
                            data_.episodes.size(),
                            ToUtf8(WithoutFolder(given_->name())));
}

absl::Status FencedLogs::Draw(const HostModel& model, const Dataset& flights,
                              const FenceChoice& choice, bool as_trials) {
  constexpr int kUsualCount = 3'000;
  constexpr int kUsualRows = 250'000;
  constexpr Index kMostNumbers = 30'000'000;
  const HostFrame frame(model);
  PassStarts starts(flights, model.monitor().horizon());
  if (starts.rows.empty())
    return Invalid("no flight is long enough to draw a fence over");
  const int count =
      choice.count.value_or(std::min(kUsualCount, kUsualRows / starts.steps));
  const Index width = states_ + kAddedColumns;
  if (Index{count} * starts.steps * width > kMostNumbers)
    return UsageError(absl::StrCat("option `fences` can be at most ",
                                   kMostNumbers / starts.steps / width,
                                   " here"));
  const double size =
      choice.size ? *choice.size
                  : UsualFenceSize(frame, flights, model.monitor().horizon());
  const double step = TimePerStep(model.proto().problem());
  const auto flight_count = static_cast<int>(starts.rows.size());
  Rng rng(choice.seed.value_or(1));
  std::shuffle(starts.rows.begin(), starts.rows.end(), rng);
  data_.state.resize(Index{count} * starts.steps, width);
  data_.next.resize(data_.size(), width);
  data_.input.resize(data_.size(), 0);
  data_.signals.resize(data_.size(), flights.signals.cols());
  for (int pass = 0; pass < count; ++pass) {
    // Trials that share flights are independent only if each draws its own.
    const bool shared = as_trials && count > flight_count;
    const auto& [flight, rows] =
        starts.rows[shared ? rng.Below(flight_count) : pass % flight_count];
    Index row = rows[rng.Below(static_cast<Index>(rows.size()))];
    ASSIGN_OR_RETURN(
        HostFence fence,
        DrawFenceRound(model, flights.state.row(row).data(), size, rng));
    drawn_.push_back(std::move(fence));
    const Index begin = Index{pass} * starts.steps;
    data_.episodes.push_back(
        {absl::StrFormat("%s from %.6g", flights.episodes[flight].name,
                         flights.time[row]),
         begin, begin + starts.steps, as_trials ? pass : pass % flight_count});
    flight_of_.push_back(flight);
    for (int k = 0; k < starts.steps; ++k, row = flights.successor[row]) {
      data_.state.row(begin + k).head(states_) = flights.state.row(row);
      data_.next.row(begin + k).head(states_) = flights.next.row(row);
      if (flights.signals.size() > 0)
        data_.signals.row(begin + k) = flights.signals.row(row);
      Extend(frame, pass, 0, data_.state.row(begin + k).data());
      Extend(frame, pass, 0, data_.next.row(begin + k).data());
      data_.successor.push_back(
          k + 1 < starts.steps ? static_cast<int32_t>(begin + k + 1) : -1);
      data_.time.push_back(k * step);
    }
  }
  covers_ = absl::StrFormat(
      "a pass of %d steps from a random moment of %s, in a random fence %g m "
      "across that has no heights and that the pilot does not react to",
      starts.steps,
      count > flight_count
          ? absl::StrFormat("these same %d flights (not of new ones)",
                            flight_count)
          : absl::StrFormat("a new flight like these %d", flight_count),
      size);
  return absl::OkStatus();
}

schema::Model FencedLogs::AsSafeSet(const HostModel& model) const {
  schema::Model sets;
  sets.set_kind(schema::STAY_SAFE);
  sets.set_horizon(model.proto().horizon());
  sets.set_states(states_ + kAddedColumns);
  schema::Cell::Interval& clear =
      *sets.add_safe()->mutable_base()->add_intervals();
  clear.set_index(states_);
  clear.set_stride(1);
  clear.set_count(1);
  clear.set_max(HUGE_VAL);
  return sets;
}

}  // namespace reachmon::trainer
