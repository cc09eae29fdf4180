// The best candidate and the safety filter.
#include "pipeline.h"

namespace reachmon::internal {
namespace {

constexpr uint32_t kTooFar = kInfiniteMagnitude<float>;

// Ordered as the Euclidean distance is. It is kTooFar or more if not finite.
uint32_t Distance(const float* a, const float* b, uint32_t size) {
  float sum = 0;
  for (uint32_t i = 0; i < size; ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return Magnitude(sum);
}

// Whether the input's part of z is finite and within the data's inputs. In the
// target, where the features are not asked, nothing else would catch it.
bool InputInRange(const Model& model, const float* z) {
  const auto* ranges = model.At<Range>(model.ranges);
  bool inside = true;
  for (uint32_t j = model.coordinates - model.inputs; j < model.coordinates;
       ++j) {
    inside &=
        IsFinite(z[j]) & (z[j] >= ranges[j].lower) & (z[j] <= ranges[j].upper);
  }
  return inside;
}

// An input in the running. One that meets the pilot's threshold has its
// distance from the pilot's input, and any other has kTooFar.
struct Choice {
  bool Beats(const Choice& other) const {
    return (distance < other.distance) |
           ((distance == other.distance) & score.Beats(other.score));
  }

  int candidate = 0;
  uint32_t distance = kTooFar;
  Score score;
};

}  // namespace

// Inputs are scored even where the sets have decided, because a vehicle needs
// an input there too.
template <typename Scalar>
Decision Decide(const Model& model, const Query<Scalar>& query,
                const Options& options) {
  const float* pilot = options.pilot.data();
  Status verdict[1] = {Check(model, query)};
  const uint32_t steps_left = StepsLeft(model, query.steps_left);
  if (verdict[0] == Status::kOk) {
    verdict[0] = Status::kBadArgument;
    if (model.candidate_count != 0 &&
        (options.filter ? options.pilot.size() == model.inputs
                        : options.each.empty() ||
                              options.each.size() == model.candidate_count)) {
      Classify<1>(model, query.state.data(), steps_left, verdict);
    }
  }
  if (verdict[0] == Status::kNotLoaded || verdict[0] >= Status::kInvalidState) {
    return {{0, Refuse(verdict[0], options.each)}, {}};
  }

  Coordinates z(model, query.workspace);
  EncodeState<1>(model, query.state.data(), z.data());
  Choice chosen;
  // The pilot's input is number -1.
  for (int index = -options.filter;
       index < static_cast<int>(model.candidate_count); ++index) {
    const float* input = index < 0 ? pilot : Candidate(model, index);
    EncodeInput<1>(model, input, z.data());
    Score score[1];
    if (steps_left != 0)
      ScoreCoordinates<1>(model, z.data(), steps_left, score);
    const Estimate estimate = Conclude(model.link, verdict[0], score[0]);
    if (!options.each.empty()) options.each[index] = estimate;

    Choice choice = {index, kTooFar, score[0]};
    if (options.filter) {
      // The pilot's input is nearer than a candidate that equals it.
      const uint32_t distance =
          Distance(pilot, input, model.inputs) | (index >= 0);
      const bool safe_enough = estimate.AtLeast(options.threshold);
      const bool in_range = index >= 0 || InputInRange(model, z.data());
      const bool allowed = safe_enough & (distance < kTooFar) & in_range;
      choice.distance = allowed ? distance : kTooFar;
    }
    if (choice.Beats(chosen) & ((index >= 0) | (choice.distance == 0)))
      chosen = choice;
  }

  const Estimate estimate = Conclude(model.link, verdict[0], chosen.score);
  const bool kept = chosen.candidate < 0;
  return {options.filter ? estimate : Certified(model, steps_left, estimate),
          {kept ? pilot : Candidate(model, chosen.candidate), model.inputs},
          chosen.candidate,
          kept};
}

template Decision Decide(const Model&, const Query<float>&, const Options&);
template Decision Decide(const Model&, const Query<double>&, const Options&);

}  // namespace reachmon::internal
