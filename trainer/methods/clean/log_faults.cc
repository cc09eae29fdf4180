#include "trainer/methods/clean/log_faults.h"

#include <Eigen/Cholesky>
#include <algorithm>

#include "absl/strings/str_format.h"
#include "trainer/core/base/text.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/core/problem/coordinates.h"
#include "trainer/core/problem/frame.h"

namespace reachmon::trainer {
namespace {

// What least squares on the columns of `causes` leaves of `effects`.
Matrix LinearResiduals(const Matrix& causes, const Matrix& effects) {
  const Matrix z = Standardizer(causes)(causes);
  Matrix normal = Gram(z);
  normal.diagonal().array() += 1e-9 * static_cast<double>(z.rows());
  const Matrix centered = effects.rowwise() - effects.colwise().mean();
  return centered - Product(z, normal.llt().solve(Product(
                                   z, centered, Form::kFirstTransposed)));
}

Matrix ChangesAt(const schema::Problem& problem, const Dataset& data,
                 const std::vector<Index>& rows) {
  Matrix changes = data.next(rows, Eigen::all) - data.state(rows, Eigen::all);
  for (int j = 0; j < changes.cols(); ++j) {
    if (IsInRadians(problem, problem.state(j)))
      changes.col(j) = changes.col(j).unaryExpr(&WrapAngle);
  }
  return changes;
}

Matrix StatesAndInputs(const Dataset& data, const std::vector<Index>& rows) {
  Matrix both(rows.size(), data.state.cols() + data.input.cols());
  both.leftCols(data.state.cols()) = data.state(rows, Eigen::all);
  if (data.input.cols() > 0)
    both.rightCols(data.input.cols()) = data.input(rows, Eigen::all);
  return both;
}

// An input acts late if an earlier value explains the motion better than the
// present one.
void WarnOfLateInputs(const schema::Problem& problem, const Dataset& data,
                      Reporter& reporter) {
  constexpr Index kRows = 4'000;
  constexpr size_t kMostDelay = 12;
  constexpr double kLeastEvidence = 40;
  constexpr double kLeastGain = 0.02;
  const std::vector<int32_t> before = Predecessors(data);
  // For each delay, the rows that lie so far before the first list's.
  std::vector<std::vector<Index>> rows(kMostDelay + 1);
  Rng rng(0);
  for (const Index row : SampleIndices(data.size(), kRows, rng)) {
    std::vector<Index> past = {row};
    while (past.size() <= kMostDelay && before[past.back()] >= 0)
      past.push_back(before[past.back()]);
    for (size_t d = 0; past.size() > kMostDelay && d <= kMostDelay; ++d)
      rows[d].push_back(past[d]);
  }
  const Matrix present = StatesAndInputs(data, rows[0]);
  if (present.rows() < 20 * present.cols()) return;
  const Matrix changes = ChangesAt(problem, data, rows[0]);
  const Eigen::ArrayXd floor =
      1e-6 * changes.colwise().squaredNorm().transpose().array() + 1e-200;
  for (int i = 0; i < data.input.cols(); ++i) {
    Vector misfits(kMostDelay + 1);
    Matrix causes = present;
    for (size_t d = 0; d <= kMostDelay; ++d) {
      causes.col(data.state.cols() + i) = data.input(rows[d], i);
      misfits[static_cast<Index>(d)] = (LinearResiduals(causes, changes)
                                            .colwise()
                                            .squaredNorm()
                                            .transpose()
                                            .array() +
                                        floor)
                                           .log()
                                           .sum();
    }
    Index delay = 0;
    const double gain = misfits[0] - misfits.minCoeff(&delay);
    if (gain < std::max(kLeastGain,
                        kLeastEvidence / static_cast<double>(present.rows())))
      continue;
    reporter.Warn(absl::StrFormat(
        "the input \"%1$s\" seems to act with a delay of %2$d step%3$s, so "
        "answers for another policy than the logged one can be far too high; "
        "for each k from 1 to %2$d, add a state that is a `column` with the "
        "formula \"past(`%1$s`, k)\"",
        Printable(problem.input(i)), delay, delay == 1 ? "" : "s"));
  }
}

// A blow changes a velocity. A state whose change the others explain, as they
// do a position's, cannot jump and stay there unless its estimate does.
void WarnOfJumps(const schema::Problem& problem, const Dataset& data,
                 Reporter& reporter) {
  constexpr Index kRows = 100'000;
  constexpr double kJump = 6;  // Times the 99th percentile of the errors.
  constexpr double kMostUnexplained = 0.5;
  Rng rng(0);
  const std::vector<Index> rows = SampleRows(data, kRows, rng);
  const std::vector<int32_t> after = SuccessorsAmong(data, rows);
  const Matrix changes = ChangesAt(problem, data, rows);
  Matrix tamed = changes;
  for (auto column : tamed.colwise()) column = WithoutOutliers(column);
  const Matrix errors =
      LinearResiduals(StatesAndInputs(data, rows), tamed) + changes - tamed;
  for (int j = 0; j < changes.cols(); ++j) {
    const Vector sizes = errors.col(j).cwiseAbs();
    const double usual_change =
        Quantile((changes.col(j).array() - tamed.col(j).mean()).abs(), 0.9);
    if (!(Quantile(sizes, 0.9) < kMostUnexplained * usual_change)) continue;
    const double least =
        std::max(kJump * Quantile(sizes, 0.99), 2 * usual_change);
    std::vector<bool> returns(rows.size());
    std::vector<Index> jumps;
    for (Index i = 0; i < sizes.size(); ++i) {
      if (sizes[i] <= least || after[i] < 0 || returns[i]) continue;
      returns[after[i]] = sizes[after[i]] > sizes[i] / 2;
      if (!returns[after[i]]) jumps.push_back(i);
    }
    if (jumps.empty()) continue;
    // A log that is sampled faster than the step shows each in several rows.
    const double step = TimeOfStep(data);
    const auto count =
        std::unique(jumps.begin(), jumps.end(),
                    [&](Index a, Index b) {
                      return std::abs(data.time[rows[b]] - data.time[rows[a]]) <
                                 0.9 * step &&
                             b - a < after[a] - a;
                    }) -
        jumps.begin();
    reporter.Warn(absl::StrFormat(
        "\"%s\" makes %d jump%s that the motion does not explain (first by "
        "%.3g "
        "after %s), which will be learned as real. If an estimator's resets "
        "cause them, cut them out: add a `column` with the formula "
        "rate(COUNTER) of its reset counter, and bound that to 0 in log.keep",
        Printable(problem.state(j)), count, count == 1 ? "" : "s",
        changes(jumps[0], j), NameRow(data, rows[jumps[0]])));
  }
}

// A held signal changes at even intervals. One that is merely coarse does not.
void WarnOfHeldSignals(const schema::Problem& problem, const Dataset& data,
                       Reporter& reporter) {
  constexpr Index kLeastUpdates = 30;
  constexpr double kLeastSteps = 1.5;
  const double step = TimeOfStep(data);
  for (int j = 0; j < data.state.cols(); ++j) {
    std::vector<double> holds;
    for (const Episode& episode : data.episodes) {
      std::optional<double> since;
      for (Index row = episode.begin + 1; row < episode.end; ++row) {
        if (data.state(row, j) == data.state(row - 1, j)) continue;
        if (since) holds.push_back((data.time[row] - *since) / step);
        since = data.time[row];
      }
    }
    const Vector steps =
        Vector::Map(holds.data(), static_cast<Index>(holds.size()));
    if (steps.size() < kLeastUpdates) continue;
    const double usual = Quantile(steps, 0.5);
    const double spread = Quantile(steps, 0.85) - Quantile(steps, 0.15);
    if (usual < kLeastSteps || spread > 0.55 * usual ||
        !FewValues({&data.state}, j, kLeastUpdates / 3).empty())
      continue;
    reporter.Warn(absl::StrFormat(
        "\"%s\" is held for about %.3g steps at a time, so it seems to stand "
        "still and then to jump; log it faster, or make log.step_seconds that "
        "many times as long",
        Printable(problem.state(j)), usual));
  }
}

// A window sees one state in each step. A faster log shows what lies between,
// and otherwise the straight line from one state to the next stands for it.
void WarnOfViolationsBetweenSteps(const schema::Problem& problem,
                                  const Dataset& data, const Goal& goal,
                                  Reporter& reporter) {
  constexpr int kLooks = 8;
  constexpr double kLeastShare = 0.1;
  const auto is_safe = [&](const auto& state) {
    const Goal::Standing standing = goal.Judge(0, state.data());
    return standing.open || standing.success;
  };
  Index seen = 0;
  Index missed = 0;
  Index first = 0;
  RowVector between;
  for (Index row = data.episodes[0].begin; row < data.size(); ++row) {
    if (!is_safe(data.state.row(row))) continue;
    if (!is_safe(data.next.row(row))) {
      ++seen;
      continue;
    }
    bool hides = false;
    for (Index at = row + 1; at < data.successor[row] && !hides; ++at)
      hides = !is_safe(data.state.row(at));
    for (int k = 1; k < kLooks && !hides && problem.angle().empty() &&
                    data.successor[row] == row + 1;
         ++k) {
      between = (data.state.row(row) * (kLooks - k) + data.next.row(row) * k) /
                kLooks;
      hides = !is_safe(between);
    }
    if (hides && missed++ == 0) first = row;
  }
  if (static_cast<double>(missed) <=
      kLeastShare * static_cast<double>(seen + missed))
    return;
  reporter.Warn(absl::StrFormat(
      "%.0f%% of the violations fall between two steps (first after %s), where "
      "the model does not see them, so its answers are too high; shorten "
      "log.step_seconds, or tighten the safe set",
      100.0 * static_cast<double>(missed) / static_cast<double>(seen + missed),
      NameRow(data, first)));
}

}  // namespace

void WarnOfLogFaults(const schema::Model& model, const Dataset& data,
                     Reporter& reporter) {
  if (TimeOfStep(data) == 0) return;
  const schema::Problem& problem = model.problem();
  if (problem.has_policy()) WarnOfLateInputs(problem, data, reporter);
  WarnOfJumps(problem, data, reporter);
  WarnOfHeldSignals(problem, data, reporter);
  if (problem.has_frame()) return;
  const Goal goal(model);
  if (!goal.changes_with_step())
    WarnOfViolationsBetweenSteps(problem, data, goal, reporter);
}

}  // namespace reachmon::trainer
