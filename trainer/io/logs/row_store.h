#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "trainer/core/base/matrix.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/io/logs/rare_shocks.h"

namespace reachmon::trainer {

// The rows of transition tables and logs, held within a budget and in the very
// matrices that become the Dataset, so that they are never copied.
//
// Each row of a table, and each block of a log, draws a fixed lot. Whenever the
// store is full it lowers the bar and drops the lots above it. What is left is
// a uniform sample, whatever the order of the rows. The rarest shocks are kept
// beside it.
class RowStore {
 public:
  // `step` is in the units of the tags' times.
  RowStore(int states, int inputs, double step, int64_t budget_bytes);

  // `values` are the states, the inputs and, outside episodes, the next states.
  void Add(const RowTag& tag, const double* values);
  int64_t thinned() const { return offered_ - size(); }
  double kept_share() const { return bar_; }

  // Puts rows from tables first and each episode's rows together, in order.
  void GroupByEpisode();

  Index size() const { return static_cast<Index>(tags_.size()); }
  const std::vector<RowTag>& tags() const { return tags_; }
  // Has spare rows past size(). `next` is set only outside episodes.
  const Dataset& rows() const { return rows_; }

  // Gives up the matrices, and frees the tags.
  Dataset Release();
  // Adds the rare transitions to the finished data, if it was thinned.
  void AddRareTransitions(Dataset& data);

 private:
  bool Admits(const RowTag& tag) const;
  void Thin();

  Index capacity_;
  uint32_t block_rows_;
  double step_;
  std::optional<RareShocks> rare_;
  double released_share_ = 1;
  double bar_ = 1;
  int64_t offered_ = 0;
  Dataset rows_;
  std::vector<RowTag> tags_;
};

// Changes the number of rows in place: the allocator moves pages, not bytes,
// and new rows take no memory until they are written.
void ResizeRows(Dataset& data, Index rows);

}  // namespace reachmon::trainer
