#include "trainer/core/model/precision.h"

#include <cmath>

#include "absl/strings/str_format.h"
#include "runtime/load/precision.h"

namespace reachmon::trainer {

std::vector<std::string> DescribeCoarseStates(const HostModel& model) {
  constexpr size_t kMostNamed = 8;
  const schema::Problem& problem = model.proto().problem();
  std::vector<std::string> lines;
  if (model.proto().link() == schema::PATH) {
    if (model.head().needs_doubles)
      lines.emplace_back(
          "a float cannot resolve a latitude or a longitude, so the model "
          "answers bad_argument to floats; pass doubles");
    return lines;
  }
  for (int j = 0; j < model.monitor().states() && lines.size() < kMostNamed;
       ++j) {
    if (!internal::NeedsDouble(model.head(), j)) continue;
    const float origin = std::abs(model.proto().origin(j));
    const char sign = model.proto().origin(j) < 0 ? '+' : '-';
    const bool named = j < problem.state_size();
    lines.push_back(absl::StrFormat(
        "a float resolves the state %s only to %.2g, so the model answers "
        "bad_argument to floats; pass doubles, or train on %s",
        named ? problem.state(j) : absl::StrCat(j),
        std::nextafter(origin, HUGE_VALF) - origin,
        named ? absl::StrFormat("a column with the formula `%s` %c %.9g",
                                problem.state(j), sign, origin)
              : "states with their offset taken out"));
  }
  return lines;
}

}  // namespace reachmon::trainer
