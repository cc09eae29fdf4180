#include "trainer/assess/report/episodes.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/report/chart.h"
#include "trainer/assess/report/html.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {
namespace {

constexpr int kWidth = 280;
constexpr int kHeight = 120;
constexpr size_t kShownAtOnce = 15;
constexpr size_t kMostCharts = 1'000;
// Strips below 0 and above 1 hold the marks.
constexpr double kStrip = 0.16;

// How badly an episode was predicted. Hope before a failure is the worst.
struct Fault {
  bool operator>(const Fault& other) const {
    return std::tie(false_hope, brier) >
           std::tie(other.false_hope, other.brier);
  }

  // Each is negative where there is no such window.
  float false_hope = -1;  // The highest estimate in a window that failed.
  double brier = -1;
};

bool Failed(const Reading& reading) {
  return IsScored(reading.outcome) && reading.outcome != Outcome::kSuccess;
}

Fault FindFault(const Replay& replay) {
  Fault fault;
  double sum = 0;
  int windows = 0;
  for (const Reading& reading : replay) {
    if (!IsScored(reading.outcome)) continue;
    const float p = reading.estimate.probability;
    const bool failed = Failed(reading);
    if (failed) fault.false_hope = std::max(fault.false_hope, p);
    sum += failed ? p * p : (1 - p) * (1 - p);
    fault.brier = sum / ++windows;
  }
  return fault;
}

// Draws one replay, in a size that does not grow with its length.
class Trace {
 public:
  Trace(const Replay& replay, double time_per_step)
      : replay_(replay),
        unit_(time_per_step),
        end_(std::max(1.0, replay.back().steps) * unit_),
        // Half the usual spacing, and enough to see.
        reach_(std::clamp(0.5 * end_ / replay.size(), 0.5 * end_ / kWidth,
                          3 * end_ / kWidth)) {}

  Axis TimeAxis(std::string label) const {
    return {std::move(label), -reach_, end_ + reach_};
  }

  // Each column of pixels keeps its lowest and its highest reading.
  std::vector<std::vector<Point>> Curve() const {
    std::vector<std::vector<Point>> lines(1);
    for (auto first = replay_.begin(); first != replay_.end();) {
      const auto last =
          std::find_if(first + 1, replay_.end(), [&](const Reading& reading) {
            return Time(reading) - Time(*first) > end_ / kWidth;
          });
      if (first->after_gap) lines.emplace_back();
      const auto [low, high] = std::minmax_element(
          first, last, [](const Reading& a, const Reading& b) {
            return a.estimate.probability < b.estimate.probability;
          });
      const auto add = [&](const Reading& reading) {
        lines.back().push_back({Time(reading), reading.estimate.probability});
      };
      add(*std::min(low, high));
      if (low != high) add(*std::max(low, high));
      first = last;
    }
    return lines;
  }

  // Boxes from `bottom` to `top` over the times at which `holds`.
  template <typename Holds>
  std::vector<std::pair<Point, Point>> Spans(double bottom, double top,
                                             const Holds& holds) const {
    std::vector<std::pair<Point, Point>> boxes;
    bool held = false;
    for (const Reading& reading : replay_) {
      const bool joins = held && !reading.after_gap;
      held = holds(reading);
      if (!held) continue;
      const double from = Time(reading) - reach_;
      if (!joins && (boxes.empty() || from > boxes.back().second.x)) {
        boxes.push_back({{from, bottom}, {}});
      }
      boxes.back().second = {Time(reading) + reach_, top};
    }
    return boxes;
  }

 private:
  double Time(const Reading& reading) const { return reading.steps * unit_; }

  const Replay& replay_;
  double unit_;
  double end_;
  double reach_;
};

std::string EpisodeFigure(const schema::Problem& problem,
                          const Episode& episode, const Replay& replay,
                          double brier) {
  const Trace trace(replay, TimePerStep(problem));
  const bool has_time = !problem.log().time().empty();
  Chart chart(kWidth, kHeight, trace.TimeAxis(has_time ? "time (s)" : "step"),
              {"probability", -2 * kStrip, 1 + 2 * kStrip});
  if (!has_time) chart.CountOnX();
  chart.Boxes(trace.Spans(0, 1, Failed), "doomed");
  chart.Boxes(
      trace.Spans(-kStrip, -kStrip / 4, std::mem_fn(&Reading::is_violation)),
      "violation");
  chart.Boxes(trace.Spans(1 + kStrip / 2, 1 + kStrip,
                          [](const Reading& reading) {
                            return reading.estimate.status ==
                                   Status::kOutOfSupport;
                          }),
              "unsupported");
  chart.Boxes(
      trace.Spans(-2 * kStrip, -1.25 * kStrip, std::mem_fn(&Reading::fallback)),
      "fallback");
  chart.Boxes(trace.Spans(1 + 1.25 * kStrip, 1 + 2 * kStrip,
                          std::mem_fn(&Reading::drift)),
              "drift");
  chart.Lines(trace.Curve(), "line");
  if (replay.size() == 1) chart.Dot(trace.Curve()[0][0], "dot");
  return chart.Figure(absl::StrCat(
      WithoutFolder(episode.name),
      brier < 0 ? " (no window)" : absl::StrFormat(" (Brier %.3f)", brier)));
}

}  // namespace

std::string EpisodeCharts(const Evidence& evidence,
                          const std::vector<Replay>& replays, int steps) {
  std::vector<Fault> faults(replays.size());
  std::transform(replays.begin(), replays.end(), faults.begin(), FindFault);
  std::vector<size_t> order(replays.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](size_t a, size_t b) { return faults[a] > faults[b]; });
  const auto figures = [&](size_t begin, size_t end) {
    std::string html = "<div class=\"row\">";
    for (size_t i = begin; i < end; ++i) {
      const size_t e = order[i];
      html += EpisodeFigure(evidence.problem(), evidence.data().episodes[e],
                            replays[e], faults[e].brier);
    }
    return html + "</div>\n";
  };

  // Drawn fences give thousands of passes, of which the worst are enough.
  const bool passes =
      evidence.fences() != nullptr && evidence.fences()->is_drawn();
  const size_t drawn =
      std::min(replays.size(), passes ? kShownAtOnce : kMostCharts);
  std::string text =
      CountsDown(evidence)
          ? absl::StrFormat(
                "Each episode is one run: the steps left count down from %d, "
                "until the sets decide it.",
                evidence.horizon())
          : absl::StrFormat("The monitor looks %d steps ahead from each state.",
                            steps);
  text += " Episodes with the highest estimate before a failure come first.";
  if (drawn < replays.size()) {
    absl::StrAppendFormat(&text, " Only the first %d of %d are drawn.", drawn,
                          replays.size());
  }
  std::string html = absl::StrCat(
      Element("p", text),
      Legend({{LegendEntry::kLine, "line", "probability of success"},
              {LegendEntry::kBox, "violation", "violation (below the curve)"},
              {LegendEntry::kBox, "doomed", "went on to fail"},
              {LegendEntry::kBox, "unsupported", "out of support (above)"},
              {LegendEntry::kBox, "fallback", "guard in fallback (bottom)"},
              {LegendEntry::kBox, "drift", "drift (top)"}}),
      figures(0, std::min(drawn, kShownAtOnce)));
  if (drawn > kShownAtOnce) {
    html += Details(absl::StrCat("The next ", drawn - kShownAtOnce),
                    figures(kShownAtOnce, drawn));
  }
  return html;
}

}  // namespace reachmon::trainer
