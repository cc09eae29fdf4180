#include "trainer/reference/systems/chain.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace reachmon::trainer {
namespace {

std::string ChainProblem(int states) {
  std::vector<std::string> names;
  for (int i = 1; i <= states; ++i)
    names.push_back(absl::StrCat("\"x", i, "\""));
  const auto cube = [&](int side) {
    std::string bounds;
    for (const std::string& name : names)
      absl::StrAppendFormat(&bounds, "  bound { name: %s min: %d max: %d }\n",
                            name, -side, side);
    return bounds;
  };
  return absl::StrFormat(
      "# A chain of %d integrators, in steps of 0.1 s.\nstate: [%s]\nkind: "
      "TERMINAL_HITTING\nhorizon: 5\nsafe {\n%s}\ntarget {\n%s}\n",
      states, absl::StrJoin(names, ", "), cube(10), cube(8));
}

}  // namespace

System IntegratorChain(int states) {
  std::vector<double> weights = {1};
  for (int k = 1; k <= states; ++k) weights.push_back(weights.back() * 0.1 / k);
  System system;
  system.name = absl::StrCat("chain-", states);
  system.problem = ChainProblem(states);
  system.states = Box::Around(std::vector<double>(states, 11));
  system.samples = 10'000;
  system.step = [states, weights](auto state, auto input, Rng& rng, auto next) {
    for (int i = 0; i < states; ++i) {
      next[i] = 0.1 * rng.Normal();
      for (int j = i; j < states; ++j) next[i] += weights[j - i] * state[j];
      if (!input.empty()) next[i] += weights[states - i] * input[0];
    }
  };
  system.query = [](Rng& rng, absl::Span<double> state) {
    std::fill(state.begin(), state.end(), 0);
    state[0] = rng.Uniform(-10, 10);
    state[1] = rng.Uniform(-10, 10);
  };
  return system;
}

System ControlledChain(int states) {
  System system = IntegratorChain(states);
  system.name = "controlled-" + system.name;
  system.problem +=
      "input: [\"u\"]\n"
      "policy { best_of { grid { name: \"u\" min: -1 max: 1 count: 3 } } }\n";
  system.inputs = Box::Around({1});
  return system;
}

}  // namespace reachmon::trainer
