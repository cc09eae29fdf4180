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

// A candidate in the running. In the filter, one that meets the threshold has
// its distance from the pilot's input. Any other has kTooFar.
struct Choice {
  bool Beats(const Choice& other) const {
    if (distance != other.distance) return distance < other.distance;
    return score.Beats(other.score);
  }

  int candidate = 0;
  uint32_t distance = kTooFar;
  Score score;
};

bool Suits(const Model& model, const Options& options) {
  if (model.candidate_count == 0) return false;
  if (options.filter) return options.pilot.size() == model.inputs;
  return options.each.empty() || options.each.size() == model.candidate_count;
}

// Weighs one input after another. Its steps are out of line, so that their
// locals are not on the stack while a kernel runs.
struct Chooser {
  static constexpr int kPilot = -1;

  [[gnu::noinline]] void WeighCandidate(const Model& model,
                                        const Options& options,
                                        uint32_t index) {
    const Estimate estimate = Conclude(model, {by_sets[0]}, latest[0]);
    if (!options.each.empty()) options.each.data()[index] = estimate;
    Choice choice = {static_cast<int>(index), kTooFar, latest[0]};
    if (options.filter && estimate.AtLeast(options.threshold)) {
      const uint32_t distance =
          Distance(options.pilot.data(), Candidate(model, index), model.inputs);
      choice.distance = std::min(distance, kTooFar);
    }
    if (choice.Beats(chosen)) chosen = choice;
  }

  // After every candidate. `z` holds the pilot's input.
  [[gnu::noinline]] void WeighPilot(const Model& model, const Options& options,
                                    const float* z) {
    const Estimate estimate = Conclude(model, {by_sets[0]}, latest[0]);
    if (estimate.AtLeast(options.threshold) && InputInRange(model, z)) {
      chosen = {kPilot, /*distance=*/0, latest[0]};
    }
  }

  [[gnu::noinline]] Decision Result(const Model& model, const Options& options,
                                    uint32_t steps_left) const {
    const bool certified =
        !options.filter && steps_left == model.certified_steps;
    const bool kept = chosen.candidate == kPilot;
    return {Conclude(model, {by_sets[0], certified}, chosen.score),
            {kept ? options.pilot.data() : Candidate(model, chosen.candidate),
             model.inputs},
            chosen.candidate,
            kept};
  }

  Status by_sets[1];
  Scores<1> latest;  // Of the input that is being weighed.
  Choice chosen;
};

Decision Refusal(Status status, const Options& options) {
  return {{0, Refuse(status, options.each)}, {}};
}

}  // namespace

// Inputs are scored even where the sets have decided, because a vehicle needs
// an input there too.
template <typename Scalar>
Decision Decide(const Model& model, const Query<Scalar>& query,
                const Options& options) {
  const Status status = Check(model, query);
  if (status != Status::kOk) return Refusal(status, options);
  if (!Suits(model, options)) return Refusal(Status::kBadArgument, options);
  const uint32_t steps_left = StepsLeft(model, query.steps_left);
  Chooser chooser;
  Classify<1>(model, query.state.data(), steps_left, chooser.by_sets);
  if (chooser.by_sets[0] == Status::kInvalidState) {
    return Refusal(Status::kInvalidState, options);
  }

  Scratch scratch;
  float* z = scratch.For(model, query.workspace);
  EncodeState<1>(model, query.state.data(), z);
  const uint32_t inputs = model.candidate_count + (options.filter ? 1 : 0);
  for (uint32_t index = 0; index < inputs; ++index) {
    const bool pilot = index == model.candidate_count;
    EncodeInput<1>(model,
                   pilot ? options.pilot.data() : Candidate(model, index), z);
    if (steps_left != 0)
      ScoreCoordinates<Kernels>(model, z, steps_left, chooser.latest);
    if (pilot) {
      chooser.WeighPilot(model, options, z);
    } else {
      chooser.WeighCandidate(model, options, index);
    }
  }
  return chooser.Result(model, options, steps_left);
}

template Decision Decide(const Model&, const Query<float>&, const Options&);
template Decision Decide(const Model&, const Query<double>&, const Options&);

}  // namespace reachmon::internal
