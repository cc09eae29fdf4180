#include "trainer/assess/report/fence_maps.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/report/chart.h"
#include "trainer/assess/report/html.h"
#include "trainer/core/base/text.h"

namespace reachmon::trainer {
namespace {

using Line = std::vector<Point>;

// A square of ground, with north up, in metres from a vehicle.
class GroundMap {
 public:
  GroundMap(const Evidence& evidence, const double* state)
      : frame_(evidence.model()),
        vehicle_(frame_.BearingOf(state)),
        north_first_(evidence.problem().frame().axes() == schema::NORTH_EAST) {
    const FencePlan& plan = evidence.fences()->FenceOf(state).plan();
    for (const FenceZone& zone : absl::MakeSpan(plan.zones, plan.zone_count))
      (zone.keep_out ? keep_out_ : stay_in_)
          .push_back(Outline(zone, evidence.fences()->AgeOf(state)));
  }

  Point At(const Pair& offset) const {
    return north_first_ ? Point{offset[1], offset[0]}
                        : Point{offset[0], offset[1]};
  }
  Point At(const double* state) const {
    return At(vehicle_.OffsetTo(frame_.PositionOf(state)));
  }

  // It shows these lines, and with `whole` all of the fence.
  Chart Draw(std::vector<Line> shown, bool whole) const {
    constexpr int kPixels = 270;
    for (const auto* zones : {&stay_in_, &keep_out_}) {
      if (whole) shown.insert(shown.end(), zones->begin(), zones->end());
    }
    Point low;
    Point high;
    for (const Line& line : shown) {
      for (const Point& point : line) {
        low = {std::min(low.x, point.x), std::min(low.y, point.y)};
        high = {std::max(high.x, point.x), std::max(high.y, point.y)};
      }
    }
    const double half =
        (whole ? 0.53 : 0.7) * std::max({high.x - low.x, high.y - low.y, 1e-3});
    const Point middle = {(low.x + high.x) / 2, (low.y + high.y) / 2};
    Chart chart(kPixels, kPixels,
                {"east (m)", middle.x - half, middle.x + half},
                {"north (m)", middle.y - half, middle.y + half});
    chart.ClippedLines(stay_in_, "safe-edge");
    chart.ClippedLines(keep_out_, "keep-out");
    return chart;
  }

 private:
  Line Outline(const FenceZone& zone, double age) const {
    constexpr size_t kPointsOfCircle = 48;
    const bool circle = zone.count == 1;
    Line line;
    for (size_t i = 0; i <= (circle ? kPointsOfCircle : zone.count); ++i) {
      const double* point = zone.points + 2 * (i % zone.count);
      const Pair offset = vehicle_.OffsetTo({point[0], point[1]});
      const double angle = 2 * kPi * i / kPointsOfCircle;
      line.push_back(At(Pair{
          offset[0] + zone.radius * std::cos(angle) + age * zone.velocity[0],
          offset[1] + zone.radius * std::sin(angle) + age * zone.velocity[1]}));
    }
    return line;
  }

