#include "trainer/reference/systems/sample.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {
namespace {

// Keeps samples independent of a trainer that is given the same seed, and
// episodes independent of transitions.
constexpr uint64_t kSampleSalt = 0x73616d706c657321;
constexpr uint64_t kEpisodeSalt = 0x657069736f646573;
constexpr Index kNumbersPerPiece = 4096;

absl::Span<double> Row(Matrix& matrix, Index row) {
  return {matrix.data() + row * matrix.cols(),
          static_cast<size_t>(matrix.cols())};
}

Dataset SampleRuns(const System& system, Index count, int steps, uint64_t seed,
                   const Controller& controller, Index first) {
  Dataset data;
  data.state.resize(count * steps, system.states.size());
  data.input.resize(count * steps, system.inputs.size());
  data.next.resize(count * steps, system.states.size());
  const Index piece =
      std::max<Index>(1, kNumbersPerPiece / system.states.size() / steps);
  ParallelRanges(count, piece, [&](Index begin, Index end) {
    for (Index run = begin; run < end; ++run) {
      Rng rng(seed ^ kSampleSalt, first + run);
      for (int step = 0; step < steps; ++step) {
        const Index row = run * steps + step;
        const absl::Span<double> state = Row(data.state, row);
        const absl::Span<double> input = Row(data.input, row);
        if (step > 0) {
          data.state.row(row) = data.next.row(row - 1);
        } else if (system.start) {
          system.start(rng, state);
        } else {
          system.states.Draw(rng, state);
        }
        if (controller) {
          controller(state, step, input);
        } else {
          system.inputs.Draw(rng, input);
        }
        system.step(state, input, rng, Row(data.next, row));
      }
    }
  });
  return data;
}

}  // namespace

Dataset SampleTransitions(const System& system, Index count, uint64_t seed,
                          Index first) {
  return SampleRuns(system, count, 1, seed, nullptr, first);
}

Dataset SampleEpisodes(const System& system, Index count, int steps,
                       uint64_t seed, const Controller& controller,
                       Index first) {
  Dataset data =
      SampleRuns(system, count, steps, seed ^ kEpisodeSalt, controller, first);
  for (Index run = 0; run < count; ++run) {
    Episode& episode = data.episodes.emplace_back();
    episode.name = absl::StrCat(first + run);
    episode.begin = run * steps;
    episode.end = episode.begin + steps;
    episode.group = static_cast<int>(run);
    for (int step = 0; step < steps; ++step) {
      const auto next_row = static_cast<int32_t>(episode.begin + step + 1);
      data.successor.push_back(step + 1 < steps ? next_row : -1);
      data.time.push_back(step);
    }
  }
  return data;
}

}  // namespace reachmon::trainer
