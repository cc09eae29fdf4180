#include "trainer/assess/report/alarms.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/report/chart.h"
#include "trainer/assess/report/html.h"
#include "trainer/assess/validation/timeline.h"

namespace reachmon::trainer {
namespace {

constexpr float kThresholds[] = {0.1F, 0.3F,  0.5F,  0.7F,  0.8F,
                                 0.9F, 0.95F, 0.98F, 0.99F, 0.999F};

double WarningSteps(const Replay& replay, size_t violation, float threshold,
                    int lookahead) {
  double warned = 0;
  for (size_t i = violation; i > 0 && warned < lookahead; --i) {
    const Reading& before = replay[i - 1];
    if (replay[i].after_gap || !IsLearned(before.estimate) ||
        before.estimate.AtLeast(threshold)) {
      break;
    }
    warned = replay[violation].steps - before.steps;
  }
  return std::min<double>(warned, lookahead);
}

// `points` has the false alarms in percent, and the mean warning time.
std::string Figure(const std::vector<AlarmRecord>& records,
                   const std::vector<Point>& points, const Axis& time) {
  const Axis alarms = {"false alarms (% of windows that succeed)", 0,
                       std::max(1.0, 1.15 * points.back().x)};
  Chart chart(400, 280, alarms, time);
  chart.Lines({points}, "line");
  const Point* labelled = nullptr;
  for (size_t i = 0; i < points.size(); ++i) {
    chart.Dot(points[i], "dot");
    if (labelled != nullptr && points[i].x - labelled->x < 0.1 * alarms.high &&
        points[i].y - labelled->y < 0.05 * time.high) {
      continue;
    }
    labelled = &points[i];
    chart.Label(points[i], absl::StrFormat("%.4g", records[i].threshold));
  }
  return chart.Figure("Each point is a threshold");
}

}  // namespace

AlarmRecord RecordAlarm(const std::vector<Replay>& replays, float threshold,
                        int lookahead) {
  AlarmRecord record = {threshold};
  for (const Replay& replay : replays) {
    for (size_t i = 0; i < replay.size(); ++i) {
      const Reading& reading = replay[i];
      if (reading.outcome == Outcome::kSuccess) {
        ++record.successes;
        if (!reading.estimate.AtLeast(threshold)) ++record.false_alarms;
      }
      if (i == 0 || !reading.is_violation() || reading.after_gap ||
          !IsLearned(replay[i - 1].estimate)) {
        continue;
      }
      const double warned = WarningSteps(replay, i, threshold, lookahead);
      ++record.violations;
      if (warned == 0) ++record.missed;
      record.warning_steps += warned;
    }
  }
  return record;
}

std::string AlarmTradeOff(const Evidence& evidence,
                          const std::vector<Replay>& replays, int steps) {
  std::vector<float> thresholds(std::begin(kThresholds), std::end(kThresholds));
  const schema::Certificate& certificate =
      evidence.model().proto().certificate();
  if (CountsDown(evidence)) steps = evidence.horizon();
  int lookahead = steps;
  for (const Replay& replay : replays) {
    if (evidence.goal().is_unbounded())
      lookahead = std::max(lookahead, static_cast<int>(replay.size()));
  }
  const bool certified = static_cast<int>(certificate.steps()) == steps &&
                         std::isfinite(certificate.threshold());
  if (certified) thresholds.push_back(certificate.threshold());
  std::sort(thresholds.begin(), thresholds.end());

  std::vector<AlarmRecord> records;
  records.reserve(thresholds.size());
  for (const float threshold : thresholds) {
    records.push_back(RecordAlarm(replays, threshold, lookahead));
  }
  if (records[0].violations == 0 || records[0].successes == 0) {
    return Element("p", records[0].violations == 0
                            ? "No episode has a violation to warn of."
                            : "No window succeeds, so no alarm is false.");
  }

  const double unit = TimePerStep(evidence.problem());
  const Axis time = {evidence.problem().log().time().empty()
                         ? "mean warning (steps)"
                         : "mean warning (s)",
                     0, 1.05 * lookahead * unit};
  std::vector<Point> points;
  TableRows rows = {{"threshold", "false alarms", time.label, "missed"}};
  for (const AlarmRecord& record : records) {
    const double share = 1.0 * record.false_alarms / record.successes;
    points.push_back(
        {100 * share, unit * record.warning_steps / record.violations});
    const bool stored =
        certified && record.threshold == certificate.threshold();
    rows.push_back({absl::StrFormat("%s%.6g", stored ? "certified: " : "",
                                    record.threshold),
                    Percent(share), absl::StrFormat("%.3g", points.back().y),
                    absl::StrCat(record.missed, " of ", record.violations)});
  }
  return absl::StrCat(
      Element("p",
              "An alarm sounds while the probability is below a threshold or "
              "the state is out of support. A violation's warning is how long "
              "the alarm had sounded without a break, up to the horizon; a "
              "missed one counts as zero."),
      "<div class=\"row\">", Figure(records, points, time), NumberTable(rows),
      "</div>");
}

}  // namespace reachmon::trainer
