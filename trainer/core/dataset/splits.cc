#include "trainer/core/dataset/splits.h"

#include <algorithm>
#include <cstring>
#include <map>

#include "trainer/core/base/random.h"
#include "trainer/core/numerics/statistics.h"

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

std::vector<Index> SampleRows(const Dataset& data, Index count, Rng& rng) {
  if (data.episodes.empty() || data.size() <= count)
    return SampleIndices(data.size(), count, rng);
  constexpr Index kRuns = 64;
  const Index length = std::max<Index>(1, count / kRuns);
  std::vector<Index> rows;
  for (const Index run : SampleIndices(data.size() / length, kRuns, rng)) {
    for (Index i = 0; i < length; ++i) rows.push_back(run * length + i);
  }
  return rows;
}

std::vector<int32_t> SuccessorsAmong(const Dataset& data,
                                     const std::vector<Index>& rows) {
  std::vector<int32_t> successors(rows.size(), -1);
  if (data.episodes.empty() || rows.empty()) return successors;
  const auto [first, last] = std::minmax_element(rows.begin(), rows.end());
  std::vector<int32_t> place(*last - *first + 1, -1);
  for (size_t i = 0; i < rows.size(); ++i)
    place[rows[i] - *first] = static_cast<int32_t>(i);
  for (size_t i = 0; i < rows.size(); ++i) {
    const Index next = data.successor[rows[i]];
    if (next >= 0 && next <= *last) successors[i] = place[next - *first];
  }
  return successors;
}

Dataset Subset(const Dataset& data, const std::vector<Index>& rows) {
  const auto place = [&](Index row) -> Index {
    return std::lower_bound(rows.begin(), rows.end(), row) - rows.begin();
  };
  Dataset part;
  part.state = data.state(rows, Eigen::all);
  part.next = data.next(rows, Eigen::all);
  part.input.resize(part.size(), 0);
  if (data.input.cols() > 0) part.input = data.input(rows, Eigen::all);
  std::map<int, int> groups;
  for (const Episode& episode : data.episodes) {
    if (place(episode.begin) == place(episode.end)) continue;
    const auto group =
        groups.emplace(episode.group, part.episodes.size()).first;
    part.episodes.push_back({episode.name, place(episode.begin),
                             place(episode.end), group->second});
  }
  if (!part.episodes.empty()) {
    part.successor = SuccessorsAmong(data, rows);
    part.time = Select(data.time, rows);
  }
  if (!data.source_rows.empty())
    part.source_rows = Select(data.source_rows, rows);
  part.files = data.files;
  if (data.rare) {
    auto rare = std::make_shared<RareTransitions>(*data.rare);
    rare->weight *=
        static_cast<double>(part.size()) / static_cast<double>(data.size());
    rare->rows.clear();
    for (const Index row : data.rare->rows) {
      if (std::binary_search(rows.begin(), rows.end(), row))
        rare->rows.push_back(place(row));
    }
    part.rare = std::move(rare);
  }
  return part;
}

Fold::Fold(const std::vector<uint8_t>& folds, int k) {
  for (size_t i = 0; i < folds.size(); ++i)
    (folds[i] == k ? held_out : fitted).push_back(static_cast<Index>(i));
}

}  // namespace reachmon::trainer
