#include "trainer/assess/report/rule_table.h"

#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/report/html.h"

namespace reachmon::trainer {

std::string RuleTable(const RuleComparison& comparison, bool with_fences) {
  if (comparison.crossing_windows == 0)
    return Element(
        "p", with_fences ? "No window crosses the fence. Leave the fence out, "
                           "and random ones are drawn over the flights."
                         : "No window fails, so no rule can be compared.");
  std::map<double, size_t> columns;
  for (const double share : kMissedShares)
    columns.emplace(share, columns.size());
  TableRows rows = {{"failures missed"}};
  for (const auto& [share, index] : columns) rows[0].push_back(Percent(share));
  for (const AlarmRule& rule : comparison.rules) {
    rows.push_back({rule.description});
    for (const auto& [share, index] : columns)
      rows.back().push_back(Percent(rule.quiet[index]));
  }
  return absl::StrCat(
      Element(
          "p",
          absl::StrFormat(
              "The share of safe time with no alarm; higher is better. Each "
              "rule has the threshold that misses just that share of the %d "
              "windows that fail. %sOf the windows that the model accepts "
              "at 0.99, %s fail.",
              comparison.crossing_windows,
              with_fences ? "The stopping rule is tuned on these same "
                            "windows, and no built-in rule looks at the "
                            "rate of climb. "
                          : "",
              Percent(comparison.crossing_at_99))),
      NumberTable(rows));
}

}  // namespace reachmon::trainer
