#pragma once

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"
#include "trainer/io/bytes/decompress.h"
#include "trainer/io/bytes/source.h"

namespace reachmon::trainer {

// As Source::Open(), but a gzip or zstd file gives what it holds, as a stream.
absl::StatusOr<Source> OpenExpanded(const std::string& file);
absl::StatusOr<Source> Expanded(Source source, Codec codec);

// A file's name without an ending such as .gz.
absl::string_view WithoutCodec(absl::string_view name);

// Refuses `expanded` bytes if they are too many to come from `compressed`.
absl::Status CheckExpansion(const Source& source, int64_t compressed,
                            uint64_t expanded);

}  // namespace reachmon::trainer
