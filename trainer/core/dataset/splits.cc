#include "trainer/core/dataset/splits.h"

#include <algorithm>
#include <cstring>
#include <map>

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

std::vector<int> GroupsOf(const Dataset& data) {
  constexpr int kStretches = 8;
  std::vector<int> groups(data.size());
  const Index tabled =
      data.episodes.empty() ? data.size() : data.episodes[0].begin;
  for (Index i = 0; i < tabled; ++i) {
    groups[i] = -1 - static_cast<int>(TransitionHash(data, i) >> 34);
  }
  std::vector<Index> sizes(data.episodes.size());
  for (const Episode& episode : data.episodes)
    sizes[episode.group] += episode.end - episode.begin;
  for (const Episode& episode : data.episodes) {
    const bool cut = 4 * sizes[episode.group] > data.size();
    for (Index i = episode.begin; i < episode.end; ++i) {
      const Index stretch =
          (i - episode.begin) * kStretches / (episode.end - episode.begin);
      groups[i] =
          kStretches * episode.group + (cut ? static_cast<int>(stretch) : 0);
    }
  }
  return groups;
}

std::vector<uint8_t> AssignFolds(const std::vector<int>& groups, int count) {
  std::map<int, Index> sizes;
  for (const int group : groups) {
    if (group >= 0) ++sizes[group];
  }
  std::vector<std::pair<int, Index>> largest_first(sizes.begin(), sizes.end());
  std::stable_sort(
      largest_first.begin(), largest_first.end(),
      [](const auto& a, const auto& b) { return a.second > b.second; });
  std::vector<Index> loads(count);
  std::map<int, Index> fold_of_group;
  for (const auto& [group, size] : largest_first) {
    const auto lightest = std::min_element(loads.begin(), loads.end());
    *lightest += size;
    fold_of_group[group] = lightest - loads.begin();
  }
  std::vector<uint8_t> folds(groups.size());
  for (size_t i = 0; i < groups.size(); ++i) {
    folds[i] = static_cast<uint8_t>(groups[i] < 0 ? -groups[i] % count
                                                  : fold_of_group[groups[i]]);
  }
  return folds;
}

Fold::Fold(const std::vector<uint8_t>& folds, int k) {
  for (size_t i = 0; i < folds.size(); ++i)
    (folds[i] == k ? held_out : fitted).push_back(static_cast<Index>(i));
}

}  // namespace reachmon::trainer
