#pragma once

#include <cstdint>
#include <vector>

#include "trainer/methods/learned/dynamics/learned_system.h"

namespace reachmon::trainer {

void Append(Matrix& to, const Matrix& rows);

// Up to `count` distinct rows, the likelier the greater their weight
// (Efraimidis and Spirakis).
Matrix Pick(const Matrix& pool, const VectorF& weights, Index count, Rng& rng);

inline Matrix PickEvenly(const Matrix& pool, Index count, Rng& rng) {
  return Pick(pool, VectorF::Ones(pool.rows()), count, rng);
}

// Draws starts at which the model will answer and the sets leave it open.
// Where there are hardly any, it returns fewer than were asked for.
class StartSampler {
 public:
  // `system` must outlive it.
  explicit StartSampler(const LearnedSystem& system);

  // Near the data's rows, where queries are likely; out to the support's edge,
  // so that no answer with the status `ok` goes untrained; and with all but a
  // few coordinates near the middle, since in many dimensions the others are
  // all close to some wall.
  Matrix Broad(Index count, int steps_left, Rng& rng) const;

  // Each a parent plus part of the difference of two others. That follows the
  // parents' shape, however thin or slanted.
  Matrix Near(const Matrix& parents, Index count, int steps_left,
              Rng& rng) const;

 private:
  template <typename Propose>
  Matrix Draw(Index count, int steps_left, Rng& rng, Propose propose) const;
  void Breed(const Matrix& parents, double reach, Rng& rng,
             Eigen::Ref<RowVector> start) const;

  const LearnedSystem& system_;
  bool shrinks_;
  Matrix open_rows_;
  RowVector middle_;
  RowVector lower_;
  RowVector upper_;
};

}  // namespace reachmon::trainer
