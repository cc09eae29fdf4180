#include "trainer/methods/clean/glitches.h"

#include <algorithm>
#include <set>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "trainer/core/base/text.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/outcomes/goal.h"

namespace reachmon::trainer {
namespace {

// A gap is this many times the range of all the values inside it.
constexpr double kGap = 5;
// Of a column's values, at each end.
constexpr double kMostWild = 0.05;
// Among fewer distinct values, a far one is just another level.
constexpr size_t kLeastLevels = 9;
constexpr int kLongestGlitch = 10;
// A log resumes if it moves by at most this many large changes, for one step.
constexpr double kResumingChanges = 4;
constexpr Index kColumnSample = 20'000;

// The values of a column that are not wild.
struct Range {
  bool Holds(double value) const { return value >= low && value <= high; }

  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  double large_change = 0;  // In one step.
};

// Grows the middle of the values outwards, until it meets a gap at both ends.
Range FindRange(const Matrix& first, const Matrix& second, Index column) {
  if (first.rows() == 0) return {};
  Rng rng(0);
  const std::vector<Index> rows =
      SampleIndices(first.rows(), kColumnSample, rng);
  const Vector sample = first(rows, column);
  double low = Quantile(sample, kMostWild);
  double high = Quantile(sample, 1 - kMostWild);
  std::set<double> levels;
  for (Index i = 0; i < sample.size() && levels.size() < kLeastLevels; ++i) {
    if (sample[i] >= low && sample[i] <= high) levels.insert(sample[i]);
  }
  if (levels.size() < kLeastLevels) return {};
  for (double range = 0; range < high - low;) {
    range = high - low;
    const Range wider = {low - kGap * range, high + kGap * range};
    for (const Matrix* part : {&first, &second}) {
      for (const double value : part->col(column)) {
        if (!wider.Holds(value)) continue;
        low = std::min(low, value);
        high = std::max(high, value);
      }
    }
  }
  return {low - kGap * (high - low), high + kGap * (high - low),
          Quantile((second(rows, column) - sample).cwiseAbs(), 0.9)};
}

// The first column with a wild value, or -1.
int Wild(const std::vector<Range>& ranges, const Matrix& values, Index row) {
  for (int j = 0; j < static_cast<int>(ranges.size()); ++j) {
    if (!ranges[j].Holds(values(row, j))) return j;
  }
  return -1;
}

// The ends of the integer and float types, and runs of nines.
bool IsMarker(double value) {
  value = std::abs(value);
  const auto is_power = [](double number, double base) {
    return std::abs(number / std::pow(base, std::round(std::log(number) /
                                                       std::log(base))) -
                    1) < 1e-7;
  };
  for (const double step : {0.0, 1.0}) {
    if (value >= 127 && is_power(value + step, 2)) return true;
  }
  for (const double step : {1.0, 0.1, 0.01}) {
    if (value >= 99 && is_power(value + step, 10)) return true;
  }
  return false;
}

class Screen {
 public:
  enum Finding { kOrdinary, kGlitch, kCrash };

  Screen(const schema::Model& model, const Dataset& data)
      : problem_(model.problem()), goal_(model) {
    for (Index j = 0; j < data.state.cols(); ++j)
      states_.push_back(FindRange(data.state, data.next, j));
    for (Index j = 0; j < data.input.cols(); ++j)
      inputs_.push_back(FindRange(data.input, data.input, j));
  }

  Finding Judge(const Dataset& data, Index row) const {
    if (Wild(states_, data.state, row) >= 0 ||
        Wild(inputs_, data.input, row) >= 0)
      return kGlitch;
    const Index column = Wild(states_, data.next, row);
    if (column < 0) return kOrdinary;
    const bool logged = !data.episodes.empty() && row >= data.episodes[0].begin;
    const bool marker = IsMarker(data.next(row, column));
    if (!logged) return marker ? kGlitch : kCrash;
    const Goal::Standing standing =
        goal_.Judge(goal_.horizon(), data.next.row(row).data());
    return (marker || standing.open || standing.success) && Resumes(data, row)
               ? kGlitch
               : kCrash;
  }

  // Leaves a crash where it is if the sets would judge it differently.
  void MoveIn(Eigen::Ref<RowVector> next) const {
    RowVector moved = next;
    for (Index j = 0; j < next.size(); ++j)
      moved[j] = std::clamp(next[j], states_[j].low, states_[j].high);
    const Goal::Standing before = goal_.Judge(goal_.horizon(), next.data());
    const Goal::Standing after = goal_.Judge(goal_.horizon(), moved.data());
    if (before.open == after.open && before.success == after.success)
      next = moved;
  }

