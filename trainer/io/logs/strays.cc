#include "trainer/io/logs/strays.h"

#include <cmath>
#include <optional>

namespace reachmon::trainer {

std::vector<Stray> StrayFinder::Of(Index begin, Index end,
                                   const std::vector<int32_t>& partner,
                                   const double* times) {
  const std::vector<RowTag>& tags = store_.tags();
  const int32_t episode = tags[begin].episode;
  std::vector<Stray> strays;
  // Of the latest transition: its stamp, and its time in the dataset.
  std::optional<double> stamp;
  double time = 0;
  const auto add = [&](const RowTag& tag, std::vector<double> state) {
    if (!stamp) return;
    // A row whose stamp is lost or goes back follows that transition.
    const double since = tag.time - *stamp;
    strays.push_back(
        {time + (since >= 0 && std::isfinite(since) ? since : step_),
         std::move(state)});
  };
  const auto add_incomplete = [&](uint32_t before) {
    for (; next_ < incomplete_.size(); ++next_) {
      auto& [tag, state] = incomplete_[next_];
      if (std::pair(tag.episode, tag.position) >= std::pair(episode, before))
        return;
      if (tag.episode == episode) add(tag, std::move(state));
    }
  };
  std::vector<bool> is_end(end - begin);
  for (Index row = begin; row < end; ++row) {
    add_incomplete(tags[row].position);
    if (partner[row] >= 0) {
      is_end[partner[row] - begin] = true;
      stamp = tags[row].time;
      time = *times++;
    } else if (!is_end[row - begin]) {
      const auto state = store_.rows().state.row(row);
      add(tags[row], {state.begin(), state.end()});
    }
  }
  add_incomplete(UINT32_MAX);
  return strays;
}

}  // namespace reachmon::trainer
