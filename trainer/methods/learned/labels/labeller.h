#pragma once

#include <memory>
#include <vector>

#include "trainer/methods/learned/labels/rollouts.h"

namespace reachmon::trainer {

struct Labels {
  Panel risks;  // A row for each number of steps left.
  int paths;    // How many rollouts would be as exact.
  RolloutCounts counts = {};
};

// Says how likely failure is from a start.
class Labeller {
 public:
  // Labellers come in pairs, each of which learned from a half of the data.
  struct Halves {
    std::vector<std::unique_ptr<Labeller>> labellers;
    // Room for what both of a pair get wrong, in the log of the odds.
    double shared_error = 0;
  };

  virtual ~Labeller() = default;

  // The arguments are those of RollOut().
  virtual Labels Label(const Simulation& simulation, const Matrix& starts,
                       const std::vector<int>& steps, int repeats,
                       Rng& rng) const = 0;
  // Whether splitting in the same simulation would refine its labels.
  virtual bool allows_splitting() const { return false; }
  virtual Halves Halve(const LearnedSystem& system, uint64_t seed) const = 0;
};

// By rollouts of the learned dynamics.
class RolloutLabeller : public Labeller {
 public:
  Labels Label(const Simulation& simulation, const Matrix& starts,
               const std::vector<int>& steps, int repeats,
               Rng& rng) const override;
  bool allows_splitting() const override { return true; }
  // By whole episodes, in several ways.
  Halves Halve(const LearnedSystem& system, uint64_t seed) const override;
};

}  // namespace reachmon::trainer
