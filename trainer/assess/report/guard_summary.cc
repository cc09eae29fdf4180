#include "trainer/assess/report/guard_summary.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "trainer/assess/report/html.h"

namespace reachmon::trainer {
namespace {

template <typename Holds>
std::vector<std::string> GuardRow(const char* name,
                                  const std::vector<Replay>& replays,
                                  const Holds& holds) {
  double readings = 0;
  double held = 0;
  int episodes = 0;
  for (const Replay& replay : replays) {
    const auto count = std::count_if(replay.begin(), replay.end(), holds);
    readings += static_cast<double>(replay.size());
    held += static_cast<double>(count);
    episodes += count > 0 ? 1 : 0;
  }
  return {name, Percent(held / readings),
          absl::StrCat(episodes, " of ", replays.size())};
}

}  // namespace

std::string GuardSummary(const Evidence& evidence,
                         const std::vector<Replay>& replays) {
  const schema::Model& model = evidence.model().proto();
  const TableRows rows = {
      {"", "share of the time", "episodes"},
      GuardRow("in fallback", replays,
               [](const Reading& at) { return at.fallback; }),
      GuardRow("in violation", replays,
               [](const Reading& at) { return at.is_violation(); }),
      GuardRow("out of support", replays,
               [](const Reading& at) {
                 return at.estimate.status == Status::kOutOfSupport;
               }),
      GuardRow("after a gap", replays,
               [](const Reading& at) { return at.after_gap; }),
      GuardRow("with drift", replays,
               [](const Reading& at) { return at.drift; })};
  return absl::StrCat(
      Element(
          "p",
          absl::StrCat(
              "Each episode was replayed through the on-board guard, with its "
              "default options and ",
              model.has_certificate() ? "the certified threshold."
                                      : "no threshold, so a low probability "
                                        "alone caused no fallback.",
              TellsDrift(model) ? "" : " This model cannot tell drift.",
              " The charts of the episodes show when it acted.")),
      NumberTable(rows));
}

}  // namespace reachmon::trainer
