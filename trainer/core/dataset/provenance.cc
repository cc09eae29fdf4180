#include "trainer/core/dataset/provenance.h"

#include <xxhash.h>

#include <algorithm>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kLeastHashes = 64;
constexpr size_t kMostEpisodes = 128;

// Where one row has few telling digits, this many rows are hashed together.
constexpr Index kLongSpan = 6;

uint64_t SpanHash(const Dataset& data, Index row, Index span) {
  uint64_t hash = 0;
  for (Index i = row; i < row + span; ++i)
    hash = Rng(hash, TransitionHash(data, i))();
  return hash;
}

// Whether two rows could be equal by chance, as with one state or coarse
// sensors.
bool RowsAreCoarse(const Dataset& data) {
  constexpr Index kRows = 256;
  constexpr int kFineColumns = 4;
  Rng rng(0);
  const std::vector<Index> rows = SampleIndices(data.size(), kRows, rng);
  const Matrix states = data.state(rows, Eigen::all);
  int fine = 0;
  for (const Matrix& part :
       {states, Matrix(data.next(rows, Eigen::all) - states)}) {
    for (const auto column : part.colwise()) {
      const VectorF rounded = column.cast<float>();
      const std::set<float> values(rounded.begin(), rounded.end());
      if (values.size() + 2 >= rows.size()) ++fine;
    }
  }
  return fine < kFineColumns;
}

// A vehicle at rest gives the same rows in every log.
bool IsDistinctive(const Dataset& data, Index row, Index span) {
  if (row + span > data.size()) return false;
  for (Index i = row; i < row + span; ++i) {
    if (data.state.row(i) == data.next.row(i)) return false;
  }
  return true;
}

}  // namespace

void RecordData(const Dataset& data, schema::Provenance& provenance) {
  provenance.set_transitions(data.size());
  provenance.set_episodes(data.episodes.size());
  uint64_t hash = 0;
  for (const Matrix* part : {&data.state, &data.input, &data.next}) {
    hash = XXH64(part->data(), part->size() * sizeof(double), hash);
  }
  provenance.set_data_hash(hash);

  const Index span = RowsAreCoarse(data) ? kLongSpan : 1;
  // The least hashes are an even sample.
  std::set<uint64_t> hashes;
  for (Index i = 0; i < data.size(); ++i) {
    if (!IsDistinctive(data, i, span)) continue;
    const uint64_t row_hash = SpanHash(data, i, span);
    if (hashes.size() == kLeastHashes && row_hash > *hashes.rbegin()) continue;
    hashes.insert(row_hash);
    if (hashes.size() > kLeastHashes) hashes.erase(std::prev(hashes.end()));
  }
  for (size_t e = 0; e < std::min(kMostEpisodes, data.episodes.size()); ++e) {
    const Episode& episode = data.episodes[e];
    for (Index i =
             std::max(episode.begin, (episode.begin + episode.end - span) / 2);
         i + span <= episode.end; ++i) {
      if (!IsDistinctive(data, i, span)) continue;
      hashes.insert(SpanHash(data, i, span));
      break;
    }
  }
  provenance.mutable_sample_hashes()->Assign(hashes.begin(), hashes.end());
}

std::optional<Index> FindTrainingRow(const schema::Provenance& provenance,
                                     const Dataset& data) {
  const absl::flat_hash_set<uint64_t> known(provenance.sample_hashes().begin(),
                                            provenance.sample_hashes().end());
  for (Index i = 0; i < data.size(); ++i) {
    for (const Index span : {Index{1}, kLongSpan}) {
      if (i + span <= data.size() && known.contains(SpanHash(data, i, span)))
        return i;
    }
  }
  return std::nullopt;
}

}  // namespace reachmon::trainer
