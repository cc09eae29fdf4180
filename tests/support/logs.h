#pragma once

#include <vector>

#include "trainer/core/dataset/dataset.h"

namespace reachmon::test {

using Paths = std::vector<std::vector<double>>;

// A dataset of one state, with an episode for each path.
inline trainer::Dataset Logs(const Paths& paths) {
  trainer::Dataset data;
  std::vector<double> states;
  std::vector<double> nexts;
  for (const std::vector<double>& path : paths) {
    const auto begin = static_cast<trainer::Index>(states.size());
    for (size_t i = 0; i + 1 < path.size(); ++i) {
      states.push_back(path[i]);
      nexts.push_back(path[i + 1]);
      data.time.push_back(i);
      data.successor.push_back(i + 2 < path.size() ? begin + i + 1 : -1);
    }
    data.episodes.push_back({"", begin,
                             static_cast<trainer::Index>(states.size()),
                             static_cast<int>(data.episodes.size())});
  }
  data.state = trainer::Vector::Map(states.data(), states.size());
  data.next = trainer::Vector::Map(nexts.data(), nexts.size());
  data.input.resize(data.size(), 0);
  return data;
}

}  // namespace reachmon::test
