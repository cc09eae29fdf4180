#pragma once

#include <cstdint>

#include "absl/functional/function_ref.h"
#include "trainer/io/bytes/source.h"

namespace reachmon::trainer {

// A row of the table `messages`.
struct MessageRow {
  int64_t id;
  int64_t channel;
  int64_t nanoseconds;
  absl::string_view data;
};

// 0 unless the file begins as a database does.
int64_t SqlitePageBytes(const Source& file);

// Finds the whole rows in every page that is left of a database. SQLite itself
// stops at the first page that is lost, and a power failure often takes those
// that lead to the others. `file` allows random access.
absl::Status SalvageMessages(
    const Source& file,
    absl::FunctionRef<absl::Status(const MessageRow&)> take);

}  // namespace reachmon::trainer
