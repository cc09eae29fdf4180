#include "tests/support/formulas.h"

#include "tests/support/random_model.h"
#include "trainer/core/problem/problem.h"

namespace reachmon::test {

schema::Model ModelWithFormulas() {
  ModelShape shape = ProductShape(4, 16, 4, /*horizon=*/2);
  shape.kind = schema::STAY_SAFE;
  shape.drift_width = 2;
  shape.drift_inputs = 1;
  schema::Model model = RandomModel(shape);
  *model.mutable_problem() = trainer::ParseProblem(R"text(
    state: ["a", "wave", "lag", "turn"] input: "push" kind: STAY_SAFE horizon: 2
    safe { bound { name: "a" min: -1 max: 1 } }
    log { time: "t" step_seconds: 0.1 }
    column { name: "wave" formula: "sin(9 * a) * cos(b + 100) / hypot(c, 1, b)" }
    column { name: "lag" formula: "min(past(wave, 2), 0.5) - rate(b) / 20" }
    column { name: "heading" formula: "yaw(a, b, c, -1)" }
    column { name: "turn" formula: "rate(heading) / 40 + pitch(1, a, b, c) / 9" }
    column { name: "push" formula: "max(sqrt(abs(c)), radians(20))" }
  )text",
                                                   "the problem")
                                 .value();
  return model;
}

}  // namespace reachmon::test
