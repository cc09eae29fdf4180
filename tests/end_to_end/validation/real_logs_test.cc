// Logs as they really are: cut short, shaken, late and slow.
#include <deque>
#include <functional>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "gmock/gmock.h"
#include "tests/end_to_end/validation/fixture.h"
#include "trainer/core/base/random.h"

namespace reachmon::test {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

// A cart on a spring, which should stay within 1 of zero.
struct Cart {
  void Step(trainer::Rng& rng, double pull = 1, double seconds = 0.1) {
    const double before = x;
    x += seconds * v;
    v += seconds * pull * (-before - 0.8 * v) + 0.2 * rng.Normal();
  }

  // The chance of that for ten steps.
  double Truth() const {
    constexpr int kRuns = 2'000;
    trainer::Rng rng(9);
    int safe = 0;
    for (int run = 0; run < kRuns; ++run) {
      Cart cart = *this;
      for (int k = 0; k < 10 && std::abs(cart.x) <= 1; ++k) cart.Step(rng);
      safe += std::abs(cart.x) <= 1 ? 1 : 0;
    }
    return 1.0 * safe / kRuns;
  }

  double x = 0;
  double v = 0;
  double more = 0;  // A further column of the log.
};

class RealLogs : public Validation {
 protected:
  // Moves the cart on, and returns whether the log goes on.
  using Advance = std::function<bool(Cart&, int step, trainer::Rng&)>;

  static bool Plainly(Cart& cart, int /*step*/, trainer::Rng& rng) {
    cart.Step(rng);
    return true;
  }

  // Returns how many of the episodes stop early.
  int Log(const char* name, int episodes, int steps, const Advance& advance) {
    std::string log = "episode,t,x,v,more\n";
    int stopped = 0;
    for (int e = 0; e < episodes; ++e) {
      Cart cart;
      int step = 0;
      do {
        absl::StrAppendFormat(&log, "%d,%.1f,%.6g,%.6g,%.6g\n", e, 0.1 * step,
                              cart.x, cart.v, cart.more);
      } while (++step < steps && advance(cart, step, rng_));
      stopped += step < steps ? 1 : 0;
    }
    workspace_.Write(name, log);
    return stopped;
  }

  // Gives what training said.
  std::string Train(const std::string& more = "",
                    const char* flags = "--effort 0.2", double limit = 1) {
    workspace_.Write(
        "problem",
        absl::StrFormat("state: ['x', 'v'] kind: STAY_SAFE horizon: 10 safe { "
                        "bound { name: 'x' min: -%1$g max: %1$g } } %2$s",
                        limit, more));
    return Succeed(absl::StrCat(
        "reachmon train problem train.csv -o model.pb 2>&1 ", flags));
  }
  std::string SaidOf(const std::string& more = "") {
    return Train(more, "--method rff --features 16");
  }

  std::string Eval(const Cart& cart) {
    workspace_.Write("state.csv",
                     absl::StrFormat("x,v\n%g,%g\n", cart.x, cart.v));
    return Succeed("reachmon eval model.pb state.csv --lower");
  }
  double ProbabilityAt(const Cart& cart) {
    return CsvNumbers(Eval(cart), "probability")[0];
  }

  static double ShareOfEpisodes(const std::string& watched,
                                const char* column) {
    const std::vector<double> flags = CsvNumbers(watched, column);
    std::set<int> flagged;
    for (size_t i = 0; i < flags.size(); ++i) {
      if (flags[i] == 1) flagged.insert(static_cast<int>(i) / kLongRun);
    }
    return static_cast<double>(flagged.size() * kLongRun) /
           static_cast<double>(flags.size());
  }

