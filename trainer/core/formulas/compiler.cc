#include "trainer/core/formulas/compiler.h"

#include <algorithm>
#include <cmath>

namespace reachmon::trainer {
namespace {

using Code = schema::Formulas;

// Appends it if it is new.
template <typename List, typename Value>
int PlaceIn(List& list, Value value) {
  const auto place = std::find(list.begin(), list.end(), value) - list.begin();
  if (place == list.size()) list.Add(value);
  return static_cast<int>(place);
}

}  // namespace

FormulaCompiler::FormulaCompiler(int columns, double step) : columns_(columns) {
  formulas_.set_slots(columns);
  formulas_.add_numbers(step);
}

void FormulaCompiler::Add(const Formula& formula,
                          absl::Span<const Source> sources, int result) {
  formula_ = &formula;
  sources_ = sources;
  next_slot_ = columns_;
  Compile(formula.root);
  // The root's instruction is the last.
  formulas_.set_code(formulas_.code_size() - 3, result);
  formulas_.set_slots(std::max<int>(formulas_.slots(), next_slot_ - 1));
}

int FormulaCompiler::Compile(const Formula::Node& node) {
  using Kind = Formula::Kind;
  std::vector<int> a;
  a.reserve(node.arguments.size());
  for (const Formula::Node& argument : node.arguments)
    a.push_back(Compile(argument));
  const auto apply = [&](Operation operation) {
    return Emit(operation, a.front(), a.back());
  };
  // clang-format off
  switch (node.kind) {
    case Kind::kNumber: return Constant(node.number);
    case Kind::kOperand: return CompileOperand(node.operand);
    case Kind::kNegate: return apply(Code::NEGATE);
    case Kind::kAdd: return apply(Code::ADD);
    case Kind::kSubtract: return apply(Code::SUBTRACT);
    case Kind::kMultiply: return apply(Code::MULTIPLY);
    case Kind::kDivide: return apply(Code::DIVIDE);
    case Kind::kAbs: return apply(Code::ABSOLUTE);
    case Kind::kSqrt: return apply(Code::SQUARE_ROOT);
    case Kind::kSin: return apply(Code::SINE);
    case Kind::kCos: return apply(Code::COSINE);
    case Kind::kAtan2: return apply(Code::ARC_TANGENT);
    case Kind::kRadians: return Emit(Code::MULTIPLY, a[0], Constant(M_PI / 180));
    case Kind::kHypot: return a.size() == 1 ? apply(Code::ABSOLUTE) : Reduce(Code::HYPOTENUSE, a);
    case Kind::kMin: return Reduce(Code::LEAST, a);
    case Kind::kMax: return Reduce(Code::MOST, a);
    case Kind::kRoll: return Roll(a[0], a[1], a[2], a[3]);
    case Kind::kPitch: return Pitch(a[0], a[1], a[2], a[3]);
    case Kind::kYaw: return Roll(a[0], a[3], a[2], a[1]);
  }
  // clang-format on
  return 0;
}

int FormulaCompiler::CompileOperand(int index) {
  const Formula::Operand& operand = formula_->operands[index];
  const Source& source = sources_[index];
  if (operand.steps_back == 0)
    return Emit(Code::CHECK, source.slot, source.slot);
  const Operation rate = source.is_angle ? Code::RATE_OF_ANGLE : Code::RATE;
  return Emit(operand.is_rate ? rate : Code::PAST,
              PlaceIn(*formulas_.mutable_remembered(),
                      static_cast<uint32_t>(source.slot)),
              operand.steps_back);
}

int FormulaCompiler::Emit(Operation operation, int first, int second) {
  for (const int word :
       {static_cast<int>(operation), next_slot_, first, second})
    formulas_.add_code(word);
  return next_slot_++;
}

int FormulaCompiler::Constant(double value) {
  return Emit(Code::NUMBER, PlaceIn(*formulas_.mutable_numbers(), value), 0);
}

int FormulaCompiler::Reduce(Operation operation, absl::Span<const int> slots) {
  int result = slots[0];
  for (const int slot : slots.subspan(1))
    result = Emit(operation, result, slot);
  return result;
}

std::vector<int> FormulaCompiler::Squares(absl::Span<const int> slots) {
  std::vector<int> squares;
  for (const int slot : slots)
    squares.push_back(Emit(Code::MULTIPLY, slot, slot));
  return squares;
}

// Of a quaternion of any length, for turns about z, then y, then x:
// atan2(2 (w x + y z), w^2 - x^2 - y^2 + z^2).
int FormulaCompiler::Roll(int w, int x, int y, int z) {
  const std::vector<int> s = Squares({w, x, y, z});
  const int half = Reduce(
      Code::ADD, {Emit(Code::MULTIPLY, w, x), Emit(Code::MULTIPLY, y, z)});
  const int sine = Emit(Code::ADD, half, half);
  const int cosine =
      Emit(Code::ADD, Reduce(Code::SUBTRACT, {s[0], s[1], s[2]}), s[3]);
  // This is 1, but NaN for a quaternion that is zero and so was never set.
  const int norm = Reduce(Code::ADD, s);
  return Reduce(Code::MULTIPLY, {Emit(Code::ARC_TANGENT, sine, cosine),
                                 Emit(Code::DIVIDE, norm, norm)});
}

// asin(2 (w y - x z) / |q|^2).
int FormulaCompiler::Pitch(int w, int x, int y, int z) {
  const int half = Reduce(
      Code::SUBTRACT, {Emit(Code::MULTIPLY, w, y), Emit(Code::MULTIPLY, x, z)});
  const int ratio = Reduce(
      Code::DIVIDE,
      {Emit(Code::ADD, half, half), Reduce(Code::ADD, Squares({w, x, y, z}))});
  const int one = Constant(1);
  const int sine =
      Emit(Code::LEAST, Emit(Code::MOST, ratio, Constant(-1)), one);
  const int square = Reduce(Code::MULTIPLY, {Emit(Code::SUBTRACT, one, sine),
                                             Emit(Code::ADD, one, sine)});
  return Emit(Code::ARC_TANGENT, sine, Emit(Code::SQUARE_ROOT, square, square));
}

}  // namespace reachmon::trainer
