#include "trainer/assess/report/accuracy.h"

#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/report/chart.h"
#include "trainer/assess/report/html.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kMostRows = 12;

std::string Fixed(double value) { return absl::StrFormat("%.3f", value); }

std::string WithInterval(const Measure& measure) {
  if (std::isnan(measure.low)) return Fixed(measure.value);
  return absl::StrCat(Fixed(measure.value), " [", Fixed(measure.low), ", ",
                      Fixed(measure.high), "]");
}

// Every `stride`-th horizon, back from the longest.
std::string EveryNth(const std::vector<Scores>& all, size_t stride) {
  TableRows rows = {{"steps", "windows", "base rate", "its Brier",
                     "Brier score", "log loss", "calibration error",
                     "out of support"}};
  for (size_t i = (all.size() - 1) % stride; i < all.size(); i += stride) {
    const Scores& at = all[i];
    rows.push_back({absl::StrCat(at.steps), absl::StrCat(at.windows),
                    Fixed(at.base_rate), Fixed(at.base_brier()),
                    WithInterval(at.brier), WithInterval(at.log_loss),
                    WithInterval(at.calibration_error),
                    WithInterval(at.out_of_support)});
  }
  return NumberTable(rows);
}

}  // namespace

std::string ScoreTable(const std::vector<Scores>& all) {
  const size_t stride = (all.size() + kMostRows - 1) / kMostRows;
  return absl::StrCat(
      Element("p",
              "A window is a logged state that the sets alone do not decide, "
              "with the steps that followed it. The base rate is the share "
              "that succeed. Lower scores are better. Brackets hold 95% "
              "intervals, from resampling whole episodes."),
      EveryNth(all, stride),
      stride > 1 ? Details("Every horizon", EveryNth(all, 1)) : "");
}

std::string Reliability(const Scores& scores) {
  Chart chart(320, 320, {"estimated probability", 0, 1},
              {"share that succeeded", 0, 1});
  chart.Lines({{{0, 0}, {1, 1}}}, "reference");
  TableRows rows = {{"estimates", "windows", "mean estimate", "succeeded"}};
  for (int i = 0; i < kBins; ++i) {
    const Bin& bin = scores.bins[i];
    if (bin.windows == 0) continue;
    if (!std::isnan(bin.success.low)) {
      chart.Lines(
          {{{bin.estimate, bin.success.low}, {bin.estimate, bin.success.high}}},
          "line");
    }
    chart.Dot({bin.estimate, bin.success.value}, "dot");
    rows.push_back(
        {absl::StrFormat("%.1f to %.1f", 1.0 * i / kBins, (i + 1.0) / kBins),
         absl::StrCat(bin.windows), Fixed(bin.estimate),
         WithInterval(bin.success)});
  }
  return absl::StrCat(
      Element("p",
              "A calibrated model lies on the dashed line. Below it, the model "
              "is too hopeful. Bars are 95% intervals."),
      "<div class=\"row\">",
      chart.Figure(absl::StrCat("Horizon ", scores.steps)), NumberTable(rows),
      "</div>");
}

}  // namespace reachmon::trainer
