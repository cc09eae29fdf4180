#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/base/random.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// A hash of one transition. It ignores the last digits, so for many rows it
// survives being saved again at a lower precision.
uint64_t TransitionHash(const Dataset& data, Index row);

// Rows that must be held out together share a number. Neighbouring rows of a
// log leak, so a group of episodes stays whole, unless it holds over a quarter
// of the data: then it is cut into eight stretches of time. Equal rows of a
// table stay together too, under a negative number.
std::vector<int> GroupsOf(const Dataset& data);

// Deals rows with these groups into `count` folds of like size.
std::vector<uint8_t> AssignFolds(const std::vector<int>& groups, int count);

// The entries of `all` at `rows`.
template <typename T>
std::vector<T> Select(const std::vector<T>& all,
                      const std::vector<Index>& rows) {
  std::vector<T> some;
  some.reserve(rows.size());
  for (const Index row : rows) some.push_back(all[row]);
  return some;
}

// About `count` rows from all over the data, ascending, or all if there are no
// more. Those of a log come in runs, which show how one step follows another.
std::vector<Index> SampleRows(const Dataset& data, Index count, Rng& rng);

// These rows, which ascend. A chain breaks where a row is left out.
Dataset Subset(const Dataset& data, const std::vector<Index>& rows);

// For each of the rows, the place among them of its successor, or -1.
std::vector<int32_t> SuccessorsAmong(const Dataset& data,
                                     const std::vector<Index>& rows);

// The rows that fold k leaves out, and the others.
struct Fold {
  Fold(const std::vector<uint8_t>& folds, int k);

  std::vector<Index> fitted;
  std::vector<Index> held_out;
};

}  // namespace reachmon::trainer
