#pragma once

#include <cstddef>
#include <cstdint>

namespace reachmon::internal {

// Signed folding, a count sketch that streams. The state is cut into rows of
// `coordinates` numbers; each row is rotated and given random signs, both drawn
// from `seed`; and the rows are summed. So E |z|^2 = |state - origin|^2, and
// any two numbers of different rows meet with chance 1 / coordinates.
//
// Writes z = fold(state - origin). `state` and `origin` have `size` numbers.
// The result is the same at every vector width. Scalar is float or double.
template <typename Scalar>
void Project(const Scalar* state, const float* origin, size_t size,
             uint64_t seed, uint32_t coordinates, float* z);

}  // namespace reachmon::internal