  HostFrame frame_;
  Bearing vehicle_;
  bool north_first_;
  std::vector<Line> stay_in_;
  std::vector<Line> keep_out_;
};

const std::vector<LegendEntry>& RiskLegend() {
  static const std::vector<LegendEntry> entries = {
      {LegendEntry::kLine, "line", "0.99 or more"},
      {LegendEntry::kLine, "some-risk", "0.5 to 0.99"},
      {LegendEntry::kLine, "high-risk", "under 0.5"},
      {LegendEntry::kLine, "no-answer", "outside, or out of support"},
      {LegendEntry::kLine, "safe-edge", "to stay in"},
      {LegendEntry::kLine, "keep-out", "to stay out of"}};
  return entries;
}

size_t RiskBand(const Estimate& estimate) {
  return estimate.AtLeast(0.99F)  ? 0
         : estimate.AtLeast(0.5F) ? 1
         : estimate.AtLeast(0)    ? 2
                                  : 3;
}

std::string FlightFigure(const Evidence& evidence, const Episode& episode,
                         const Replay& replay) {
  constexpr size_t kMostPoints = 1'500;
  const Dataset& data = evidence.data();
  const GroundMap map(evidence, data.state.row(episode.begin).data());
  std::vector<std::vector<Line>> bands(4);
  Line all;
  size_t band = bands.size();
  for (size_t i = 0; i < replay.size(); ++i) {
    const Reading& reading = replay[i];
    if (reading.after_gap) band = bands.size();
    const size_t own = RiskBand(reading.estimate);
    if (reading.row < 0 ||
        (own == band && i % (1 + replay.size() / kMostPoints) != 0))
      continue;
    all.push_back(map.At(data.state.row(reading.row).data()));
    if (band < bands.size()) bands[band].back().push_back(all.back());
    if (std::exchange(band, own) != own) bands[band].push_back({all.back()});
  }
  Chart chart = map.Draw({all}, /*whole=*/true);
  for (size_t b = 0; b < bands.size(); ++b)
    chart.Lines(bands[b], RiskLegend()[b].style);
  return chart.Figure(WithoutFolder(episode.name));
}

// The window that crossed from the highest estimate, or null.
const Reading* WorstMissOf(const Replay& replay) {
  const Reading* worst = nullptr;
  for (const Reading& reading : replay) {
    if (reading.outcome == Outcome::kFailure && reading.estimate.AtLeast(0) &&
        (worst == nullptr ||
         reading.estimate.probability > worst->estimate.probability)) {
      worst = &reading;
    }
  }
  return worst;
}

std::string MissFigure(const Evidence& evidence, const Episode& episode,
                       const Reading& miss, int steps) {
  const Dataset& data = evidence.data();
  const double* state = data.state.row(miss.row).data();
  const GroundMap map(evidence, state);
  std::vector<Line> lines = {{map.At(state)}};
  for (Index row = miss.row;
       row >= 0 && lines[0].size() <= static_cast<size_t>(steps);
       row = data.successor[row])
    lines[0].push_back(map.At(data.next.row(row).data()));
  const std::vector<Branch> branches =
      HostFrame(evidence.model()).Predict(state, steps);
  for (const Branch& branch : branches) {
    Line& line = lines.emplace_back();
    for (const Pair& node : branch.nodes) line.push_back(map.At(node));
  }
  Chart chart = map.Draw(lines, /*whole=*/false);
  chart.Lines({lines[0]}, "high-risk");
  for (size_t b = 0; b < branches.size(); ++b) {
    chart.Lines({lines[b + 1]}, "line");
    chart.Label(lines[b + 1].back(), Percent(branches[b].weight));
  }
  chart.Dot({}, "dot");
  return chart.Figure(
      absl::StrFormat("%.4f at %.6g in %s", miss.estimate.probability,
                      data.time[miss.row], WithoutFolder(episode.name)));
}

}  // namespace

std::string FlightMaps(const Evidence& evidence,
                       const std::vector<Replay>& replays) {
  constexpr size_t kMostMaps = 100;
  // Of a flight's passes, the first that crosses.
  std::map<int, size_t> shown;
  for (size_t e = 0; e < replays.size(); ++e) {
    const auto [entry, is_new] =
        shown.emplace(evidence.fences()->flight_of()[e], e);
    if (!is_new && WorstMissOf(replays[entry->second]) == nullptr)
      entry->second = e;
  }
  std::string text =
      evidence.fences()->is_drawn()
          ? "One pass of each flight, in the fence that was drawn for it. "
          : "";
  text +=
      "The colour is the probability of staying inside. Zero is where the line "
      "begins, and a moving circle is where it was then.";
  if (shown.size() > kMostMaps)
    absl::StrAppendFormat(&text, " Only the first %d of %d flights are drawn.",
                          kMostMaps, shown.size());
  std::string html = absl::StrCat(Element("p", text), Legend(RiskLegend()),
                                  "<div class=\"row\">");
  size_t count = 0;
  for (const auto& [flight, e] : shown) {
    if (count++ < kMostMaps)
      html += FlightFigure(evidence, evidence.data().episodes[e], replays[e]);
  }
  return html + "</div>\n";
}

std::string WorstMisses(const Evidence& evidence,
                        const std::vector<Replay>& replays, int steps) {
  constexpr size_t kMostMisses = 6;
  std::vector<std::pair<const Reading*, size_t>> misses;
  for (size_t e = 0; e < replays.size(); ++e) {
    if (const Reading* miss = WorstMissOf(replays[e]))
      misses.emplace_back(miss, e);
  }
  if (misses.empty())
    return Element("p", "No window in support crosses the fence.");
  std::stable_sort(
      misses.begin(), misses.end(), [](const auto& a, const auto& b) {
        return a.first->estimate.probability > b.first->estimate.probability;
      });
  misses.resize(std::min(misses.size(), kMostMisses));
  std::string html = absl::StrCat(
      Element("p",
              "The highest estimates that a crossing followed, one to an "
              "episode, seen from above."),
      Legend(
          {{LegendEntry::kLine, "line", "a predicted branch, with its weight"},
           {LegendEntry::kLine, "high-risk", "where it went"}}),
      "<div class=\"row\">");
  for (const auto& [miss, e] : misses)
    html += MissFigure(evidence, evidence.data().episodes[e], *miss, steps);
  return html + "</div>\n";
}

}  // namespace reachmon::trainer
