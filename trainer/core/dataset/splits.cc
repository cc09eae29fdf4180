#include "trainer/core/dataset/splits.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "trainer/core/base/random.h"

namespace reachmon::trainer {

uint64_t TransitionHash(const Dataset& data, Index row) {
  uint64_t hash = 0;
  for (Index j = 0; j < data.state.cols(); ++j) {
    // Far from zero a state has few telling digits, but its change has more.
    const double state = data.state(row, j);
    for (const double value : {state, data.next(row, j) - state}) {
      // Adding zero makes -0 into +0.
      const float rounded = static_cast<float>(value) + 0.0F;
      uint32_t bits = 0;
      std::memcpy(&bits, &rounded, sizeof bits);
      // Two states or one would meet by chance if they lost digits too.
      const int dropped = data.state.cols() > 2 ? 10 : 4;
      hash = Rng(hash, (bits + (1U << (dropped - 1))) >> dropped)();
    }
  }
  return hash;
}

std::vector<uint8_t> AssignFolds(const Dataset& data, int count) {
  std::vector<uint8_t> folds(data.size());
  const Index tabled =
      data.episodes.empty() ? data.size() : data.episodes[0].begin;
  for (Index i = 0; i < tabled; ++i) {
    folds[i] = static_cast<uint8_t>(Rng(TransitionHash(data, i)).Below(count));
  }

  std::vector<Index> sizes(data.episodes.size());
  for (const Episode& episode : data.episodes) {
    sizes[episode.group] += episode.end - episode.begin;
  }
  const auto is_cut = [&](size_t group) {
    return 4 * sizes[group] > data.size();
  };
  std::vector<size_t> largest_first(sizes.size());
  std::iota(largest_first.begin(), largest_first.end(), 0);
  std::stable_sort(largest_first.begin(), largest_first.end(),
                   [&](size_t a, size_t b) { return sizes[a] > sizes[b]; });
  std::vector<Index> loads(count);
  std::vector<Index> fold_of_group(sizes.size());
  for (const size_t group : largest_first) {
    if (is_cut(group)) continue;
    const auto lightest = std::min_element(loads.begin(), loads.end());
    *lightest += sizes[group];
    fold_of_group[group] = lightest - loads.begin();
  }
  for (const Episode& episode : data.episodes) {
    for (Index i = episode.begin; i < episode.end; ++i) {
      const Index stretch =
          (i - episode.begin) * count / (episode.end - episode.begin);
      folds[i] = static_cast<uint8_t>(
          is_cut(episode.group) ? stretch : fold_of_group[episode.group]);
    }
  }
  return folds;
}

std::vector<int> GroupsOf(const Dataset& data, const std::vector<Index>& rows) {
  std::vector<int> groups;
  if (data.episodes.empty()) return groups;
  for (const Index row : rows) {
    const auto after = std::upper_bound(
        data.episodes.begin(), data.episodes.end(), row,
        [](Index at, const Episode& episode) { return at < episode.begin; });
    groups.push_back(after == data.episodes.begin() ? static_cast<int>(-1 - row)
                                                    : std::prev(after)->group);
  }
  return groups;
}

}  // namespace reachmon::trainer
