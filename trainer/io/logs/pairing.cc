#include "trainer/io/logs/pairing.h"

#include <algorithm>
#include <cmath>

#include "runtime/src/formulas.h"

namespace reachmon::trainer {
namespace {

// As shares of the step: how far the pairs may be off on average, with and
// without their signs.
constexpr double kMaxBias = 0.05;
constexpr double kMaxMeanJitter = 0.15;

bool Neighbours(const RowTag& earlier, const RowTag& later) {
  return later.position - earlier.position == 1;
}

double MedianPeriod(const std::vector<RowTag>& tags, Index begin, Index end) {
  // Odd, so as not to fall in with a pattern of two.
  const Index stride = (end - begin) / 10'000 | 1;
  std::vector<double> periods;
  for (Index row = begin + 1; row < end; row += stride) {
    const double period = tags[row].time - tags[row - 1].time;
    if (period > 0 && Neighbours(tags[row - 1], tags[row])) {
      periods.push_back(period);
    }
  }
  if (periods.empty()) return 0;
  const auto middle =
      periods.begin() + static_cast<Index>(periods.size() - 1) / 2;
  std::nth_element(periods.begin(), middle, periods.end());
  return *middle;
}

// Little over half a period, so that a lost row's neighbour cannot stand in.
double Tolerance(double period, double step) {
  return std::clamp(0.55 * period, kMaxBias * step, CORE_JITTER * step);
}

// Pairs the rows of `run`: neighbours, with rising stamps.
void PairRun(const std::vector<RowTag>& tags, const std::vector<int32_t>& run,
             double step, double period, std::vector<int32_t>& partner,
             Timing& timing) {
  const double tolerance = Tolerance(period, step);
  const double gap = step * internal::Formulas::LongestPause(period / step);
  const auto time = [&](size_t i) { return tags[run[i]].time; };
  size_t last = 0;  // The last row before the next gap.
  size_t best = 0;
  for (size_t i = 0; i + 1 < run.size(); ++i) {
    last = std::max(last, i);
    while (last + 1 < run.size() && time(last + 1) - time(last) <= gap) ++last;
    const double due = time(i) + step;
    timing.tries += time(run.size() - 1) >= due - tolerance;
    if (last == i) {
      ++timing.gaps;
      continue;
    }
    best = std::max(best, i + 1);
    while (best < last && time(best + 1) - due < due - time(best)) ++best;
    const double error = time(best) - due;
    if (std::abs(error) <= tolerance) {
      partner[run[i]] = run[best];
      ++timing.pairs;
      timing.error += error;
      timing.absolute_error += std::abs(error);
    }
  }
}

}  // namespace

bool Timing::Gives(double step) const {
  constexpr int64_t kEnoughToJudge = 8;
  if (pairs < kEnoughToJudge) return pairs > 0 || tries < kEnoughToJudge;
  const double total = step * static_cast<double>(pairs);
  return std::abs(error) <= kMaxBias * total &&
         absolute_error <= kMaxMeanJitter * total;
}

void PairRows(const RowStore& store, Index begin, Index end,
              std::optional<double> step, std::vector<int32_t>& partner,
              Timing& timing) {
  const std::vector<RowTag>& tags = store.tags();
  if (!step) {
    for (Index row = begin + 1; row < end; ++row) {
      if (Neighbours(tags[row - 1], tags[row])) {
        partner[row - 1] = static_cast<int32_t>(row);
      }
    }
    return;
  }
  const double period = MedianPeriod(tags, begin, end);
  if (period > 0 && end - begin > timing.period_rows) {
    timing.period = period;
    timing.period_rows = end - begin;
  }
  const Dataset& rows = store.rows();
  std::vector<int32_t> run;
  const auto finish_run = [&] {
    PairRun(tags, run, *step, period, partner, timing);
    run.clear();
  };
  for (Index row = begin; row < end; ++row) {
    if (row > begin && !Neighbours(tags[row - 1], tags[row])) finish_run();
    if (row > begin && tags[row].time <= tags[row - 1].time) {
      ++timing.disordered;
      // A row that was merely written twice hides nothing.
      if (tags[row].time == tags[row - 1].time &&
          rows.state.row(row) == rows.state.row(row - 1) &&
          rows.input.row(row) == rows.input.row(row - 1)) {
        continue;
      }
      // Either stamp may be the wrong one, so neither row is used.
      if (!run.empty()) {
        run.pop_back();
        ++timing.disordered;
      }
      finish_run();
      continue;
    }
    run.push_back(static_cast<int32_t>(row));
  }
  finish_run();
}

}  // namespace reachmon::trainer
