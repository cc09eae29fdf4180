// From a vehicle's raw signals to `eval`'s answers, in firmware of both kinds.
#include <cmath>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/random.h"

namespace reachmon::test {
namespace {

using testing::HasSubstr;

constexpr char kStrictC[] =
    "cc -std=c99 -Wall -Wextra -Wbad-function-cast -pedantic -Werror ";

// Prints a status and a probability as `eval` does.
constexpr char kPrint[] = R"(#include <stdio.h>
static void Print(int status, float probability) {
  static const char* const kNames[] = {"not_loaded", "ok", "reached", "unsafe",
      "out_of_support", "invalid_state", "bad_argument"};
  printf("%s,%.9g\n", kNames[status], (double)probability);
}
)";

void ExpectSameAnswers(const std::string& firmware, const std::string& eval) {
  const std::string printed = "status,probability\n" + firmware;
  EXPECT_EQ(CsvColumn(printed, "status"), CsvColumn(eval, "status"));
  EXPECT_THAT(CsvNumbers(printed, "probability"),
              testing::Pointwise(testing::DoubleNear(1e-4),
                                 CsvNumbers(eval, "probability")));
}

// A cart within 2 m of a northing in UTM, logged twice in each step of 0.1 s.
class FarFromZero : public testing::Test {
 protected:
  void Train(const std::string& problem) {
    trainer::Rng rng(1);
    std::string log = "t,north\n";
    for (double t = 0, x = 0, v = 0; t < 400; t += 0.05) {
      v += -0.05 * (x + 0.8 * v) + 0.3 * rng.Normal();
      absl::StrAppendFormat(&log, "%.2f,%.4f\n", t, 5412345 + (x += 0.05 * v));
    }
    workspace_.Write("log.csv", log);
    workspace_.Write("print.h", kPrint);
    workspace_.Write("problem", problem + R"( kind: STAY_SAFE horizon: 5
        log { time: "t" step_seconds: 0.1 })");
    workspace_.Expect(
        "reachmon train problem log.csv --effort 0.1 -o model.pb");
    answers_ = workspace_.Expect("reachmon eval model.pb log.csv").out;
    EXPECT_THAT(answers_,
                testing::AllOf(HasSubstr(",ok"), HasSubstr(",unsafe")));
  }

  std::string Fly(const std::string& build) const {
    return workspace_.Expect(build + " && tail -n +2 log.csv | ./a.out").out;
  }

  Workspace workspace_;
  std::string answers_;
};

TEST_F(FarFromZero, GeneratedCRefusesFloatsAndGivesEvalsAnswersFromDoubles) {
  Train(
      R"(state: "north" safe { bound { name: "north" min: 5412343 max: 5412347 } })");
  constexpr char kCure[] = "the state north only to 0.5";
  EXPECT_THAT(workspace_.Expect("reachmon inspect model.pb").out,
              HasSubstr(kCure));
  workspace_.Expect("reachmon export model.pb -o model.h", 0, kCure);
  workspace_.Expect("reachmon export model.pb --standalone --name m -o .", 0,
                    "formula `north` - 541234");
  workspace_.Write("main.c", R"(#include "m.h"
#include "print.h"
int main(void) {
  for (double t, north; scanf("%lf,%lf", &t, &north) == 2;) {
    const float narrow = (float)north;
    const m_estimate estimate = m_evaluate_double(&north, M_FULL_HORIZON);
    if (m_evaluate(&narrow, M_FULL_HORIZON).status != M_BAD_ARGUMENT) return 1;
    Print(estimate.status, estimate.probability);
  }
  return !m_self_test();
})");
  ExpectSameAnswers(Fly(absl::StrCat(kStrictC, "main.c m.c")), answers_);
}

TEST_F(FarFromZero, BothKindsOfFirmwareDeriveTheStatesThatEvalDoes) {
  Train(R"(state: ["x", "v"] safe { bound { name: "x" min: -2 max: 2 } }
      column { name: "x" formula: "north - 5412345" }
      column { name: "v" formula: "rate(x) + 0 * past(north, 2) " })");
  EXPECT_THAT(answers_, HasSubstr("invalid_state"));
  EXPECT_EQ(workspace_
                .Expect("reachmon export model.pb -o model.h --name m && "
                        "reachmon export model.pb --standalone --name m -o .")
                .err,
            "");
  workspace_.Write("main.c", R"(#include "m.h"
#include "print.h"
int main(void) {
  static double memory[M_DERIVER_DOUBLES(2)];
  double t, signals[M_SIGNALS];
  m_deriver deriver;
  m_deriver_init(&deriver, memory, sizeof memory / sizeof *memory, M_STEP_MICROSECONDS);
  while (scanf("%lf,%lf", &t, &signals[M_SIGNAL_NORTH]) == 2) {
    float state[M_STATES];
    m_derive(&deriver, signals, (uint32_t)(t * 1e6 + 0.5), state, NULL);
    const m_estimate estimate = m_evaluate(state, M_FULL_HORIZON);
    Print(estimate.status, estimate.probability);
  }
  return M_STEP_SECONDS != 0.1;
})");
  ExpectSameAnswers(Fly(absl::StrCat(kStrictC, "main.c m.c")), answers_);

  workspace_.Write("main.cc", R"(#include "model.h"
#include "print.h"
static double memory[M_MODEL_DERIVER_DOUBLES(2)];
static reachmon::Deriver deriver(memory, M_MODEL_STEP_MICROSECONDS);
static m_model::Monitor monitor;
static_assert(m_model::kStepSeconds == 0.1);
int main() {
  if (monitor.Load(m_model::kModel) != reachmon::LoadStatus::kOk ||
      deriver.Load(m_model_bytes) != reachmon::LoadStatus::kOk) return 1;
  double t, signals[M_MODEL_SIGNALS];
  while (scanf("%lf,%lf", &t, &signals[M_MODEL_SIGNAL_NORTH]) == 2) {
    float state[m_model::kStates];
    deriver.Derive(signals, t * 1e6 + 0.5, state);
    const reachmon::Estimate estimate = monitor.Evaluate(state);
    Print(static_cast<int>(estimate.status), estimate.probability);
  }
})");
  ExpectSameAnswers(
      Fly(absl::StrCat("c++ -std=c++17 '-I", SourcePath("runtime/include"),
                       "' main.cc '", RuntimeLibrary(), "'")),
      answers_);
}

TEST(Export, AddsTheCodeOfItsFormulasToAnOlderModel) {
  const Workspace workspace;
  workspace.Write("main.cc", R"(#include "model.h"
int main() {
  double memory[REACHMON_MODEL_DERIVER_DOUBLES(1)];
  reachmon::Deriver deriver(memory, 1);
  float state[2];
  if (deriver.Load(reachmon_model_bytes) != reachmon::LoadStatus::kOk) return 1;
  deriver.Derive({179}, 0, state);
  deriver.Derive({-179}, 1, state);
  // Two degrees in a tenth of a second.
  return state[1] > 0.349f && state[1] < 0.3491f ? 0 : 2;
})");
  workspace.Expect(absl::StrCat(
      "reachmon export '", SourcePath("tests/released/2/from_a_log/model.pb"),
      "' -o model.h && c++ -std=c++17 '-I", SourcePath("runtime/include"),
      "' main.cc '", RuntimeLibrary(), "' && ./a.out"));
}

}  // namespace
}  // namespace reachmon::test
