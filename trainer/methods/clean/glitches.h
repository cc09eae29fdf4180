#pragma once

#include <optional>

#include "schema/model.pb.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// Deals with wild values: the few of a column that a wide gap parts from all
// the others. One would ruin every scale and fit. It names them, and gives the
// data to train on, or nothing if there are none.
//
// A transition that starts from one is left out, which can only narrow the
// support. One that ends in one may be a crash, and to drop that would
// overstate safety. So it is left out only if the value is a marker such as
// -32768 or 9999, or in a log is safe; and a log must then carry on as if
// nothing had happened. Otherwise it stays, moved in to the far side of the
// least such gap.
std::optional<Dataset> WithoutGlitches(const schema::Model& model,
                                       const Dataset& data, Reporter& reporter);

// The rows without a wild value.
std::vector<Index> TameRows(const Matrix& values);

}  // namespace reachmon::trainer
