#include "trainer/assess/report/report.h"

#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "google/protobuf/text_format.h"
#include "trainer/assess/report/accuracy.h"
#include "trainer/assess/report/alarms.h"
#include "trainer/assess/report/episodes.h"
#include "trainer/assess/report/fence_maps.h"
#include "trainer/assess/report/guard_summary.h"
#include "trainer/assess/report/html.h"
#include "trainer/assess/report/map.h"
#include "trainer/assess/report/rule_table.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/model/cost.h"

namespace reachmon::trainer {
namespace {

std::string CertificateText(const schema::Model& model) {
  if (!model.has_certificate()) return "none; see reachmon certify";
  const schema::Certificate& stored = model.certificate();
  if (!std::isfinite(stored.threshold())) {
    return absl::StrFormat(
        "none: %d episodes could not certify a risk of %s, so the monitor "
        "accepts no state",
        stored.episodes(), Percent(stored.risk()));
  }
  if (stored.warning_steps() > 0) {
    return absl::StrFormat(
        "%.9g at horizon %d. %s, a new episode like the %d calibration "
        "episodes has a violation with under %d steps of warning with "
        "probability at most %.15g.",
        stored.threshold(), stored.steps(),
        stored.confidence() > 0
            ? absl::StrCat("With confidence ", stored.confidence())
            : "On average over calibrations",
        stored.episodes(), stored.warning_steps(), stored.risk());
  }
  return absl::StrFormat(
      "%.9g at horizon %d. With confidence %.15g, at most a share %.15g of "
      "accepted states fail, on average over states like those of the %d "
      "calibration episodes.",
      stored.threshold(), stored.steps(), stored.confidence(), stored.risk(),
      stored.episodes());
}

std::string Coverage(const schema::Model& model) {
  const std::string& covers = model.certificate().covers();
  return absl::StrCat(
      covers.empty() ? "" : absl::StrCat(" It covers only ", covers, "."),
      model.certificate().warning_untested()
          ? " No calibration episode had a violation, so its warning time is "
            "untested."
          : "");
}

std::string Summary(const Evidence& evidence, const Scores& scores,
                    const ReportOptions& options) {
  std::string warnings;
  for (const std::string& warning : options.warnings) {
    warnings += Element("li", WithFlags(warning));
  }
  for (const std::string& warning :
       evidence.model().proto().provenance().warnings()) {
    warnings += Element("li", "in training: " + WithFlags(warning));
  }
  return absl::StrCat(
      warnings.empty() ? "" : "<ul class=\"warnings\">" + warnings + "</ul>\n",
      evidence.goal().is_unbounded()
          ? Element("p",
                    "The problem has no deadline. On this page, a horizon of "
                    "one step stands for the whole of a path.")
          : "",
      FactTable(
          {{"Evidence",
            absl::StrFormat("%d windows at horizon %d, from %d independent %s",
                            scores.windows, scores.steps, scores.episodes,
                            evidence.table_rows() > 0 && scores.steps == 1
                                ? "transitions or episodes"
                                : "episodes")},
           {"Brier score",
            absl::StrFormat("%.3g, against %.3g for the base rate",
                            scores.brier.value, scores.base_brier())},
           {"Out of support", Percent(scores.out_of_support.value)},
           {"Certified threshold", CertificateText(evidence.model().proto()) +
                                       Coverage(evidence.model().proto())}}),
      evidence.fences() == nullptr
          ? ""
          : Element("p",
                    "The evidence is for " + evidence.fences()->covers() + "."),
      Details(absl::StrCat("Data files (", options.data_names.size(), ")"),
              Element("pre", absl::StrJoin(options.data_names, "\n"))));
}

std::string ProblemText(const schema::Problem& problem) {
  google::protobuf::TextFormat::Printer printer;
  printer.SetUseUtf8StringEscaping(true);
  printer.SetUseShortRepeatedPrimitives(true);
  std::string text;
  printer.PrintToString(problem, &text);
  // Whatever lies deeper than a set's parts joins the line before it.
  std::string compact;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    if (absl::StartsWith(line, "    ") || line == "  }") {
      absl::StrAppend(&compact, " ", absl::StripLeadingAsciiWhitespace(line));
    } else {
      absl::StrAppend(&compact, compact.empty() ? "" : "\n", line);
    }
  }
  return compact;
}

std::string Origin(const schema::Model& model) {
  const schema::Provenance& origin = model.provenance();
  TableRows rows = {
      {"Method", origin.method()},
      {"Seed", absl::StrCat(origin.seed())},
      {"Training transitions", absl::StrCat(origin.transitions())},
      {"Training episodes", absl::StrCat(origin.episodes())},
      {"Hash of the data", absl::StrFormat("%016x", origin.data_hash())},
      {"Trainer version", origin.trainer_version()},
      {"Format version", absl::StrCat(model.format_version())},
      {"Checksum", absl::StrFormat("%08x", model.checksum())}};
  for (const auto& setting : origin.settings()) {
    rows.push_back({setting.name(), setting.value()});
  }
  return absl::StrCat("<div class=\"row\"><div>",
                      Element("pre", ProblemText(model.problem())),
                      "</div><div>", FactTable(rows), "</div></div>");
}

std::string Cost(const HostModel& model) {
  const OnboardCost cost = MeasureCost(model);
  const auto at_most = [](int64_t instructions) {
    return absl::StrCat("at most ", instructions,
                        " instructions on a Cortex-M4F (emulated)");
  };
  TableRows rows = {
      {"States", absl::StrCat(model.proto().states())},
      {"Features", absl::StrCat(model.proto().features())},
      {"Model file", absl::StrCat(cost.file_bytes, " bytes")},
      {"RAM", absl::StrCat(cost.ram_bytes, " bytes, on any target")},
      {"One evaluation", at_most(cost.instructions)}};
  if (cost.decision_instructions > 0) {
    rows.push_back({"Choosing an input", at_most(cost.decision_instructions)});
  }
  rows.push_back({"One step of a guard", at_most(cost.guard_instructions)});
  if (cost.fence) rows.push_back({"And for the fence", cost.fence->Describe()});
  if (cost.workspace_bytes > 0) {
    rows.push_back({"Workspace", absl::StrCat(cost.workspace_bytes,
                                              " bytes for each call")});
  }
  return FactTable(rows);
}

absl::StatusOr<std::string> MapSections(const Evidence& evidence,
                                        const std::vector<Replay>& replays,
                                        int steps,
                                        const ReportOptions& options) {
  if (evidence.fences() != nullptr) {
    return absl::StrCat(Section("map", "Flights in their fences",
                                FlightMaps(evidence, replays)),
                        Section("misses", "The worst misses",
                                WorstMisses(evidence, replays, steps)));
  }
  // A map needs no outcomes, so a table's one step does not limit it.
  ASSIGN_OR_RETURN(
      const std::string maps,
      ProbabilityMaps(evidence, replays.empty() ? evidence.horizon() : steps,
                      options.map_axes));
  return Section("map", "Probability map", maps);
}

}  // namespace

