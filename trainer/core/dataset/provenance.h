#pragma once

#include <optional>

#include "schema/model.pb.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// Records the amount of data, its hash, and the hashes of a few transitions.
void RecordData(const Dataset& data, schema::Provenance& provenance);

// The first row of `data` that the model was trained on. It nearly
// always sees a whole episode of the first 128, or any tenth of the rows.
std::optional<Index> FindTrainingRow(const schema::Provenance& provenance,
                                     const Dataset& data);

}  // namespace reachmon::trainer
