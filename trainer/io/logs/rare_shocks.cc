#include "trainer/io/logs/rare_shocks.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kMostRare = 2048;
constexpr Index kFittedRows = 50'000;
// Tighter than the pairing of the kept rows, since a pair that is late would
// look like a shock.
constexpr double kRareJitter = 0.05;

}  // namespace

RareShocks::RareShocks(const Dataset& rows, const std::vector<RowTag>& tags,
                       double step)
    : states_(rows.state.cols()),
      inputs_(rows.input.cols()),
      step_(step),
      transition_(2 * states_ + inputs_) {
  const auto count = static_cast<Index>(tags.size());
  RowVector values = transition_;
  const auto row = [&](Index i) {
    values.head(states_) = rows.state.row(i);
    values.segment(states_, inputs_) = rows.input.row(i);
    if (tags[i].episode == RowTag::kNoEpisode)
      values.tail(states_) = rows.next.row(i);
    return values.data();
  };
  const Index stride = 1 + count / kFittedRows;
  Matrix sample(count / stride + 1, transition_.size());
  Index sampled = 0;
  for (Index i = 0; i < count; ++i) {
    const RowVector* transition = Pair(tags[i], row(i));
    if (transition != nullptr && i % stride == 0)
      sample.row(sampled++) = *transition;
  }
  if (sampled > 2 * transition_.size()) Fit(sample.topRows(sampled));
  recent_ = {};
  for (Index i = 0; i < count; ++i) Add(tags[i], row(i));
}

void RareShocks::Fit(const Matrix& transitions) {
  const Index causes = states_ + inputs_;
  mean_ = transitions.colwise().mean();
  const Matrix centered = transitions.rowwise() - mean_;
  const Matrix sums = Gram(centered);
  Matrix normal = sums.topLeftCorner(causes, causes);
  normal.diagonal().array() += 1e-9 * normal.diagonal().array() + 1e-200;
  const std::optional<Cholesky> factor = Cholesky::Factor(normal);
  if (!factor) return;
  map_.resize(states_, transitions.cols());
  map_ << -factor->Solve(sums.topRightCorner(causes, states_)).transpose(),
      Matrix::Identity(states_, states_);
  const Matrix sizes =
      Product(centered, map_, Form::kSecondTransposed).cwiseAbs();
  for (Index j = 0; j < states_; ++j) {
    // A state that has no noise has no shocks.
    const double scale = std::max(Quantile(sizes.col(j), 0.9),
                                  1e-6 * centered.col(j).cwiseAbs().mean());
    map_.row(j) *= scale > 0 ? 1 / scale : 0;
  }
}

const RowVector* RareShocks::Pair(const RowTag& tag, const double* values) {
  if (tag.episode == RowTag::kNoEpisode) {
    transition_ = RowVector::Map(values, transition_.size());
    return &transition_;
  }
  std::deque<Recent>& recent = recent_[tag.episode % recent_.size()];
  if (!recent.empty()) {
    const RowTag& last = recent.back().tag;
    if (last.episode != tag.episode || last.position + 1 != tag.position ||
        last.time >= tag.time)
      recent.clear();
  }
  recent.push_back({tag, RowVector::Map(values, states_ + inputs_)});
  const auto miss = [&](size_t i) {
    return std::abs(tag.time - recent[i].tag.time - step_);
  };
  while (recent.size() > 1 && miss(1) < miss(0)) recent.pop_front();
  if (miss(0) > kRareJitter * step_) return nullptr;
  transition_ << recent.front().values, recent.back().values.head(states_);
  return &transition_;
}

void RareShocks::Add(const RowTag& tag, const double* values) {
  if (map_.size() == 0 || Pair(tag, values) == nullptr) return;
  double surprise = 0;
  for (const auto row : map_.rowwise())
    surprise = std::max(surprise, std::abs(row.dot(transition_ - mean_)));
  if (kept_.size() == kMostRare) {
    if (surprise <= kept_.top().surprise) return;
    kept_.pop();
  }
  kept_.push({surprise, transition_});
}

void RareShocks::WriteTo(double kept_share, Dataset& data) {
  if (kept_.empty()) return;
  Matrix all(kept_.size(), transition_.size());
  for (; !kept_.empty(); kept_.pop())
    all.row(static_cast<Index>(kept_.size()) - 1) = kept_.top().values;
  auto rare = std::make_shared<RareTransitions>();
  rare->weight = kept_share;
  rare->transitions.state = all.leftCols(states_);
  rare->transitions.input = all.middleCols(states_, inputs_);
  rare->transitions.next = all.rightCols(states_);
  absl::flat_hash_set<uint64_t> hashes;
  for (Index i = 0; i < all.rows(); ++i)
    hashes.insert(TransitionHash(rare->transitions, i));
  for (Index i = 0; i < data.size(); ++i) {
    if (hashes.contains(TransitionHash(data, i))) rare->rows.push_back(i);
  }
  data.rare = std::move(rare);
}

}  // namespace reachmon::trainer
