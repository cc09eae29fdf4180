#pragma once

#include <cstdint>
#include <vector>

#include "trainer/methods/learned/learned_system.h"

namespace reachmon::trainer {

// Draws starts at which the model will answer and one of the heads is open.
// Where there are hardly any, it returns fewer than were asked for.
class StartSampler {
 public:
  // `system` must outlive it.
  StartSampler(const LearnedSystem& system, Heads heads);

  // Near the data's rows, where queries are likely, and out to the support's
  // edge, so that no answer with the status `ok` goes untrained.
  Matrix Broad(Index count, uint64_t seed) const;

  // Each a parent plus part of the difference of two others. That follows the
  // parents' shape, however thin or slanted.
  Matrix Near(const Matrix& parents, Index count, uint64_t seed) const;

 private:
  template <typename Propose>
  Matrix Draw(Index count, uint64_t seed, Propose propose) const;
  void Breed(const Matrix& parents, double reach, Rng& rng,
             Eigen::Ref<RowVector> start) const;

  const LearnedSystem& system_;
  const Heads heads_;
  Matrix open_rows_;
  RowVector lower_;
  RowVector upper_;
};

// `count` draws of an index, with chances in proportion to `weights`, spread
// evenly rather than independently. None if all are zero.
std::vector<Index> Resample(const VectorF& weights, Index count, Rng& rng);

}  // namespace reachmon::trainer
