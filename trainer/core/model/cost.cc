#include "trainer/core/model/cost.h"

#include <algorithm>

namespace reachmon::trainer {
namespace {

using Tube = google::protobuf::RepeatedPtrField<schema::Region>;

int64_t Groups(int64_t count, int64_t size) {
  return (count + size - 1) / size;
}

struct SetCost {
  SetCost operator+(const SetCost& other) const {
    return {instructions + other.instructions, constraints + other.constraints};
  }
  bool operator<(const SetCost& other) const {
    return instructions < other.instructions;
  }

  int64_t instructions = 0;
  int64_t constraints = 0;
};

SetCost CellCost(const schema::Model& model, const schema::Cell& cell) {
  SetCost cost = {34, cell.planes_size() + cell.quadrics_size()};
  for (const schema::Cell::Interval& interval : cell.intervals()) {
    const bool arc = std::binary_search(model.angles().begin(),
                                        model.angles().end(), interval.index());
    cost.instructions += int64_t{arc ? 52 : 23} * interval.count();
    cost.constraints += interval.count();
  }
  for (const schema::Cell::Plane& plane : cell.planes()) {
    cost.instructions += 28 + 14 * plane.index_size();
  }
  for (const schema::Cell::Quadric& quadric : cell.quadrics()) {
    cost.instructions +=
        25 + 28 * quadric.index_size() + 15 * quadric.factor_size();
  }
  return cost;
}

// One for each step from 0 to the horizon.
std::vector<SetCost> TubeCosts(const schema::Model& model, const Tube& tube) {
  std::vector<SetCost> costs(model.horizon() + 1);
  for (const schema::Region& region : tube) {
    SetCost cost = SetCost{38, 0} + CellCost(model, region.base());
    for (const auto* cells : {&region.any_of(), &region.obstacles()}) {
      for (const schema::Cell& cell : *cells)
        cost = cost + CellCost(model, cell);
    }
    std::fill(costs.begin() + region.from_step(), costs.end(), cost);
  }
  return costs;
}

// `score` is the cost of the features, which the last step does without.
SetCost DearestSets(const schema::Model& model, int64_t score) {
  const std::vector<SetCost> safe = TubeCosts(model, model.safe());
  const std::vector<SetCost> target = TubeCosts(model, model.target());
  SetCost dearest;
  for (uint32_t step = 0; step < model.horizon(); ++step) {
    const bool both = model.kind() == schema::FIRST_HITTING;
    dearest = std::max(dearest, both ? safe[step] + target[step] : safe[step]);
  }
  const SetCost last =
      model.kind() == schema::STAY_SAFE ? safe.back() : target.back();
  return last.instructions > dearest.instructions + score ? last : dearest;
}

// From the state to its coordinates, and to the input under a fixed policy.
int64_t EncodingCost(const schema::Model& model) {
  const int64_t states = model.states();
  const int64_t projected = model.projection().coordinates();
  int64_t cost = 16 * states + 66 * model.angles_size();
  if (projected != 0)
    cost += 60 + 25 * states + 58 * Groups(states, projected) + 4 * projected;
  if (!model.input_laws().empty())
    cost += 40 + model.inputs() * (27 + 8 * states);
  return cost;
}

// The support and the features at one z.
int64_t ScoreCost(const schema::Model& model) {
  const int64_t size = model.frequencies_size() / model.features();
  const int64_t sum =
      40 + Groups(model.features(), internal::kBlock) * (238 + 25 * size);
  const int64_t group = 50 + 16 * size + 9 * internal::TriangleSize(size);
  return 110 + 21 * size + 8 * model.inputs() +
         Groups(model.support().components_size(), internal::kGroup) * group +
         (model.link() == schema::RATIO ? 2 : 1) * sum;
}

}  // namespace

OnboardCost MeasureCost(const HostModel& model) {
  const schema::Model& proto = model.proto();
  const int64_t candidates = model.monitor().candidates();
  const int64_t score = ScoreCost(proto);
  const SetCost sets = DearestSets(proto, score);
  const int64_t common = 270 + EncodingCost(proto) + sets.instructions;

  OnboardCost cost;
  cost.file_bytes = model.bytes().size();
  cost.ram_bytes = model.storage_bytes();
  cost.workspace_bytes = model.monitor().workspace_size() * sizeof(float);
  cost.instructions = common + std::max<int64_t>(1, candidates) * score;
  cost.set_instructions = sets.instructions;
  cost.constraints = sets.constraints;
  if (candidates != 0) {
    cost.decision_instructions =
        common + 110 + (candidates + 1) * (score + 115 + 12 * proto.inputs());
  }
  return cost;
}

}  // namespace reachmon::trainer
