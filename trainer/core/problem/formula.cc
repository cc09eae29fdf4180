#include "trainer/core/problem/formula.h"

#include <muParser.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/nan.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/checks.h"

namespace reachmon::trainer {
namespace {

// Of a quaternion of any length, for turns about z, then y, then x. One that is
// zero was never set.
double Roll(double w, double x, double y, double z) {
  if (w * w + x * x + y * y + z * z == 0) return kNan;
  return std::atan2(2 * (w * x + y * z), w * w - x * x - y * y + z * z);
}
double Pitch(double w, double x, double y, double z) {
  const double sine = 2 * (w * y - x * z) / (w * w + x * x + y * y + z * z);
  return std::asin(std::clamp(sine, -1.0, 1.0));
}
double Yaw(double w, double x, double y, double z) { return Roll(w, z, y, x); }

// Unlike the usual min and max, it never loses a NaN.
template <typename Combine>
double Fold(const double* values, int count, double result, Combine combine) {
  for (int i = 0; i < count; ++i) {
    if (std::isnan(values[i])) return kNan;
    result = combine(result, values[i]);
  }
  return result;
}

void DefineFunctions(mu::Parser& parser) {
  parser.ClearFun();
  parser.ClearConst();
  parser.DefineConst("pi", M_PI);
  parser.DefineFun(
      "abs", +[](double x) { return std::abs(x); });
  parser.DefineFun(
      "sqrt", +[](double x) { return std::sqrt(x); });
  parser.DefineFun(
      "sin", +[](double x) { return std::sin(x); });
  parser.DefineFun(
      "cos", +[](double x) { return std::cos(x); });
  parser.DefineFun(
      "atan2", +[](double y, double x) { return std::atan2(y, x); });
  parser.DefineFun(
      "radians", +[](double x) { return x * (M_PI / 180); });
  parser.DefineFun("roll", Roll);
  parser.DefineFun("pitch", Pitch);
  parser.DefineFun("yaw", Yaw);
  parser.DefineFun(
      "hypot", +[](const double* x, int count) {
        return Fold(x, count, 0,
                    [](double a, double b) { return std::hypot(a, b); });
      });
  parser.DefineFun(
      "min", +[](const double* x, int count) {
        return Fold(x, count, HUGE_VAL,
                    [](double a, double b) { return std::min(a, b); });
      });
  parser.DefineFun(
      "max", +[](const double* x, int count) {
        return Fold(x, count, -HUGE_VAL,
                    [](double a, double b) { return std::max(a, b); });
      });
}

// muParser's names are plain, and its functions see only values. So this writes
// each operand as v0, v1 and so on, and lets only our own operators through.
class Translator {
 public:
  Translator(absl::string_view formula, const mu::Parser& parser)
      : rest_(formula), functions_({"rate", "past"}) {
    for (const auto& function : parser.GetFunDef())
      functions_.push_back(function.first);
  }

  absl::Status Run() {
    for (int depth = 0; SkipSpaces(), !rest_.empty();) {
      const char next = rest_[0];
      if (absl::StrContains("+-*/(),", next)) {
        depth += (next == '(' ? 1 : 0) - (next == ')' ? 1 : 0);
        is_one_call &= depth > 0 || next == ')';
        text += next;
        rest_.remove_prefix(1);
      } else if (absl::ascii_isdigit(next) || next == '.') {
        TakeNumber();
      } else {
        RETURN_IF_ERROR(TakeWord());
      }
    }
    return absl::OkStatus();
  }

  std::string text;
  std::vector<Formula::Operand> operands;
  bool is_one_call = true;

 private:
  void SkipSpaces() { rest_ = absl::StripLeadingAsciiWhitespace(rest_); }
  bool Consume(absl::string_view sign) {
    SkipSpaces();
    return absl::ConsumePrefix(&rest_, sign);
  }
  template <typename Test>
  absl::string_view TakeWhile(Test test) {
    const absl::string_view taken = rest_.substr(
        0, std::find_if_not(rest_.begin(), rest_.end(), test) - rest_.begin());
    rest_.remove_prefix(taken.size());
    return taken;
  }

  void TakeNumber() {
    absl::StrAppend(&text, TakeWhile([last = ' '](char c) mutable {
      const bool in_exponent =
          absl::ascii_tolower(std::exchange(last, c)) == 'e';
      return absl::ascii_isdigit(c) ||
             absl::StrContains(in_exponent ? "+-" : ".eE", c);
    }),
                    " ");
  }

