#pragma once

#include <functional>
#include <vector>

#include "absl/status/statusor.h"
#include "trainer/core/base/matrix.h"
#include "trainer/core/base/reporter.h"
#include "trainer/methods/kernel/embedding.h"

namespace reachmon::trainer {

// What the sets alone say of a state's value.
enum class Indicator : char { kFailure, kSuccess, kOpen };

// States as the recursion sees them. Both functions run on several threads.
struct StateBatch {
  // Only these rows, in this order.
  StateBatch Subset(const std::vector<Index>& rows) const;

  Index size = 0;
  Index point_size = 0;
  // The inputs to choose among: 1 but for a best_of policy.
  int choices = 1;
  // Whether `point` depends on the steps left.
  bool changes_with_step = false;
  // Never kOpen with no steps left.
  std::function<Indicator(Index row, int steps_left)> indicator;
  // Writes the embedding's point for a state under the policy's input.
  std::function<void(Index row, int steps_left, int choice, double* point)>
      point;
};

// Points that need no input. The result refers to `points`.
StateBatch PlainBatch(const Matrix& points,
                      std::function<Indicator(Index, int)> indicator);

// Transitions as the recursion sees them.
struct EmbeddedSample {
  Matrix points;
  StateBatch next;
  // Rows that share a number are held out together.
  std::vector<int> groups;
  int horizon = 0;
};

// Gives V_h on a batch, from the coefficients for h steps left. The embedding
// and the batch must outlive it.
class ValueFunction {
 public:
  ValueFunction(Embedding& embedding, bool normalize, const StateBatch& batch)
      : embedding_(embedding), normalize_(normalize), batch_(batch) {}

  // In [0, 1]. With no steps left the coefficients are not used.
  absl::StatusOr<Vector> At(int steps_left, const Vector& coefficients);

 private:
  absl::StatusOr<Vector> WeightSizes(const std::vector<Index>& rows,
                                     const Matrix& points, int choice);

  Embedding& embedding_;
  bool normalize_;
  const StateBatch& batch_;
  // By choice and row; negative until known.
  std::vector<Vector> known_sizes_;
};

// estimates / sizes in [0, 1], and 0 where that is not a number.
Vector ClampedRatio(const Vector& estimates, const Vector& sizes);

// The backward recursion of the paper's Algorithm 1, on an embedding of
// `sample.points`. Element h - 1 holds the coefficients for h steps left.
absl::StatusOr<std::vector<Vector>> RunRecursion(Embedding& embedding,
                                                 const EmbeddedSample& sample,
                                                 double ridge, bool normalize,
                                                 Reporter& reporter);

}  // namespace reachmon::trainer
