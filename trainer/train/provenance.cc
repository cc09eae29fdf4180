#include "trainer/train/provenance.h"

#include <xxhash.h>

#include <algorithm>
#include <set>

#include "absl/container/flat_hash_set.h"
#include "trainer/outcomes/splits.h"

namespace reachmon::trainer {
namespace {

constexpr size_t kLeastHashes = 64;
constexpr size_t kMostEpisodes = 128;

// A vehicle at rest gives the same rows in every log.
bool IsDistinctive(const Dataset& data, Index row) {
  return data.state.row(row) != data.next.row(row);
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

  // The least hashes are a sample that does not depend on the rows' order.
  std::set<uint64_t> hashes;
  for (Index i = 0; i < data.size(); ++i) {
    if (!IsDistinctive(data, i)) continue;
    const uint64_t row_hash = TransitionHash(data, i);
    if (hashes.size() == kLeastHashes && row_hash > *hashes.rbegin()) continue;
    hashes.insert(row_hash);
    if (hashes.size() > kLeastHashes) hashes.erase(std::prev(hashes.end()));
  }
  for (size_t e = 0; e < std::min(kMostEpisodes, data.episodes.size()); ++e) {
    const Episode& episode = data.episodes[e];
    for (Index i = (episode.begin + episode.end) / 2; i < episode.end; ++i) {
      if (!IsDistinctive(data, i)) continue;
      hashes.insert(TransitionHash(data, i));
      break;
    }
  }
  provenance.mutable_sample_hashes()->Assign(hashes.begin(), hashes.end());
}

bool OverlapsTrainingData(const schema::Provenance& provenance,
                          const Dataset& data) {
  const absl::flat_hash_set<uint64_t> known(provenance.sample_hashes().begin(),
                                            provenance.sample_hashes().end());
  for (Index i = 0; i < data.size(); ++i) {
    if (known.contains(TransitionHash(data, i))) return true;
  }
  return false;
}

}  // namespace reachmon::trainer
