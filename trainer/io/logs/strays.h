#pragma once

#include <cstdint>
#include <vector>

#include "trainer/io/logs/collector.h"

namespace reachmon::trainer {

// Finds the rows of logs that are in no transition: the stored ones without a
// partner, and the incomplete ones. Logging often fails at a crash, so they are
// where a violation hides.
class StrayFinder {
 public:
  // `store` is grouped by episode, and must outlive the finder. `step` is in
  // the units of its times.
  StrayFinder(const RowStore& store,
              std::vector<Collector::IncompleteRow> incomplete, double step)
      : store_(store), incomplete_(std::move(incomplete)), step_(step) {}

  // Of the episode whose stored rows are [begin, end), from its first
  // transition on. `times` has the time of each of its transitions. Ask for
  // episodes in their order.
  std::vector<Stray> Of(Index begin, Index end,
                        const std::vector<int32_t>& partner,
                        const double* times);

 private:
  const RowStore& store_;
  std::vector<Collector::IncompleteRow> incomplete_;
  size_t next_ = 0;  // Of those.
  double step_;
};

}  // namespace reachmon::trainer
