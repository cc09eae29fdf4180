#include "trainer/methods/learned/dynamics/irrelevant_states.h"

#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

void MarkStates(const schema::Cell& cell, std::vector<bool>& marks) {
  for (const auto& interval : cell.intervals()) marks[interval.index()] = true;
  for (const auto& plane : cell.planes()) {
    for (const uint32_t index : plane.index()) marks[index] = true;
  }
  for (const auto& quadric : cell.quadrics()) {
    for (const uint32_t index : quadric.index()) marks[index] = true;
  }
}

// The next states of some rows, a column for each, after state `mixed`, unless
// it is negative, was taken from another row. Equal seeds give equal shocks.
Matrix NextStates(const Dataset& data, const Coordinates& coordinates,
                  const TransitionModel& dynamics, int mixed, uint64_t seed) {
  constexpr Index kBlocks = 16;
  Rng picker(0);
  Matrix next(coordinates.states(), kBlocks * kLanes);
  Panel shocks;
  for (Index b = 0; b < kBlocks; ++b) {
    std::vector<Index> rows(kLanes);
    for (Index& row : rows) row = picker.Below(data.size());
    Panel points = BlockOfPoints(
        MatrixF(dynamics.standard()(EncodeRows(coordinates, data, rows))
                    .cast<float>()));
    Matrix states = data.state(rows, Eigen::all).transpose();
    if (mixed >= 0) states.row(mixed).reverseInPlace();
    dynamics.EncodeStates(states.data(), points);
    Rng rng(seed, b);
    std::vector<int32_t> shock_rows(kLanes, -1);
    dynamics.noise().Draw(points, rng, shock_rows.data(), shocks);
    // The network that moves them must not depend on the seed.
    Rng mover(0, b);
    dynamics.Advance(points, shocks, kAllFolds, mover, states.data());
    next.middleCols(b * kLanes, kLanes) = states;
  }
  return next;
}

}  // namespace

std::vector<int> FindIrrelevantStates(const schema::Model& model,
                                      const Dataset& data,
                                      const Coordinates& coordinates,
                                      const TransitionModel& dynamics) {
  std::vector<bool> matters(coordinates.states());
  for (const auto* tube : {&model.safe(), &model.target()}) {
    for (const schema::Region& region : *tube) {
      MarkStates(region.base(), matters);
      for (const auto* cells : {&region.any_of(), &region.obstacles()}) {
        for (const schema::Cell& cell : *cells) MarkStates(cell, matters);
      }
    }
  }
  for (const int angle : coordinates.angles()) matters[angle] = true;

  const Matrix usual = NextStates(data, coordinates, dynamics, -1, 1);
  const auto moved = [&](int mixed, uint64_t seed) -> Vector {
    return (NextStates(data, coordinates, dynamics, mixed, seed) - usual)
        .rowwise()
        .norm();
  };
  const Vector slight = settings::control::kSlightEffect * moved(-1, 2);
  std::vector<int> irrelevant;
  std::vector<Vector> effects(coordinates.states());
  for (int k = 0; k < coordinates.states(); ++k) {
    if (matters[k]) continue;
    irrelevant.push_back(k);
    effects[k] = moved(k, 1);
  }
  const auto moves_one_that_matters = [&](int k) {
    for (int j = 0; j < coordinates.states(); ++j) {
      if (matters[j] && effects[k][j] > slight[j]) return true;
    }
    return false;
  };
  while (true) {
    const auto found = std::find_if(irrelevant.begin(), irrelevant.end(),
                                    moves_one_that_matters);
    if (found == irrelevant.end()) return irrelevant;
    matters[*found] = true;
    irrelevant.erase(found);
  }
}

}  // namespace reachmon::trainer
