#pragma once

#include <cstdint>
#include <vector>

#include "reachmon/internal/deriver_state.h"
#include "schema/model.pb.h"

namespace reachmon::trainer {

// Compiled formulas, run by the runtime's own code.
class HostProgram {
 public:
  // An episode's rows since its last break, as far back as the formulas look.
  class History {
   public:
    void Clear() { state_.rows = 0; }

   private:
    friend HostProgram;

    reachmon_history state_ = {};
    std::vector<double> ring_;
    double time_ = 0;  // Of the newest row.
  };

  // `formulas` must come from a FormulaCompiler.
  explicit HostProgram(const schema::Formulas& formulas);

  // As runtime/core/formulas.h lays them out.
  const std::vector<uint32_t>& words() const { return words_; }
  size_t slots() const;
  size_t steps_back() const;

  // Fills in the slots that are derived, with no past.
  void Run(double* slots) const;
  // The same for the next row of an episode. `now` is in steps.
  void Run(double now, History& history, double* slots) const;

 private:
  std::vector<uint32_t> words_;
};

}  // namespace reachmon::trainer