  absl::StatusOr<std::string> TakeName() {
    const bool quoted = Consume("`");
    const absl::string_view name = TakeWhile([&](char c) {
      return quoted ? c != '`'
                    : absl::ascii_isalnum(c) || absl::StrContains("_.[]", c);
    });
    if (quoted && !Consume("`")) return Invalid("a backquote is not closed");
    if (!name.empty()) return std::string(name);
    return Invalid("a name or a number is expected at \"", rest_.substr(0, 20),
                   "\"; the operators are + - * /, and a name with other "
                   "signs goes in backquotes");
  }

  absl::Status TakeWord() {
    const bool quoted = rest_[0] == '`';
    ASSIGN_OR_RETURN(const std::string name, TakeName());
    SkipSpaces();
    const bool is_call = !quoted && absl::StartsWith(rest_, "(");
    if (is_call && (name == "rate" || name == "past"))
      return TakeHistory(name == "rate");
    if (is_call &&
        std::count(functions_.begin(), functions_.end(), name) == 0) {
      return Invalid("there is no function \"", name, "\" among ",
                     absl::StrJoin(functions_, ", "));
    }
    if (is_call || (!quoted && name == "pi")) {
      absl::StrAppend(&text, name, is_call ? "" : " ");
    } else {
      Add({name});
    }
    return absl::OkStatus();
  }

  absl::Status TakeHistory(bool is_rate) {
    constexpr int kMostStepsBack = 1000;
    Consume("(");
    const absl::StatusOr<std::string> column = TakeName();
    int steps = is_rate ? 1 : 0;
    if (!is_rate && Consume(",")) {
      SkipSpaces();
      if (!absl::SimpleAtoi(TakeWhile(absl::ascii_isdigit), &steps)) steps = 0;
    }
    if (!column.ok() || steps < 1 || steps > kMostStepsBack || !Consume(")")) {
      return Invalid("write rate(column) or past(column, steps), with 1 to ",
                     kMostStepsBack,
                     " steps; give any longer expression a column of its own");
    }
    Add({*column, steps, is_rate});
    return absl::OkStatus();
  }

  void Add(Formula::Operand operand) {
    absl::StrAppend(&text, "v", operands.size(), " ");
    operands.push_back(std::move(operand));
  }

  absl::string_view rest_;
  std::vector<std::string> functions_;
};

absl::Status Explain(const mu::ParserError& error) {
  switch (error.GetCode()) {
    case mu::ecTOO_MANY_PARAMS:
    case mu::ecTOO_FEW_PARAMS:
      return Invalid(error.GetToken(), " has the wrong number of arguments");
    case mu::ecMISSING_PARENS:
    case mu::ecUNEXPECTED_PARENS:
      return Invalid("a bracket is missing or out of place");
    default:
      return Invalid("an operator or a value is missing or out of place");
  }
}

}  // namespace

struct Formula::Engine {
  mu::Parser parser;
  std::vector<double> values;
};

Formula::Formula() : engine_(std::make_unique<Engine>()) {}
Formula::Formula(Formula&&) noexcept = default;
Formula& Formula::operator=(Formula&&) noexcept = default;
Formula::~Formula() = default;

absl::StatusOr<Formula> Formula::Parse(absl::string_view text) {
  constexpr size_t kLongest = 2000;
  if (text.size() > kLongest)
    return Invalid("it is longer than ", kLongest, " characters");
  Formula formula;
  mu::Parser& parser = formula.engine_->parser;
  try {
    DefineFunctions(parser);
    // The firmware will compute it as it is written.
    parser.EnableOptimizer(false);
    Translator translator(text, parser);
    RETURN_IF_ERROR(translator.Run());
    formula.operands_ = std::move(translator.operands);
    for (const char* function : {"roll(", "yaw(", "atan2("}) {
      formula.is_angle_ |=
          translator.is_one_call && absl::StartsWith(translator.text, function);
    }
    formula.engine_->values.resize(formula.operands_.size());
    for (size_t i = 0; i < formula.operands_.size(); ++i)
      parser.DefineVar(absl::StrCat("v", i), &formula.engine_->values[i]);
    parser.SetExpr(translator.text);
    parser.Eval();
  } catch (const mu::ParserError& error) {
    return Explain(error);
  }
  if (parser.GetNumResults() != 1)
    return Invalid("a comma stands outside a function; decimals take a point");
  return formula;
}

double Formula::Evaluate(absl::Span<const double> values) {
  for (size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i])) return kNan;
    engine_->values[i] = values[i];
  }
  return engine_->parser.Eval();
}

}  // namespace reachmon::trainer
