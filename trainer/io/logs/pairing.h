#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/io/logs/row_store.h"

namespace reachmon::trainer {

// How well the stamps of some episodes serve a step.
struct Timing {
  // Whether the rows give the step, and not merely something near it.
  bool Gives(double step) const;

  // The typical seconds between rows, in the longest episode; 0 if unknown.
  double period = 0;
  int64_t period_rows = 0;
  // Rows that have a neighbour a step or more later, and so might be paired.
  int64_t tries = 0;
  int64_t pairs = 0;
  // Sums over the pairs, of their duration less the step.
  double error = 0;
  double absolute_error = 0;

  int64_t gaps = 0;
  // Rows left out for a stamp that repeats or goes back.
  int64_t disordered = 0;
};

// Sets partner[row], for the rows [begin, end) of one episode, to the row that
// is `step` seconds later, where there is one. Without a step it is the next
// row. Other entries stay as they are.
void PairRows(const RowStore& store, Index begin, Index end,
              std::optional<double> step, std::vector<int32_t>& partner,
              Timing& timing);

}  // namespace reachmon::trainer
