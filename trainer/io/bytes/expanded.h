#pragma once

#include <cstdint>

#include "absl/status/statusor.h"
#include "trainer/io/bytes/source.h"

namespace reachmon::trainer {

// What a gzip or zstd file holds, as a stream. Any other source is given back.
absl::StatusOr<Source> Expanded(Source source);

// A file's name without an ending such as .gz.
absl::string_view WithoutCodec(absl::string_view name);

// Refuses `expanded` bytes if they are too many to come from `compressed`.
absl::Status CheckExpansion(const Source& source, int64_t compressed,
                            uint64_t expanded);

}  // namespace reachmon::trainer
