#pragma once

#include <vector>

#include "absl/types/span.h"
#include "schema/model.pb.h"
#include "trainer/core/formulas/formula.h"

namespace reachmon::trainer {

// Turns syntax trees into the code that the runtime's core runs. Nothing is
// reordered or folded, so a formula is computed as it is written.
class FormulaCompiler {
 public:
  // Where an operand's column lies.
  struct Source {
    int slot;
    bool is_angle = false;  // So that its rate goes the short way round.
  };

  // The columns have the first slots. `step` is in the unit of time of a rate.
  FormulaCompiler(int columns, double step);

  // Appends code that sets the slot `result`, given a source for each operand.
  void Add(const Formula& formula, absl::Span<const Source> sources,
           int result);

  schema::Formulas& formulas() { return formulas_; }

 private:
  using Operation = schema::Formulas::Operation;

  // Each of these returns the slot of its value.
  int Compile(const Formula::Node& node);
  int CompileOperand(int index);
  int Emit(Operation operation, int first, int second);
  int Constant(double value);
  int Reduce(Operation operation, absl::Span<const int> slots);
  int Roll(int w, int x, int y, int z);
  int Pitch(int w, int x, int y, int z);
  // The slots of the squares.
  std::vector<int> Squares(absl::Span<const int> slots);

  schema::Formulas formulas_;
  int columns_;
  // Of the formula that is being added.
  const Formula* formula_ = nullptr;
  absl::Span<const Source> sources_;
  int next_slot_ = 0;
};

}  // namespace reachmon::trainer
