#include "trainer/io/logs/row_store.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <numeric>

#include "trainer/core/base/random.h"

namespace reachmon::trainer {

namespace {

// Faulting in small pages takes as long as parsing the numbers that fill them.
void AskForHugePages(Matrix& matrix) {
  const size_t page = getpagesize();
  const size_t lead = reinterpret_cast<uintptr_t>(matrix.data()) % page;
  // From the start of its first page, so that the mapping stays in one piece.
  madvise(reinterpret_cast<char*>(matrix.data()) - lead,
          lead + matrix.size() * sizeof(double), MADV_HUGEPAGE);
}

}  // namespace

RowStore::RowStore(int states, int inputs, double step, int64_t budget_bytes)
    : step_(step) {
  // Enough blocks to sample a log evenly, each long beside a horizon.
  constexpr Index kBlocksInStore = 128;
  const int64_t row_bytes =
      (2 * int64_t{states} + inputs) * sizeof(double) + sizeof(RowTag);
  capacity_ = std::max<Index>(budget_bytes / row_bytes, 4);
  block_rows_ = std::max<Index>(capacity_ / kBlocksInStore, 2);
  rows_.state.resize(0, states);
  rows_.input.resize(0, inputs);
  rows_.next.resize(0, states);
}

bool RowStore::Admits(const RowTag& tag) const {
  if (bar_ == 1) return true;
  const uint32_t block = tag.episode == RowTag::kNoEpisode
                             ? tag.position
                             : tag.position / block_rows_;
  return Rng(tag.episode, block).Uniform() < bar_;
}

void RowStore::Add(const RowTag& tag, const double* values) {
  ++offered_;
  if (!rare_ && size() == capacity_) rare_.emplace(rows_, tags_, step_);
  if (rare_) rare_->Add(tag, values);
  while (size() == capacity_ && Admits(tag)) Thin();
  if (!Admits(tag)) return;
  const Index row = size();
  if (row == rows_.size()) {
    // Large data gets all its room at once, so that no freed copies linger.
    const Index room = row < capacity_ / 256 ? 2 * row + 1 : capacity_;
    ResizeRows(rows_, room);
    tags_.reserve(room);
    if (room == capacity_) {
      AskForHugePages(rows_.state);
      AskForHugePages(rows_.next);
    }
  }
  tags_.push_back(tag);
  const Index states = rows_.state.cols();
  const Index inputs = rows_.input.cols();
  std::copy_n(values, states, rows_.state.data() + row * states);
  std::copy_n(values + states, inputs, rows_.input.data() + row * inputs);
  if (tag.episode == RowTag::kNoEpisode) {
    std::copy_n(values + states + inputs, states,
                rows_.next.data() + row * states);
  }
}

void RowStore::Thin() {
  bar_ *= 0.9;
  Index kept = 0;
  for (Index row = 0; row < size(); ++row) {
    if (!Admits(tags_[row])) continue;
    tags_[kept] = tags_[row];
    rows_.state.row(kept) = rows_.state.row(row);
    rows_.input.row(kept) = rows_.input.row(row);
    if (tags_[kept].episode == RowTag::kNoEpisode) {
      rows_.next.row(kept) = rows_.next.row(row);
    }
    ++kept;
  }
  tags_.resize(kept);
}

void RowStore::GroupByEpisode() {
  const auto earlier = [](const RowTag& a, const RowTag& b) {
    return a.episode < b.episode;
  };
  if (std::is_sorted(tags_.begin(), tags_.end(), earlier)) return;
  // A counting sort gives each row its place. Slot 0 is for kNoEpisode.
  const int32_t last =
      std::max_element(tags_.begin(), tags_.end(), earlier)->episode;
  std::vector<int32_t> free_place(last + 3);
  for (const RowTag& tag : tags_) ++free_place[tag.episode + 2];
  std::partial_sum(free_place.begin(), free_place.end(), free_place.begin());
  std::vector<int32_t> place(size());
  for (Index row = 0; row < size(); ++row) {
    place[row] = free_place[tags_[row].episode + 1]++;
  }
  for (Index row = 0; row < size(); ++row) {
    while (place[row] != row) {
      const Index other = place[row];
      if (tags_[row].episode == RowTag::kNoEpisode ||
          tags_[other].episode == RowTag::kNoEpisode) {
        rows_.next.row(row).swap(rows_.next.row(other));
      }
      rows_.state.row(row).swap(rows_.state.row(other));
      rows_.input.row(row).swap(rows_.input.row(other));
      std::swap(tags_[row], tags_[other]);
      std::swap(place[row], place[other]);
    }
  }
}

void RowStore::AddRareTransitions(Dataset& data) {
  if (rare_) rare_->WriteTo(released_share_, data);
}

Dataset RowStore::Release() {
  released_share_ = static_cast<double>(size()) / static_cast<double>(offered_);
  rows_.source_rows.reserve(tags_.size());
  for (const RowTag& tag : tags_) rows_.source_rows.push_back(tag.source_row);
  tags_ = std::vector<RowTag>();
  return std::move(rows_);
}

void ResizeRows(Dataset& data, Index rows) {
  for (Matrix* matrix : {&data.state, &data.input, &data.next}) {
    if (matrix->cols() == 0) {
      matrix->resize(rows, 0);
    } else {
      matrix->conservativeResize(rows, Eigen::NoChange);
    }
  }
}

}  // namespace reachmon::trainer
