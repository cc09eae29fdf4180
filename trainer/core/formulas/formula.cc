#include "trainer/core/formulas/formula.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::trainer {
namespace {

using Kind = Formula::Kind;
using Node = Formula::Node;

struct Function {
  absl::string_view name;
  Kind kind;
  size_t arguments;  // Zero for any number.
};

constexpr Function kFunctions[] = {
    {"abs", Kind::kAbs, 1},     {"atan2", Kind::kAtan2, 2},
    {"cos", Kind::kCos, 1},     {"hypot", Kind::kHypot, 0},
    {"max", Kind::kMax, 0},     {"min", Kind::kMin, 0},
    {"pitch", Kind::kPitch, 4}, {"radians", Kind::kRadians, 1},
    {"roll", Kind::kRoll, 4},   {"sin", Kind::kSin, 1},
    {"sqrt", Kind::kSqrt, 1},   {"yaw", Kind::kYaw, 4}};

template <typename... Nodes>
Node Branch(Kind kind, Nodes... arguments) {
  Node node = {kind};
  (node.arguments.push_back(std::move(arguments)), ...);
  return node;
}

// Recursive descent, as deep as the text is long:
//
//   sum     = product {("+" | "-") product}
//   product = factor {("*" | "/") factor}
//   factor  = ("+" | "-") factor | "(" sum ")" | number | name | call
class Parser {
 public:
  explicit Parser(absl::string_view text) : rest_(text) {}

  absl::StatusOr<Formula> Run() && {
    const bool starts_with_name = absl::ascii_isalpha(Peek());
    ASSIGN_OR_RETURN(formula_.root, Sum());
    if (Peek() == ',')
      return Invalid(
          "a comma stands outside a function; decimals take a point");
    if (!rest_.empty()) return Unexpected();
    const Kind kind = formula_.root.kind;
    formula_.is_angle =
        starts_with_name &&
        (kind == Kind::kRoll || kind == Kind::kYaw || kind == Kind::kAtan2);
    return std::move(formula_);
  }

 private:
  absl::StatusOr<Node> Sum() {
    ASSIGN_OR_RETURN(Node sum, Product());
    for (char sign = Peek(); Consume("+") || Consume("-"); sign = Peek()) {
      ASSIGN_OR_RETURN(Node term, Product());
      sum = Branch(sign == '+' ? Kind::kAdd : Kind::kSubtract, std::move(sum),
                   std::move(term));
    }
    return sum;
  }

  absl::StatusOr<Node> Product() {
    ASSIGN_OR_RETURN(Node product, Factor());
    for (char sign = Peek(); Consume("*") || Consume("/"); sign = Peek()) {
      ASSIGN_OR_RETURN(Node factor, Factor());
      product = Branch(sign == '*' ? Kind::kMultiply : Kind::kDivide,
                       std::move(product), std::move(factor));
    }
    return product;
  }

  absl::StatusOr<Node> Factor() {
    if (Consume("+")) return Factor();
    if (Consume("-")) {
      ASSIGN_OR_RETURN(Node factor, Factor());
      return Branch(Kind::kNegate, std::move(factor));
    }
    if (Consume("(")) {
      ASSIGN_OR_RETURN(Node sum, Sum());
      if (!Consume(")")) return Unexpected();
      return sum;
    }
    if (absl::ascii_isdigit(Peek()) || Peek() == '.') return Number();
    if (rest_.empty() || absl::StrContains("*/,)", Peek())) return Misplaced();
    const bool quoted = Peek() == '`';
    ASSIGN_OR_RETURN(const std::string name, Name());
    if (!quoted && Consume("(")) return Call(name);
    if (!quoted && name == "pi") return Node{Kind::kNumber, {}, M_PI};
    return Use({name});
  }

  absl::StatusOr<Node> Number() {
    Node node;
    const auto [end, error] =
        std::from_chars(rest_.data(), rest_.data() + rest_.size(), node.number);
    const absl::string_view digits = rest_.substr(0, end - rest_.data());
    if (digits.empty()) return Misplaced();
    // Which gives zero where it is too small for a double.
    if (error != std::errc() && (!absl::SimpleAtod(digits, &node.number) ||
                                 !std::isfinite(node.number))) {
      return Invalid("the number ", digits.substr(0, 20), " is too large");
    }
    rest_.remove_prefix(digits.size());
    return node;
  }

