#include "trainer/io/logs/duplicates.h"

#include <xxhash.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/str_cat.h"

namespace reachmon::trainer {
namespace {

// More transitions than this are sampled by their hash, which copies share.
constexpr Index kMaxIndexed = 400'000;
// Fewer may agree by chance where the states take few values.
constexpr size_t kMinMatches = 8;
constexpr int kMaxWarnings = 10;

uint64_t HashTransition(const Dataset& data, Index row) {
  uint64_t hash = 0;
  for (const Matrix* matrix : {&data.state, &data.input, &data.next}) {
    const Index width = matrix->cols();
    hash = XXH3_64bits_withSeed(matrix->data() + row * width,
                                width * sizeof(double), hash);
  }
  return hash;
}

// Finds, episode by episode, the earlier ones that each duplicates.
class Matcher {
 public:
  Matcher(const Dataset& data, double step, double kept_share)
      : data_(data),
        step_(step),
        min_overlap_(kept_share / 2),
        sampling_(data.size() / kMaxIndexed + 1) {}

  std::vector<int> Add(int episode) {
    uint64_t whole = 0;
    size_t indexed = 0;
    std::vector<Match> matches;
    for (Index row = data_.episodes[episode].begin;
         row < data_.episodes[episode].end; ++row) {
      const uint64_t hash = HashTransition(data_, row);
      whole = XXH3_64bits_withSeed(&hash, sizeof(hash), whole);
      // Any two flights from one pad share their time at rest.
      if (hash % sampling_ != 0 ||
          data_.state.row(row) == data_.next.row(row)) {
        continue;
      }
      ++indexed;
      const Place first =
          first_place_.emplace(hash, Place{episode, static_cast<int32_t>(row)})
              .first->second;
      if (first.episode != episode) {
        matches.emplace_back(first.episode,
                             data_.time[row] - data_.time[first.row]);
      }
    }
    indexed_.push_back(indexed);
    const int same = first_whole_.emplace(whole, episode).first->second;
    if (same != episode) return {same};
    return Overlapping(std::move(matches));
  }

 private:
  struct Place {
    int32_t episode;
    int32_t row;
  };
  // An earlier episode, and the shift in time from its row.
  using Match = std::pair<int, double>;

  std::vector<int> Overlapping(std::vector<Match> matches) const {
    std::sort(matches.begin(), matches.end());
    std::vector<int> found;
    for (size_t first = 0, last = 0; last < matches.size(); ++last) {
      const auto [other, shift] = matches[last];
      while (matches[first].first != other ||
             shift - matches[first].second > step_ / 2) {
        ++first;
      }
      const size_t count = last - first + 1;
      const size_t shorter = std::min(indexed_[other], indexed_.back());
      if (count >= kMinMatches &&
          static_cast<double>(count) >=
              min_overlap_ * static_cast<double>(shorter) &&
          (found.empty() || found.back() != other)) {
        found.push_back(other);
      }
    }
    return found;
  }

  const Dataset& data_;
  const double step_;
  const double min_overlap_;
  const uint64_t sampling_;
  absl::flat_hash_map<uint64_t, Place> first_place_;
  absl::flat_hash_map<uint64_t, int> first_whole_;
  std::vector<size_t> indexed_;  // For each episode.
};

int Root(const std::vector<Episode>& episodes, int episode) {
  while (episodes[episode].group != episode) episode = episodes[episode].group;
  return episode;
}

}  // namespace

void GroupDuplicates(double step, double kept_share, Dataset& data,
                     Reporter& reporter) {
  std::vector<Episode>& episodes = data.episodes;
  const int count = static_cast<int>(episodes.size());
  for (int i = 0; i < count; ++i) episodes[i].group = i;
  if (count < 2) return;
  Matcher matcher(data, step, kept_share);
  int duplicates = 0;
  for (int i = 0; i < count; ++i) {
    const std::vector<int> others = matcher.Add(i);
    for (const int other : others) {
      const int mine = Root(episodes, i);
      const int theirs = Root(episodes, other);
      episodes[std::max(mine, theirs)].group = std::min(mine, theirs);
    }
    if (!others.empty() && ++duplicates <= kMaxWarnings) {
      reporter.Warn(absl::StrCat(
          "duplicate episodes: ", episodes[i].name, " repeats all or most of ",
          episodes[others[0]].name, "; they stay on one side of any split"));
    }
  }
  if (duplicates > kMaxWarnings) {
    reporter.Warn(absl::StrCat(duplicates - kMaxWarnings,
                               " more episodes are duplicates"));
  }
  for (int i = 0; i < count; ++i) episodes[i].group = Root(episodes, i);
}

}  // namespace reachmon::trainer
