#pragma once

#include <optional>
#include <string>

#include "trainer/core/base/reporter.h"
#include "trainer/core/fence/host_fence.h"

// Fences, from the files of docs/reference/fences.md. Each is known by its
// content.
namespace reachmon::trainer {

enum class Side { kInside, kOutside };

struct FenceOptions {
  // Where the vehicle must stay, for the zones of which the file does not say.
  std::optional<Side> zones;
  bool unite = false;
  std::optional<GlobePoint> origin;
};

// From "LAT,LON".
absl::StatusOr<GlobePoint> ParseOrigin(absl::string_view text);

// Messages begin with `name`.
absl::StatusOr<HostFence> ParseFence(absl::string_view text,
                                     absl::string_view name,
                                     const schema::Model& model,
                                     const FenceOptions& options,
                                     Reporter& reporter);
absl::StatusOr<HostFence> ReadFence(const std::string& path,
                                    const schema::Model& model,
                                    const FenceOptions& options,
                                    Reporter& reporter);

}  // namespace reachmon::trainer