  absl::StatusOr<std::string> Name() {
    const bool quoted = Consume("`");
    const absl::string_view name = TakeWhile(
        [&](char c) { return quoted ? c != '`' : IsNameCharacter(c); });
    if (quoted && !Consume("`")) return Invalid("a backquote is not closed");
    if (name.empty()) return UnknownSign();
    return std::string(name);
  }

  // After the opening bracket.
  absl::StatusOr<Node> Call(const std::string& name) {
    if (name == "rate" || name == "past") return History(name == "rate");
    const Function* function =
        std::find_if(std::begin(kFunctions), std::end(kFunctions),
                     [&](const Function& known) { return known.name == name; });
    if (function == std::end(kFunctions)) {
      std::string names = "rate, past";
      for (const Function& known : kFunctions)
        absl::StrAppend(&names, ", ", known.name);
      return Invalid("there is no function \"", name, "\" among ", names);
    }
    Node call = {function->kind};
    for (bool more = Peek() != ')'; more; more = Consume(",")) {
      ASSIGN_OR_RETURN(call.arguments.emplace_back(), Sum());
    }
    if (!Consume(")")) return Unexpected();
    const size_t count = call.arguments.size();
    if (count == 0 ||
        (function->arguments != 0 && count != function->arguments))
      return Invalid(name, " has the wrong number of arguments");
    return call;
  }

  absl::StatusOr<Node> History(bool is_rate) {
    constexpr int kMostStepsBack = 1000;
    const absl::StatusOr<std::string> column = Name();
    int steps = is_rate ? 1 : 0;
    if (!is_rate && Consume(",")) {
      Peek();
      if (!absl::SimpleAtoi(TakeWhile(absl::ascii_isdigit), &steps)) steps = 0;
    }
    if (!column.ok() || steps < 1 || steps > kMostStepsBack || !Consume(")")) {
      return Invalid("write rate(column) or past(column, steps), with 1 to ",
                     kMostStepsBack,
                     " steps; give any longer expression a column of its own");
    }
    return Use({*column, steps, is_rate});
  }

  Node Use(Formula::Operand operand) {
    formula_.operands.push_back(std::move(operand));
    return {
        Kind::kOperand, {}, 0, static_cast<int>(formula_.operands.size()) - 1};
  }

  // Of what follows a whole value, where an operator or an end was expected.
  absl::Status Unexpected() {
    const char next = Peek();
    if (rest_.empty() || next == '(' || next == ')')
      return Invalid("a bracket is missing or out of place");
    return IsNameCharacter(next) || next == '`' || next == ',' ? Misplaced()
                                                               : UnknownSign();
  }
  static absl::Status Misplaced() {
    return Invalid("an operator or a value is missing or out of place");
  }
  absl::Status UnknownSign() const {
    return Invalid("a name or a number is expected at \"", rest_.substr(0, 20),
                   "\"; the operators are + - * /, and a name with other "
                   "signs goes in backquotes");
  }

  static bool IsNameCharacter(char c) {
    return absl::ascii_isalnum(c) || absl::StrContains("_.[]", c);
  }
  // The next character that is no space, or zero.
  char Peek() {
    rest_ = absl::StripLeadingAsciiWhitespace(rest_);
    return rest_.empty() ? '\0' : rest_[0];
  }
  bool Consume(absl::string_view sign) {
    Peek();
    return absl::ConsumePrefix(&rest_, sign);
  }
  template <typename Test>
  absl::string_view TakeWhile(Test test) {
    const absl::string_view taken = rest_.substr(
        0, std::find_if_not(rest_.begin(), rest_.end(), test) - rest_.begin());
    rest_.remove_prefix(taken.size());
    return taken;
  }

  absl::string_view rest_;
  Formula formula_;
};

}  // namespace

absl::StatusOr<Formula> Formula::Parse(absl::string_view text) {
  constexpr size_t kLongest = 2000;
  if (text.size() > kLongest)
    return Invalid("it is longer than ", kLongest, " characters");
  return Parser(text).Run();
}

}  // namespace reachmon::trainer