  // Empty where the next row of a log will name the value.
  std::string Describe(const Dataset& data, Index row, Finding finding) const {
    const auto text = [&](const std::string& name, double value,
                          const char* when) {
      return absl::StrFormat("%s (\"%s\" %s %g)", NameRow(data, row),
                             Printable(name), when, value);
    };
    if (const int j = Wild(states_, data.state, row); j >= 0)
      return text(problem_.state(j), data.state(row, j), "is");
    if (const int j = Wild(inputs_, data.input, row); j >= 0)
      return text(problem_.input(j), data.input(row, j), "is");
    if (finding == kGlitch && !data.episodes.empty() &&
        data.successor[row] >= 0)
      return "";
    const int j = Wild(states_, data.next, row);
    return text(problem_.state(j), data.next(row, j), "goes to");
  }

 private:
  // Whether the log soon comes back to about where it was at `row`.
  bool Resumes(const Dataset& data, Index row) const {
    Index last = data.successor[row];
    int steps = 2;
    for (; last >= 0 && Wild(states_, data.next, last) >= 0;
         last = data.successor[last]) {
      if (++steps > kLongestGlitch + 1) return false;
    }
    for (size_t j = 0; last >= 0 && j < states_.size(); ++j) {
      const Range& range = states_[j];
      const auto column = static_cast<Index>(j);
      if (range.large_change > 0 &&
          std::abs(data.next(last, column) - data.state(row, column)) >
              kResumingChanges * std::sqrt(steps) * range.large_change)
        return false;
    }
    return last >= 0;
  }

  const schema::Problem& problem_;
  Goal goal_;
  std::vector<Range> states_;
  std::vector<Range> inputs_;
};

Dataset Screened(const Screen& screen, const Dataset& data) {
  std::vector<Index> kept;
  std::vector<Index> crashes;
  for (Index row = 0; row < data.size(); ++row) {
    const Screen::Finding finding = screen.Judge(data, row);
    if (finding == Screen::kCrash)
      crashes.push_back(static_cast<Index>(kept.size()));
    if (finding != Screen::kGlitch) kept.push_back(row);
  }
  Dataset screened = Subset(data, kept);
  for (const Index row : crashes) screen.MoveIn(screened.next.row(row));
  if (screened.rare) {
    auto rare = std::make_shared<RareTransitions>(*screened.rare);
    rare->transitions = Screened(screen, rare->transitions);
    screened.rare = std::move(rare);
  }
  return screened;
}

struct Tally {
  std::string Text() const {
    return absl::StrCat(absl::StrJoin(named, ", "),
                        more > 0 ? absl::StrCat(" and ", more, " more") : "");
  }

  Index transitions = 0;
  std::vector<std::string> named;
  Index more = 0;
};

}  // namespace

std::optional<Dataset> WithoutGlitches(const schema::Model& model,
                                       const Dataset& data,
                                       Reporter& reporter) {
  constexpr size_t kMostNamed = 5;
  const Screen screen(model, data);
  Tally glitches;
  Tally crashes;
  const std::vector<int32_t> before = Predecessors(data);
  std::vector<bool> after_crash(data.size());
  for (const Dataset* part :
       {&data, data.rare ? &data.rare->transitions : nullptr}) {
    for (Index row = 0; part != nullptr && row < part->size(); ++row) {
      const Screen::Finding finding = screen.Judge(*part, row);
      if (finding == Screen::kOrdinary) continue;
      // The way back from a crash is left out too, but is no glitch.
      if (part == &data && before[row] >= 0 &&
          (after_crash[before[row]] ||
           screen.Judge(data, before[row]) == Screen::kCrash)) {
        after_crash[row] = true;
        continue;
      }
      Tally& tally = finding == Screen::kGlitch ? glitches : crashes;
      ++tally.transitions;
      std::string name = screen.Describe(*part, row, finding);
      if (name.empty()) continue;
      if (tally.named.size() < kMostNamed) {
        tally.named.push_back(std::move(name));
      } else {
        ++tally.more;
      }
    }
  }
  if (glitches.transitions > 0) {
    reporter.Warn(absl::StrFormat(
        "left out %d of the transitions as glitches, with a value far beyond "
        "all others: %s; if such values are real, record the way to them too",
        glitches.transitions, glitches.Text()));
  }
  if (crashes.transitions > 0) {
    reporter.Warn(
        absl::StrFormat("kept %d of the transitions that end far beyond all "
                        "others, since they may be real crashes: %s; "
                        "if they are glitches, leave those cells empty, or "
                        "bound the column in log.keep",
                        crashes.transitions, crashes.Text()));
  }
  if (glitches.transitions + crashes.transitions == 0) return std::nullopt;
  return Screened(screen, data);
}

std::vector<Index> TameRows(const Matrix& values) {
  std::vector<Range> ranges;
  ranges.reserve(values.cols());
  for (Index j = 0; j < values.cols(); ++j)
    ranges.push_back(FindRange(values, values, j));
  std::vector<Index> rows;
  for (Index row = 0; row < values.rows(); ++row) {
    if (Wild(ranges, values, row) < 0) rows.push_back(row);
  }
  return rows;
}

}  // namespace reachmon::trainer
