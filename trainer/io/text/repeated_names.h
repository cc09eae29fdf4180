#pragma once

#include <string>
#include <vector>

#include "absl/types/span.h"
#include "trainer/io/table/table.h"

namespace reachmon::trainer {

// Where a header repeats a name, as motion capture does for each body, the rows
// just above it tell the columns apart: "quad.Position.X". A name that is not
// repeated stays, and gets the longer one as its alias. Returns whether any
// is repeated.
bool QualifyRepeatedNames(absl::Span<const std::vector<std::string>> rows_above,
                          std::vector<Column>& columns);

}  // namespace reachmon::trainer