absl::StatusOr<std::string> Report(const Evidence& evidence,
                                   const std::vector<Scores>& scores,
                                   const ReportOptions& options) {
  const int steps = scores.back().steps;
  const std::vector<Replay> replays =
      ReplayEpisodes(evidence, steps, CountsDown(evidence));
  ASSIGN_OR_RETURN(const std::string maps,
                   MapSections(evidence, replays, steps, options));
  const std::string no_episodes = Element(
      "p", "The data is a table of single transitions; this needs logs.");
  const std::string sections[] = {
      Summary(evidence, scores.back(), options),
      Section("origin", "The problem and the model's origin",
              Origin(evidence.model().proto())),
      Section("scores", "Scores", ScoreTable(scores)),
      options.rules
          ? Section("rules", "Beside simple rules",
                    RuleTable(*options.rules, evidence.fences() != nullptr))
          : "",
      maps,
      Section("reliability", "Reliability diagram", Reliability(scores.back())),
      Section("episodes", "Episodes",
              replays.empty() ? no_episodes
                              : EpisodeCharts(evidence, replays, steps)),
      Section("alarms", "Warning time against false alarms",
              replays.empty() ? no_episodes
                              : AlarmTradeOff(evidence, replays, steps)),
      Section("guard", "What the guard did",
              replays.empty() ? no_episodes : GuardSummary(evidence, replays)),
      Section("cost", "On-board cost", Cost(evidence.model()))};
  return Page("Validation of " + options.model_name,
              absl::StrJoin(sections, ""));
}

}  // namespace reachmon::trainer
