#pragma once

#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/path/walls.h"

namespace reachmon::trainer {

struct PathFitOptions {
  int features = 0;
  int steps = 0;
  // Half of the examples are then mirrored, left to right.
  bool mirrored = false;
  uint64_t seed = 1;
};

// From z to the scores of schema::Path. With u = (1, z in standard units):
//
//   scores = u base + unit * ((cos(u frequencies), u) weights)
//
// `base` is the straight fit by least squares, and stays. The rest is learned
// in units of what that leaves, so one rate suits a car and a fixed wing alike.
class PathNetwork {
 public:
  // Fits the examples with these indices.
  PathNetwork(const Examples& examples, const std::vector<Index>& fitted,
              const PathFitOptions& options);

  MatrixF Scores(const MatrixF& z) const;
  const TrackShapes& shapes() const { return shapes_; }
  // Sets the model's features, its head and its tracks, with each spread so
  // many times wider.
  void Write(double widening, schema::Model& model) const;

 private:
  // Of the loss, by what is learned.
  struct Slopes {
    MatrixF frequencies;
    MatrixF weights;
    MatrixF free_shapes;
  };

  MatrixF Standard(const MatrixF& z) const;
  MatrixF Hidden(const MatrixF& standard, const MatrixF& phases) const;
  MatrixF Scores(const MatrixF& standard, const MatrixF& hidden) const;
  void FitBase(const Examples& examples, const std::vector<Index>& fitted,
               bool mirrored);
  void Start(int features, Rng& rng);
  void SetShapes();
  Slopes SlopesOf(const Examples& examples, const std::vector<Index>& batch,
                  bool mirrored, Rng& rng) const;
  void Learn(const Examples& examples, const std::vector<Index>& fitted,
             const PathFitOptions& options, Rng& rng);

  Standardizer standard_;
  MatrixF base_;
  Eigen::RowVectorXf unit_;
  MatrixF frequencies_;
  MatrixF weights_;
  MatrixF free_shapes_;  // A row for each track, which no range limits.
  TrackShapes shapes_;
};

}  // namespace reachmon::trainer
