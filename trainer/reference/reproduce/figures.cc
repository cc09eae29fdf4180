#include "trainer/reference/reproduce/figures.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/assess/plot/heat_map.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {
namespace {

// The two states that a figure spans: the first, and this one.
struct View {
  int second;
  Box box;
  std::string x_label;
  std::string y_label;
  std::string caption;
};

View ViewOf(const System& system) {
  if (system.states.size() != kQuadrotorStates) {
    return {1, {{-1, -1}, {1, 1}}, "position x1", "velocity x2", system.name};
  }
  return {2,
          {{-1, 0, 0, 0, 0, 0}, {1, 0, 1, 0, 0, 0}},
          "lateral position x (m)",
          "height y (m)",
          system.name + ", from rest"};
}

absl::Status Save(const std::vector<HeatMap>& maps, int columns,
                  const std::string& path) {
  ASSIGN_OR_RETURN(const std::string png, DrawHeatMaps(maps, columns));
  return WriteFile(path, png);
}

}  // namespace

absl::Status WriteFigures(const System& system,
                          const std::vector<Trial>& trials,
                          const ReproduceOptions& options) {
  const View view = ViewOf(system);
  const Index side = options.quick ? 20 : 100;
  ASSIGN_OR_RETURN(
      const Benchmark benchmark,
      Benchmark::On(system, GridStates(view.box, view.second, side),
                    options.quick ? 50 : 1000, options.seed));
  const auto map = [&](const std::string& title, const std::string& subtitle,
                       const Vector& values, const char* quantity) {
    return HeatMap{title,
                   subtitle,
                   {view.x_label, view.box.lower[0], view.box.upper[0]},
                   {view.y_label, view.box.lower[view.second],
                    view.box.upper[view.second]},
                   {quantity, 0, 1},
                   Matrix::Map(values.data(), side, side)};
  };

  std::vector<HeatMap> values = {
      map(benchmark.truth_name, view.caption, benchmark.truth, "probability")};
  std::vector<HeatMap> errors;
  double largest = 0;
  for (const Trial& trial : trials) {
    ASSIGN_OR_RETURN(const Vector estimates, trial.answer(benchmark.queries));
    const Vector misses = (estimates - benchmark.truth).cwiseAbs();
    const std::string score = absl::StrFormat("error: max %.3f, mean %.3f",
                                              misses.maxCoeff(), misses.mean());
    values.push_back(map(trial.name, score, estimates, "probability"));
    errors.push_back(map(trial.name, score, misses, "absolute error"));
    largest = std::max(largest, misses.maxCoeff());
  }
  // One scale for all, with round ticks.
  constexpr double kScaleStep = 0.04;
  for (HeatMap& error : errors) {
    error.color.high =
        kScaleStep * std::max(1.0, std::ceil(largest / kScaleStep));
  }
  const std::string stem = absl::StrCat(options.plots, "/", system.name);
  RETURN_IF_ERROR(Save(values, 2, stem + ".png"));
  return Save(errors, 3, stem + "-error.png");
}

}  // namespace reachmon::trainer
