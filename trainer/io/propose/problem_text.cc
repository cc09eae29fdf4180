#include "trainer/io/propose/problem_text.h"

#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "trainer/core/base/text.h"
#include "trainer/io/table/columns.h"

namespace reachmon::trainer {
namespace {

// More columns than this are neither listed nor made states.
constexpr size_t kMostListed = 60;

std::string Quoted(absl::string_view text) {
  return absl::StrCat("\"", absl::Utf8SafeCEscape(text), "\"");
}

std::string NameList(absl::Span<const Signal> signals) {
  std::vector<std::string> names;
  for (const Signal& signal : signals) names.push_back(Quoted(signal.name));
  return absl::StrCat("[", absl::StrJoin(names, ", "), "]");
}

std::string HorizonLines(const Pace& pace) {
  return absl::StrFormat(
      "# How many steps to look ahead: %.3g s. It must cover the time to "
      "notice, react and stop.\n%shorizon: %d\n",
      pace.horizon * pace.step_seconds,
      pace.reason.empty() ? "" : "# " + pace.reason + "\n", pace.horizon);
}

std::string LogBlock(const std::string& time, const Pace& pace,
                     const std::string& in_the_air) {
  return absl::StrFormat(
      R"(log {
  time: %s
  # One step: a whole number of the log's periods, and short beside the horizon.
  step_seconds: %g
%s}
)",
      Quoted(time), pace.step_seconds,
      in_the_air.empty()
          ? "  # To leave out rows, such as those on the ground:\n"
            "  # keep { bound { name: \"COLUMN\" min: 1 } }\n"
          : "  # Only rows in the air are used. Remove this for a vehicle on "
            "land or water.\n  keep { bound { " +
                in_the_air + " } }\n");
}

std::string FrameBlock(const Layout& layout,
                       absl::Span<const Signal> acceleration) {
  const std::string position =
      layout.is_global
          ? absl::StrFormat("latitude: %s longitude: %s",
                            Quoted(layout.position[0].name),
                            Quoted(layout.position[1].name))
          : "position: " + NameList(layout.position) + "  # In metres.";
  return absl::StrFormat(
      R"(# With a frame, one model serves any fence, which is given when it is asked.
frame {
  %s
  axes: %s  # The order of every pair.
  vector { name: %s }  # The velocity over the ground, in m/s.
  vector { name: %s }
%s}
)",
      position, layout.is_north_first ? "NORTH_EAST" : "EAST_NORTH",
      NameList(layout.velocity), NameList(acceleration),
      layout.vertical.empty()
          ? "  # Without a `height`, no floor or ceiling is watched.\n"
          : "  height: \"height\"  # Metres upwards, for a floor or a "
            "ceiling.\n");
}

std::string CandidateLine(const char* what, std::vector<std::string> names) {
  if (names.size() > kMostListed) names.resize(kMostListed);
  return absl::StrFormat(
      "#   %-11s %s\n", what,
      names.empty() ? "none" : Printable(absl::StrJoin(names, "; ")));
}

std::vector<std::string> PairNames(const std::vector<Candidates::Pair>& pairs) {
  std::vector<std::string> names;
  names.reserve(pairs.size());
  for (const Candidates::Pair& pair : pairs)
    names.push_back(pair.first + ", " + pair.second);
  return names;
}

}  // namespace

std::string FrameProblem(const Layout& layout, const Pace& pace) {
  std::vector<Signal> states = {layout.position[0], layout.position[1],
                                layout.velocity[0], layout.velocity[1]};
  const char* const names[][2] = {{"ax", "ay"}, {"an", "ae"}};
  for (int i = 0; i < 2; ++i) {
    states.push_back({names[layout.is_north_first ? 1 : 0][i],
                      absl::StrCat("rate(`", layout.velocity[i].name, "`)")});
  }
  states.insert(states.end(), layout.vertical.begin(), layout.vertical.end());
  std::string columns;
  for (const auto& signals : {states, layout.helpers}) {
    for (const Signal& signal : signals) {
      if (signal.formula.empty()) continue;
      absl::StrAppendFormat(&columns, "column { name: %s formula: %s }\n",
                            Quoted(signal.name), Quoted(signal.formula));
    }
  }
  return absl::StrCat(
      "# Will the vehicle stay inside its fence?\nkind: STAY_SAFE\n\n"
      "# What the near future depends on. Add a set-point or the attitude if "
      "the logs have one.\nstate: ",
      NameList(states), "\n\n", HorizonLines(pace), "\n",
      FrameBlock(layout, absl::MakeConstSpan(states).subspan(4, 2)),
      "\n# The states, from the logs' own columns.\n", columns, "\n",
      LogBlock(layout.time, pace, layout.in_the_air));
}

std::string PlainProblem(const Survey& survey, const std::string& time,
                         const Pace& pace) {
  std::vector<Signal> states;
  for (const ColumnSummary& column : survey.columns()) {
    const std::string name = BareName(column.name);
    if (column.min < column.max && name != time && name != "episode" &&
        !absl::EndsWith(name, "_next") && states.size() < kMostListed)
      states.push_back({name});
  }
  return absl::StrCat(
      "# Will the system stay inside the safe set?\nkind: STAY_SAFE\n\n"
      "# Keep only what the near future depends on.\nstate: ",
      NameList(states),
      "\n\n# Give the limits, and remove the # before `safe`.\n"
      "# safe { bound { name: ",
      Quoted(states.empty() ? "STATE" : states[0].name),
      " min: -1 max: 1 } }\n\n",
      time.empty() ? absl::StrCat("# How many steps to look ahead. Each row "
                                  "is a step.\nhorizon: ",
                                  pace.horizon, "\n")
                   : HorizonLines(pace) + "\n" + LogBlock(time, pace, ""));
}

std::string ListCandidates(const Survey& survey, const Candidates& candidates) {
  std::string text = absl::StrCat(
      "# These logs are of no known kind. By their names, the candidates "
      "are:\n",
      CandidateLine("time", candidates.times),
      CandidateLine("position", PairNames(candidates.positions)),
      CandidateLine("velocity", PairNames(candidates.velocities)),
      CandidateLine("in the air", candidates.in_the_air),
      "# The columns, with their ranges:\n");
  const absl::Span<const ColumnSummary> columns = survey.columns();
  for (const ColumnSummary& column : columns.subspan(0, kMostListed)) {
    absl::StrAppendFormat(&text, "#   %s: %.4g to %.4g\n",
                          Printable(column.name), column.min, column.max);
  }
  if (columns.size() > kMostListed)
    text += "#   and more; see `reachmon convert LOG --summary`\n";
  return text + "\n";
}

}  // namespace reachmon::trainer
