#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "trainer/core/dataset/dataset.h"
#include "trainer/methods/learned/dynamics/noise/row_forest.h"

namespace reachmon::trainer {

// The recorded shocks, and how one follows another. The data must outlive it.
struct Shocks {
  // A row for each row of the data, and for each of its rare transitions.
  Shocks(const Dataset& transitions, MatrixF of_rows, MatrixF of_rare);

  bool linger() const { return memory > 0 || !correlations.isZero(); }
  // Whether a row of `usual` is among `rare` too.
  bool IsRare(Index row) const {
    return data.rare && std::binary_search(data.rare->rows.begin(),
                                           data.rare->rows.end(), row);
  }

  const Dataset& data;
  MatrixF usual;
  MatrixF rare;
  RowVector correlations;  // Of each state's successive shocks.
  int memory = 0;          // Of what is new in them; see Chains::Memory().
  // How many neighbouring rows are worth one that is independent.
  double dependence = 1;
};

// Draws the recorded shocks again: from similar points where their shape
// depends on the point, and else from one pool.
class Noise {
 public:
  // `points` has one for each row of the data. With inputs, paths follow
  // another policy than the data did, under which a state no longer tells what
  // gust brought the vehicle there.
  static std::unique_ptr<Noise> Create(Shocks shocks, const MatrixF& points,
                                       bool has_inputs, uint64_t seed);
  virtual ~Noise() = default;

  const Shocks& shocks() const { return shocks_; }
  bool depends_on_state() const { return !forest_.is_uniform(); }
  bool is_pooled() const { return !depends_on_state() && !shocks_.linger(); }

  // Writes a row for each state. A path's entry in `rows` is the row of its
  // last shock, and starts as -1. If the shocks linger, `drawn` must still hold
  // that shock.
  virtual void Draw(const Panel& points, Rng& rng, int32_t* rows,
                    Panel& drawn) const;

 protected:
  Noise(Shocks shocks, RowForest forest)
      : shocks_(std::move(shocks)), forest_(std::move(forest)) {}
  const RowForest& forest() const { return forest_; }

 private:
  Shocks shocks_;
  RowForest forest_;
};

}  // namespace reachmon::trainer