  static constexpr int kLongRun = 200;
  trainer::Rng rng_{1};
};

TEST_F(RealLogs, ALogThatEndsAtTheCrashIsAViolation) {
  const Advance crashing = [](Cart& cart, int, trainer::Rng& rng) {
    cart.Step(rng);
    return cart.x >= -1;
  };
  const int crashes = Log("train.csv", 80, 100, crashing);
  EXPECT_THAT(Train(), HasSubstr(absl::StrCat(crashes, " logs stop")));
  for (const Cart& cart : {Cart{-0.64, -1.2}, Cart{-0.9, -0.5}, Cart{0.8, 0.8}})
    EXPECT_NEAR(ProbabilityAt(cart), cart.Truth(), 0.08);

  const int later = Log("new.csv", 200, 100, crashing);
  const Outcome certified = workspace_.Expect(
      "reachmon certify model.pb new.csv --per-episode --risk 0.05 --warning "
      "3");
  EXPECT_THAT(certified.err, HasSubstr(absl::StrCat(later, " logs stop")));
  EXPECT_GE(CsvNumbers(certified.out, "violating")[0], later);
  EXPECT_THAT(Succeed("reachmon validate model.pb new.csv 2>&1"),
              HasSubstr("each counts as a violation"));

  // A vehicle that comes to rest beside the wall, and is switched off.
  Log("landed.csv", 40, 300, [](Cart& cart, int step, trainer::Rng& rng) {
    if (step < 50) cart.Step(rng);
    if (step >= 50) cart = {cart.x + 0.2 * (-0.97 - cart.x), 0};
    return step < 90 || rng.Uniform() > 0.05;
  });
  EXPECT_THAT(Succeed("reachmon validate model.pb landed.csv 2>&1"),
              Not(HasSubstr("way out")));
}

TEST_F(RealLogs, RescuesDoNotTeachThatTheWayIsSafe) {
  Log("train.csv", 80, 100, [](Cart& cart, int, trainer::Rng& rng) {
    cart.Step(rng, cart.more == 0 ? 1 : 6);
    const bool unsettled =
        cart.more == 1 && std::abs(cart.x) + std::abs(cart.v) > 0.4;
    cart.more = unsettled || std::abs(cart.x + 0.5 * cart.v) > 0.85 ? 1 : 0;
    return true;
  });
  EXPECT_THAT(Train("log { keep { bound { name: 'more' max: 0 } } }"),
              HasSubstr("on the way out"));
  for (const Cart& cart :
       {Cart{0.45, 0.75}, Cart{-0.3, -1}, Cart{-0.55, -0.58}}) {
    EXPECT_LT(cart.Truth(), 0.92);
    EXPECT_NEAR(ProbabilityAt(cart), cart.Truth(), 0.12);
    EXPECT_LT(ProbabilityAt(cart), 0.97);
  }
  EXPECT_GT(ProbabilityAt({}), 0.99);
}

TEST_F(RealLogs, ARareBlowIsKeptAndAMarkerIsNot) {
  const auto train = [&](double blow) {
    Log("train.csv", 30, kLongRun,
        [&](Cart& cart, int step, trainer::Rng& rng) {
          cart = {step % 50 == 0 && rng.Uniform() < 0.3 ? blow
                                                        : 0.01 * rng.Normal(),
                  rng.Normal()};
          return true;
        });
    return Train();
  };
  const std::string said = train(1.7);
  EXPECT_THAT(said, HasSubstr("(\"x\" goes to 1.7)"));
  EXPECT_THAT(said, Not(HasSubstr("as glitches")));
  EXPECT_NEAR(ProbabilityAt({}), 1 - 10 * 0.3 * 3 / kLongRun, 0.02);
  EXPECT_THAT(train(9999), HasSubstr("as glitches"));
  EXPECT_GT(ProbabilityAt({}), 0.999);
  // Such a blow could have come once in the data's 6,000 steps, and in any of
  // ten.
  EXPECT_LT(CsvNumbers(Eval({}), "lower")[0], 1 - 0.9 * 10 / 6000);
}

TEST_F(RealLogs, EachFaultIsNamedAndItsCureWorks) {
  Log("train.csv", 20, kLongRun, Plainly);
  EXPECT_THAT(SaidOf(), Not(HasSubstr("warning")));

  Log("train.csv", 20, kLongRun, [](Cart& cart, int step, trainer::Rng& rng) {
    cart.Step(rng);
    if (step != 100 || rng.Uniform() < 0.5) return true;
    cart.x += 1.1;
    ++cart.more;
    return true;
  });
  EXPECT_THAT(SaidOf(), HasSubstr("an estimator's resets"));
  EXPECT_THAT(SaidOf("column { name: 'r' formula: 'rate(more)' } log { keep { "
                     "bound { name: 'r' min: 0 max: 0 } } }"),
              Not(HasSubstr("resets")));

  Cart hidden;
  Log("train.csv", 20, 2 * kLongRun,
      [&](Cart& cart, int step, trainer::Rng& rng) {
        hidden.Step(rng);
        cart = {step % 5 == 0 ? hidden.x : cart.x, hidden.v};
        return true;
      });
  EXPECT_THAT(SaidOf(), HasSubstr("\"x\" is held for about 5 steps"));
  EXPECT_THAT(SaidOf("log { time: 't' step_seconds: 0.5 }"),
              Not(HasSubstr("is held")));

  Log("train.csv", 20, kLongRun, Plainly);
  EXPECT_THAT(SaidOf("log { time: 't' step_seconds: 2 }"),
              HasSubstr("fall between two steps"));
}

TEST_F(RealLogs, AnInputThatActsLateIsNamed) {
  const auto said = [&](size_t delay, const std::string& more) {
    std::deque<double> inputs(delay);
    Log("train.csv", 20, kLongRun, [&](Cart& cart, int, trainer::Rng& rng) {
      inputs.push_back(cart.more);
      cart.Step(rng);
      cart.v += 0.3 * inputs.front();
      inputs.pop_front();
      cart.more = 0.7 * cart.more + 0.4 * rng.Normal();
      return true;
    });
    return SaidOf("input: 'more' policy { constant { value: 0 } } " + more);
  };
  EXPECT_THAT(said(0, ""), Not(HasSubstr("delay")));
  EXPECT_THAT(said(3, ""), HasSubstr("a delay of 3 steps"));
  EXPECT_THAT(
      said(1, "state: 'u1' column { name: 'u1' formula: 'past(more, 1)' }"),
      Not(HasSubstr("delay")));
}

TEST_F(RealLogs, DriftFindsAWeakControllerAndLetsALongerStepPass) {
  Log("train.csv", 60, kLongRun, Plainly);
  Train();
  const auto watch = [&](double pull, double seconds, const char* flags = "") {
    Log("new.csv", 100, kLongRun, [&](Cart& cart, int, trainer::Rng& rng) {
      cart.Step(rng, pull, seconds);
      return true;
    });
    return Succeed(absl::StrCat("reachmon watch model.pb new.csv ", flags));
  };
  EXPECT_LE(ShareOfEpisodes(watch(1, 0.101), "drift"), 0.1);
  EXPECT_GE(ShareOfEpisodes(watch(0.5, 0.1), "drift"), 0.7);
  // Without a threshold, only drift and the sets can cause a fallback.
  for (const bool advisory : {false, true}) {
    const std::string watched =
        watch(1, 0.13, advisory ? "--advisory-drift" : "");
    const std::vector<double> fallback = CsvNumbers(watched, "fallback");
    EXPECT_GE(ShareOfEpisodes(watched, "drift"), 0.9);
    EXPECT_EQ(
        std::count(fallback.begin(), fallback.end(), 1) < 0.3 * fallback.size(),
        advisory);
  }
}

TEST_F(RealLogs, ACertificateSaysWhatTheGuardWillDoAndWhatIsUntested) {
  Log("train.csv", 30, kLongRun, Plainly);
  Log("new.csv", 30, kLongRun, Plainly);
  Train();
  const std::string certify =
      "reachmon certify model.pb new.csv --per-episode --risk 0.1 --warning 5 "
      "-o model.pb";
  const Outcome certified = workspace_.Expect(certify);
  EXPECT_THAT(certified.err, HasSubstr("fallbacks in an episode"));
  EXPECT_THAT(certified.err, Not(HasSubstr("untested")));
  const std::string watched = Succeed("reachmon watch model.pb new.csv");
  const std::vector<std::string> status = CsvColumn(watched, "status");
  const std::vector<double> fallback = CsvNumbers(watched, "fallback");
  const auto unsafe =
      static_cast<double>(std::count(status.begin(), status.end(), "unsafe"));
  EXPECT_NEAR(CsvNumbers(certified.out, "total_alarm_share")[0],
              (std::count(fallback.begin(), fallback.end(), 1) - unsafe) /
                  (fallback.size() - unsafe),
              1e-4);

  const Outcome trained = workspace_.Shell(
      "reachmon certify model.pb new.csv train.csv --risk 0.1 --confidence "
      "0.9");
  EXPECT_THAT(trained.err, HasSubstr("of train.csv"));
  Log("short.csv", 300, 14, Plainly);
  const std::string too_short = Succeed(
      "reachmon certify model.pb short.csv --risk 0.05 --confidence 0.9 --span "
      "14 2>&1");
  EXPECT_THAT(too_short, HasSubstr("give longer logs"));
  EXPECT_THAT(too_short, Not(HasSubstr("improve the model")));

  Train("", "--effort 0.1", /*limit=*/5);
  EXPECT_THAT(workspace_.Expect(certify).err, HasSubstr("untested"));
  EXPECT_THAT(Succeed("reachmon inspect model.pb"), HasSubstr("untested"));
  Succeed("reachmon validate model.pb new.csv --report report.html");
  EXPECT_THAT(workspace_.Read("report.html"), HasSubstr("untested"));
}

TEST_F(RealLogs, AUsersRuleIsScoredBesideTheModel) {
  Log("train.csv", 30, kLongRun, Plainly);
  Log("new.csv", 30, kLongRun, [](Cart& cart, int, trainer::Rng& rng) {
    cart.Step(rng);
    cart.more = rng.Normal();
    return true;
  });
  Train();
  const auto quiet = [&](const char* rule, const char* column = "quiet_rule") {
    return CsvNumbers(Succeed(absl::StrCat("reachmon validate model.pb new.csv "
                                           "--report report.html --against '",
                                           rule, "'")),
                      column)
        .back();
  };
  // A rule that knows nothing is quiet as often as it misses.
  EXPECT_NEAR(quiet("more"), 0.02, 0.02);
  EXPECT_GT(quiet("-abs(x + 5 * rate(x))"), quiet("-abs(x)") + 0.1);
  const double model = quiet("x", "quiet_model");
  EXPECT_GT(model, quiet("-abs(x + 0.5 * v)"));
  EXPECT_THAT(workspace_.Read("report.html"),
              HasSubstr("Your rule, -abs(x + 0.5 * v)"));
  EXPECT_EQ(
      workspace_.Shell("reachmon validate model.pb new.csv --against 'x +'")
          .exit_code,
      2);
  EXPECT_THAT(
      workspace_.Shell("reachmon validate model.pb new.csv --against y").err,
      HasSubstr("\"y\""));
}

}  // namespace
}  // namespace reachmon::test
