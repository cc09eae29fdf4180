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

// kNotLoaded, kBadArgument, or what Classify() gives.
template <typename Scalar>
[[gnu::noinline]] Status Admit(const Model& model, const Query<Scalar>& query,
                               const Options& options) {
  Status status[1] = {Check(model, query)};
  if (status[0] != Status::kOk) return status[0];
  if (!Suits(model, options)) return Status::kBadArgument;
  Classify<1>(model, query.state.data(), StepsLeft(model, query.steps_left),
              status);
  return status[0];
}

// Is told each input's score, and decides.
class Chooser {
 public:
  Chooser(const Model& model, const Options& options, Status by_sets)
      : model_(model), options_(options), by_sets_(by_sets) {}

  [[gnu::noinline]] void ConsiderCandidate(uint32_t index, const Score& score) {
    const Estimate estimate = Conclude(model_.link, by_sets_, score);
    if (!options_.each.empty()) options_.each[index] = estimate;
    Choice choice = {static_cast<int>(index), kTooFar, score};
    if (options_.filter && estimate.AtLeast(options_.threshold)) {
      const uint32_t distance = Distance(
          options_.pilot.data(), Candidate(model_, index), model_.inputs);
      choice.distance = std::min(distance, kTooFar);
    }
    if (choice.Beats(chosen_)) chosen_ = choice;
  }

  // After every candidate. `z` holds the pilot's input.
  [[gnu::noinline]] void ConsiderPilot(const float* z, const Score& score) {
    if (Conclude(model_.link, by_sets_, score).AtLeast(options_.threshold) &&
        InputInRange(model_, z)) {
      chosen_ = {kPilot, /*distance=*/0, score};
    }
  }

  [[gnu::noinline]] Decision Decide(uint32_t steps_left) const {
    const Estimate estimate = Conclude(model_.link, by_sets_, chosen_.score);
    const bool kept = chosen_.candidate == kPilot;
    return {
        options_.filter ? estimate : Certified(model_, steps_left, estimate),
        {kept ? options_.pilot.data() : Candidate(model_, chosen_.candidate),
         model_.inputs},
        chosen_.candidate,
        kept};
  }

 private:
  static constexpr int kPilot = -1;

  const Model& model_;
  const Options& options_;
  Status by_sets_;
  Choice chosen_;
};

}  // namespace

// Inputs are scored even where the sets have decided, because a vehicle needs
// an input there too.
template <typename Scalar>
Decision Decide(const Model& model, const Query<Scalar>& query,
                const Options& options) {
  const Status status = Admit(model, query, options);
  if (status == Status::kNotLoaded || status == Status::kBadArgument ||
      status == Status::kInvalidState) {
    return {{0, Refuse(status, options.each)}, {}};
  }
  const uint32_t steps_left = StepsLeft(model, query.steps_left);
  Scratch scratch;
  float* z = scratch.For(model, query.workspace);
  EncodeState<1>(model, query.state.data(), z);

  Chooser chooser(model, options, status);
  const uint32_t inputs = model.candidate_count + (options.filter ? 1 : 0);
  for (uint32_t index = 0; index < inputs; ++index) {
    const bool pilot = index == model.candidate_count;
    EncodeInput<1>(model,
                   pilot ? options.pilot.data() : Candidate(model, index), z);
    Score score[1];
    if (steps_left != 0) ScoreCoordinates<Kernels>(model, z, steps_left, score);
    if (pilot) {
      chooser.ConsiderPilot(z, score[0]);
    } else {
      chooser.ConsiderCandidate(index, score[0]);
    }
  }
  return chooser.Decide(steps_left);
}

template Decision Decide(const Model&, const Query<float>&, const Options&);
template Decision Decide(const Model&, const Query<double>&, const Options&);

}  // namespace reachmon::internal
