#include "trainer/assess/report/map.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/plot/canvas.h"
#include "trainer/assess/report/chart.h"
#include "trainer/assess/report/html.h"
#include "trainer/assess/report/slice.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::trainer {
namespace {

constexpr int kSidePixels = 380;
constexpr int kSliceCells = 190;
constexpr int kLoggedCells = 38;
constexpr int kMostHeldNames = 24;
constexpr Color kUnsafeGrey = {208, 208, 208};  // As the style "unsafe".

// Light and dark stripes, which show on any colour.
constexpr char kHatch[] = R"svg(<svg width="0" height="0" aria-hidden="true"
style="position: absolute"><pattern id="hatch" width="7" height="7"
patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><path d="M0 0h7v7H0z"
fill="#fff" opacity=".45"/><path d="M1 0v7" stroke="#444"/></pattern></svg>
)svg";

// Cells of the slice, row by row from the bottom left.
using Mask = std::vector<bool>;

struct Cells {
  std::vector<Estimate> estimates;
  Mask unsafe;
  Mask target;
  Mask unsupported;
};

double Along(const Axis& axis, double cell) {
  return axis.low + (axis.high - axis.low) * cell / kSliceCells;
}

Point Corner(const Slice& slice, int column, int row) {
  return {Along(slice.x, column), Along(slice.y, row)};
}

Cells EvaluateSlice(const Evidence& evidence, const Slice& slice, int steps) {
  Cells cells;
  Matrix states = slice.anchor.replicate(kSliceCells, 1);
  const auto rows = absl::MakeConstSpan(states.data(), states.size());
  for (int column = 0; column < kSliceCells; ++column) {
    states(column, slice.x_state) = Along(slice.x, column + 0.5);
  }
  const Goal& goal = evidence.goal();
  for (int row = 0; row < kSliceCells; ++row) {
    const double y = Along(slice.y, row + 0.5);
    int steps_left = steps;
    if (slice.y_state == Slice::kStepsLeft) {
      steps_left = static_cast<int>(std::lround(y));
    } else {
      states.col(slice.y_state).setConstant(y);
    }
    const std::vector<Estimate> now =
        evidence.model().Evaluate(rows, steps_left);
    // A terminal target shows only when no step is left.
    const std::vector<Estimate> last =
        goal.success_lasts() ? now : evidence.model().Evaluate(rows, 0);
    for (int column = 0; column < kSliceCells; ++column) {
      cells.estimates.push_back(now[column]);
      cells.unsafe.push_back(now[column].status == Status::kUnsafe);
      cells.unsupported.push_back(now[column].status == Status::kOutOfSupport);
      cells.target.push_back(goal.has_target() &&
                             last[column].status == Status::kReached);
    }
  }
  return cells;
}

// Calls found(begin, end) for each longest run of cells at which `holds`.
template <typename Holds, typename Found>
void ForRuns(const Holds& holds, const Found& found) {
  for (int begin = 0; begin < kSliceCells; ++begin) {
    int end = begin;
    while (end < kSliceCells && holds(end)) ++end;
    if (end > begin) found(begin, end);
    begin = end;
  }
}

std::vector<std::pair<Point, Point>> Area(const Slice& slice,
                                          const Mask& mask) {
  std::vector<std::pair<Point, Point>> boxes;
  for (int row = 0; row < kSliceCells; ++row) {
    ForRuns([&](int column) { return mask[row * kSliceCells + column]; },
            [&](int begin, int end) {
              boxes.emplace_back(Corner(slice, begin, row),
                                 Corner(slice, end, row + 1));
            });
  }
  return boxes;
}

std::vector<std::vector<Point>> Outline(const Slice& slice, const Mask& mask) {
  const auto at = [&](int column, int row) {
    return mask[row * kSliceCells + column];
  };
  std::vector<std::vector<Point>> lines;
  for (int i = 1; i < kSliceCells; ++i) {
    ForRuns([&](int j) { return at(j, i - 1) != at(j, i); },
            [&](int begin, int end) {
              lines.push_back({Corner(slice, begin, i), Corner(slice, end, i)});
            });
    ForRuns([&](int j) { return at(i - 1, j) != at(i, j); },
            [&](int begin, int end) {
              lines.push_back({Corner(slice, i, begin), Corner(slice, i, end)});
            });
  }
  return lines;
}

absl::StatusOr<Chart> ColoredChart(const Slice& slice, const Canvas& cells,
                                   absl::string_view label) {
  constexpr int kShades = 128;
  Canvas bar(1, kShades);
  for (int i = 0; i < kShades; ++i) {
    bar.Fill(0, i, 1, 1, Viridis(1 - i / (kShades - 1.0)));
  }
  ASSIGN_OR_RETURN(const std::string cells_png, cells.Png());
  ASSIGN_OR_RETURN(const std::string bar_png, bar.Png());
  Chart chart(kSidePixels, kSidePixels, slice.x, slice.y);
  if (slice.y_state == Slice::kStepsLeft) chart.CountOnY();
  chart.Image(cells_png);
  chart.ColorBar(bar_png, label);
  return chart;
}

