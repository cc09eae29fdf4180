// Chooses the states whose answers the self-test holds.
#include <cmath>
#include <map>
#include <vector>

#include "absl/strings/str_cat.h"
#include "runtime/src/arithmetic.h"
#include "trainer/core/base/random.h"
#include "trainer/core/export/c_text.h"
#include "trainer/core/export/self_test_fence.h"
#include "trainer/core/export/tables.h"

namespace reachmon::trainer {
namespace {

// Cases with the status ok, spread over the steps left. Each other status that
// turns up gets one more.
constexpr int kLearnedCases = 8;
constexpr int kDrawsForEachCase = 256;
// Rounding on a target is far below this share of a state's size.
constexpr float kNudge = 1e-5f;

struct SelfTestCase {
  std::vector<float> state;
  int steps_left = 0;
  Estimate answer;
  float merit = -1;
};

// Between the middle of some of the data and a point in or near its box.
std::vector<float> DrawNearTheData(const schema::Model& model, Rng& rng) {
  const schema::Support& support = model.support();
  const int components = support.components_size();
  const auto* middle =
      components == 0 ? nullptr : &support.components(rng.Below(components));
  const double share = rng.Uniform(0, 1.5);
  const bool framed = model.link() == schema::PATH;
  std::vector<double> z(framed ? CoordinateCount(model) : model.states());
  for (int j = 0; j < static_cast<int>(z.size()); ++j) {
    double point = rng.Uniform(-1, 1);
    if (!support.lower().empty() && !support.upper().empty() &&
        std::isfinite(support.upper(j) - support.lower(j))) {
      point = rng.Uniform(support.lower(j), support.upper(j));
    }
    const double center = middle == nullptr ? 0 : middle->center(j);
    z[j] = center + share * (point - center);
  }
  if (framed) return StateInFrame(model, z, rng);
  std::vector<float> state(model.origin().begin(),
                           model.origin().begin() + model.states());
  for (size_t j = 0; j < z.size(); ++j) state[j] += z[j];
  for (int a = 0; a < model.angles_size(); ++a) {
    const int j = model.angles(a);
    const double center =
        middle == nullptr
            ? 0
            : std::atan2(middle->center(model.states() + a), middle->center(j));
    state[j] = center + share * rng.Uniform(-kPi, kPi);
  }
  return state;
}

// From doubles, which every model takes.
Estimate AnswerFor(const HostModel& model,
                   const std::optional<HostFence>& fence,
                   const std::vector<float>& state, int steps_left) {
  const std::vector<double> wide(state.begin(), state.end());
  return fence ? model.monitor()
                     .Check(fence->onboard(), wide, {steps_left})
                     .estimate
               : model.Evaluate(wide, steps_left)[0];
}

// Whether no edge of a set or of the support is near enough to blur the answer.
bool IsSteady(const HostModel& model, const std::optional<HostFence>& fence,
              const SelfTestCase& test, Rng& rng) {
  const float nudge = model.head().needs_doubles ? 0 : kNudge;
  for (int probe = 0; probe < 8; ++probe) {
    std::vector<float> state = test.state;
    for (float& value : state) value *= 1 + nudge * rng.Uniform(-1, 1);
    const Estimate answer = AnswerFor(model, fence, state, test.steps_left);
    // Near a wall, a path that hardly spreads makes much of little.
    const bool steep =
        fence && std::abs(answer.probability - test.answer.probability) > 1e-4f;
    if (answer.status != test.answer.status || steep) return false;
  }
  return true;
}

}  // namespace

std::string SelfTestTables(const HostModel& model) {
  Rng rng(model.proto().checksum());
  const int horizon = model.monitor().horizon();
  std::optional<HostFence> fence;
  if (model.proto().link() == schema::PATH)
    fence = SelfTestFence(model, DrawNearTheData(model.proto(), rng));
  std::map<std::pair<Status, int>, SelfTestCase> chosen;
  for (int draw = 0; draw < kLearnedCases * kDrawsForEachCase; ++draw) {
    const int slot = draw % kLearnedCases;
    SelfTestCase test;
    test.state = DrawNearTheData(model.proto(), rng);
    test.steps_left = 1 + slot * (horizon - 1) / (kLearnedCases - 1);
    test.answer = AnswerFor(model, fence, test.state, test.steps_left);
    // An answer far from 0 and 1 shows a fault best.
    test.merit = test.answer.probability * (1 - test.answer.probability);
    const Status status = test.answer.status;
    SelfTestCase& best = chosen[{status, status == Status::kOk ? slot : 0}];
    if (test.merit <= best.merit) continue;
    // Below every steady case.
    if (!IsSteady(model, fence, test, rng)) test.merit -= 0.5f;
    if (test.merit > best.merit) best = test;
  }
  FloatRows rows;
  for (const auto& [kind, test] : chosen) {
    rows.Row()
        .Add(test.steps_left)
        .Add(static_cast<int>(test.answer.status))
        .Add(test.answer.probability)
        .Add(test.answer.lower)
        .Add(test.state);
  }
  return absl::StrCat(
      fence ? DefineSelfTestFence(*fence) : "",
      rows.Define("kCaseRows",
                  "The host's answers: the steps left, the status, the "
                  "probability, the lower\n * bound, and then the state."),
      "enum { kCases = ", chosen.size(), " };\n");
}

}  // namespace reachmon::trainer
