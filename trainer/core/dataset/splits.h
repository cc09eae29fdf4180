#pragma once

#include <cstdint>
#include <vector>

#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// A hash of one transition. It ignores the last digits, so for many rows it
// survives being saved again at a lower precision.
uint64_t TransitionHash(const Dataset& data, Index row);

// Deals the rows into `count` folds of like size. Neighbouring rows of a log
// leak, so a group of episodes stays whole, unless it holds over a quarter of
// the data: then it is cut into stretches of time. Equal rows of a table stay
// together.
std::vector<uint8_t> AssignFolds(const Dataset& data, int count);

// The episode group of each of `rows`, with a group of its own for a row of a
// table. Empty where there are no episodes.
std::vector<int> GroupsOf(const Dataset& data, const std::vector<Index>& rows);

}  // namespace reachmon::trainer