void DrawSets(const Slice& slice, const Cells& cells, Chart& chart) {
  const auto safe = Outline(slice, cells.unsafe);
  const auto target = Outline(slice, cells.target);
  chart.Lines(target, "halo");
  chart.Lines(safe, "safe-edge");
  chart.Lines(target, "target-edge");
}

absl::StatusOr<std::string> SliceFigure(const Slice& slice,
                                        const Cells& cells) {
  Canvas canvas(kSliceCells, kSliceCells);
  for (int i = 0; i < kSliceCells * kSliceCells; ++i) {
    canvas.Fill(i % kSliceCells, kSliceCells - 1 - i / kSliceCells, 1, 1,
                cells.unsafe[i] ? kUnsafeGrey
                                : Viridis(cells.estimates[i].probability));
  }
  ASSIGN_OR_RETURN(Chart chart, ColoredChart(slice, canvas, "probability"));
  chart.Boxes(Area(slice, cells.unsupported), "hatched");
  chart.Lines(Outline(slice, cells.unsupported), "support-edge");
  DrawSets(slice, cells, chart);
  return chart.Figure("The monitor's answer at each point");
}

// States that move together, as a position does with its setpoint, leave little
// of any one slice in support. This view covers all that was flown.
absl::StatusOr<std::string> LoggedFigure(const Evidence& evidence, int steps,
                                         const Slice& slice,
                                         const Cells& cells) {
  const std::vector<Estimate> estimates = evidence.model().Evaluate(
      absl::MakeConstSpan(slice.logged.data(), slice.logged.size()), steps);
  const auto cell = [](const Axis& axis, double value) {
    return std::floor(kLoggedCells * (value - axis.low) /
                      (axis.high - axis.low));
  };
  Matrix sums = Matrix::Zero(kLoggedCells, kLoggedCells);
  Matrix counts = sums;
  for (Index i = 0; i < slice.logged.rows(); ++i) {
    const double x = cell(slice.x, slice.logged(i, slice.x_state));
    const double y = cell(slice.y, slice.logged(i, slice.y_state));
    if (!(std::min(x, y) >= 0 && std::max(x, y) < kLoggedCells)) continue;
    sums(std::lround(x), std::lround(y)) += estimates[i].probability;
    counts(std::lround(x), std::lround(y)) += 1;
  }
  Canvas canvas(kLoggedCells, kLoggedCells);
  for (int x = 0; x < kLoggedCells; ++x) {
    for (int y = 0; y < kLoggedCells; ++y) {
      if (counts(x, y) == 0) continue;
      canvas.Fill(x, kLoggedCells - 1 - y, 1, 1,
                  Viridis(sums(x, y) / counts(x, y)));
    }
  }
  ASSIGN_OR_RETURN(Chart chart,
                   ColoredChart(slice, canvas, "mean probability"));
  DrawSets(slice, cells, chart);
  return chart.Figure("Its mean over the logged states (white: none)");
}

std::string Explanation(const Evidence& evidence, const Slice& slice,
                        int steps) {
  std::string text = "The probability of success";
  if (slice.y_state != Slice::kStepsLeft) {
    absl::StrAppend(&text, " with ", steps, " steps left");
  }
  if (evidence.model().monitor().candidates() > 0) {
    text += ", under the best candidate input";
  }
  text += ".";
  if (evidence.goal().changes_with_step()) {
    text += " The sets change with the step, and are drawn as they are then.";
  }
  int named = 0;
  for (int i = 0; i < slice.anchor.size(); ++i) {
    if (i == slice.x_state || i == slice.y_state) continue;
    if (named == kMostHeldNames) return text + " and so on.";
    absl::StrAppendFormat(
        &text, "%s %s = %.6g",
        named++ == 0
            ? " The monitor's answer and the sets are drawn with the other "
              "states at those of a central logged state:"
            : ",",
        evidence.problem().state(i), slice.anchor[i]);
  }
  return named > 0 ? text + "." : text;
}

}  // namespace

absl::StatusOr<std::string> ProbabilityMaps(const Evidence& evidence, int steps,
                                            const std::vector<int>& axes) {
  if (evidence.problem().state().empty()) {
    return Element("p",
                   "This model folds a very wide state onto a few coordinates, "
                   "so a map over two states would show nothing.");
  }
  const Slice slice = ChooseSlice(evidence, steps, axes);
  const Cells cells = EvaluateSlice(evidence, slice, steps);
  ASSIGN_OR_RETURN(std::string figures, SliceFigure(slice, cells));
  if (slice.y_state != Slice::kStepsLeft && slice.anchor.size() > 2) {
    ASSIGN_OR_RETURN(const std::string logged,
                     LoggedFigure(evidence, steps, slice, cells));
    figures += logged;
  }
  std::vector<LegendEntry> legend = {
      {LegendEntry::kBox, "unsafe", "unsafe"},
      {LegendEntry::kLine, "safe-edge", "edge of the unsafe states"},
      {LegendEntry::kBox, "hatched", "out of support: never accepted"}};
  if (evidence.goal().has_target()) {
    legend.push_back({LegendEntry::kLine, "target-edge", "edge of the target"});
  }
  return absl::StrCat(kHatch, Element("p", Explanation(evidence, slice, steps)),
                      "<div class=\"row\">", figures, "</div>", Legend(legend));
}

}  // namespace reachmon::trainer
