#include "trainer/core/model/cost.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "reachmon/guard.h"
#include "trainer/core/model/host_region.h"

namespace reachmon::trainer {
namespace {

int64_t Groups(int64_t count, int64_t size) {
  return (count + size - 1) / size;
}

// A vertex is the longest way through the loop of SweepRun() for each of four
// stretches, and through that of InsetOf().
constexpr FenceCost kFenceCost = {/*polygon=*/600, /*vertex=*/302,
                                  /*circle=*/3400, /*band=*/200};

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
    cost.instructions += 34 + 14 * plane.index_size();
  }
  for (const schema::Cell::Quadric& quadric : cell.quadrics()) {
    cost.instructions +=
        25 + 28 * quadric.index_size() + 15 * quadric.factor_size();
  }
  return cost;
}

// Of the region in force at `step`. An empty tube costs nothing.
SetCost RegionCost(const schema::Model& model, const Tube& tube,
                   uint32_t step) {
  const schema::Region* const region = RegionAt(tube, static_cast<int>(step));
  if (region == nullptr) return {};
  SetCost cost = SetCost{38, 0} + CellCost(model, region->base());
  for (const auto* cells : {&region->any_of(), &region->obstacles()}) {
    for (const schema::Cell& cell : *cells) cost = cost + CellCost(model, cell);
  }
  return cost;
}

// `score` is the cost of the features, which the last step does without.
SetCost DearestSets(const schema::Model& model, int64_t score) {
  SetCost dearest;
  // The cost changes only where a region starts.
  for (const Tube* tube : {&model.safe(), &model.target()}) {
    for (const schema::Region& region : *tube) {
      const uint32_t step = region.from_step();
      if (step == model.horizon()) continue;
      SetCost cost = RegionCost(model, model.safe(), step);
      if (model.kind() == schema::FIRST_HITTING) {
        cost = cost + RegionCost(model, model.target(), step);
      }
      dearest = std::max(dearest, cost);
    }
  }
  const SetCost last = RegionCost(
      model, model.kind() == schema::STAY_SAFE ? model.safe() : model.target(),
      model.horizon());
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

// The features, the risks' sums, and the heads at their dearest step.
int64_t ProductCost(const schema::Model& model, int64_t size, int64_t blocks) {
  const int64_t groups = Groups(model.risks(), internal::kGroup);
  int64_t cost = 118 + (model.least_risk() > 0 ? 32 : 0) +
                 blocks * (214 + 21 * size + 83 * groups) +
                 groups * (170 + 7 * size);
  const uint32_t listed = model.head_steps_size();
  if (listed != 0) cost += 15 + 4 * listed;  // The search.
  if (listed != 0 && listed < model.horizon()) cost += groups * (40 + 7 * size);
  return cost;
}

// The features, the one head, and all that a query does whatever its fence.
int64_t PathCost(const schema::Model& model, int64_t size, int64_t blocks) {
  const int64_t groups = Groups(model.risks(), internal::kGroup);
  return 1620 + 70 * model.path().terms_size() / 3 +
         blocks * (214 + 21 * size + 83 * groups) + groups * (30 + 7 * size);
}

// The support and the features at one z.
int64_t ScoreCost(const schema::Model& model) {
  const int64_t size = CoordinateCount(model);
  const int64_t blocks = Groups(model.features(), internal::kBlock);
  const int64_t sum = 95 + blocks * (234 + 21 * size);
  const int64_t group = 26 + 18 * size + 7 * internal::TriangleSize(size);
  const int64_t cost =
      75 + 18 * size + 8 * model.inputs() +
      (Groups(model.support().components_size(), internal::kGroup) +
       Groups(model.support().holes_size(), internal::kGroup)) *
          group +
      (model.support().components().empty() ? 0 : 24) +
      (model.support().holes().empty() ? 0 : 20);
  if (model.link() == schema::PATH) return cost + PathCost(model, size, blocks);
  if (model.link() == schema::PRODUCT)
    return cost + ProductCost(model, size, blocks);
  return cost + (model.link() == schema::RATIO ? 2 : 1) * sum;
}

// What a step of a guard adds to its evaluation.
int64_t GuardCost(const schema::Model& model) {
  const schema::Drift& drift = model.drift();
  if (!TellsDrift(model)) return 320;
  if (model.link() == schema::PATH)
    return 1250 + 70 * CoordinateCount(model) + 15 * model.states();
  return 600 + 6 * drift.weights_size() + 90 * drift.width() +
         340 * model.states() + 100 * drift.gain_limits_size() +
         100 * model.angles_size() + 10 * drift.inputs();
}

}  // namespace

std::string FenceCost::Describe() const {
  return absl::StrCat(vertex, " for each vertex, ", polygon,
                      " for each polygon, ", circle, " for each circle, and ",
                      band, " more for each zone with heights of its own");
}

OnboardCost MeasureCost(const HostModel& model) {
  const schema::Model& proto = model.proto();
  const int64_t candidates = model.monitor().candidates();
  const int64_t score = ScoreCost(proto);
  const SetCost sets = DearestSets(proto, score);
  const int64_t common = 210 + EncodingCost(proto) + sets.instructions;

  OnboardCost cost;
  cost.file_bytes = model.bytes().size();
  cost.ram_bytes = model.storage_bytes();
  cost.workspace_bytes = model.monitor().workspace_size() * sizeof(float);
  cost.instructions =
      common + std::max<int64_t>(1, candidates) * score + 20 * candidates;
  cost.guard_instructions = cost.instructions + GuardCost(proto);
  cost.guard_bytes = sizeof(GuardOptions) + sizeof(reachmon_guard_state) +
                     GuardFloats(proto.states()) * sizeof(float);
  cost.set_instructions = sets.instructions;
  cost.constraints = sets.constraints;
  if (proto.link() == schema::PATH) cost.fence = kFenceCost;
  if (candidates != 0) {
    cost.decision_instructions =
        common + 110 + (candidates + 1) * (score + 140 + 12 * proto.inputs());
  }
  return cost;
}

}  // namespace reachmon::trainer
