#pragma once

#include <array>
#include <vector>

#include "trainer/core/base/random.h"
#include "trainer/core/dataset/dataset.h"
#include "trainer/core/fence/host_frame.h"

namespace reachmon::trainer {

// Metres along the vehicle's frame, across it, and upwards.
using Offset = std::array<float, 3>;

// Logged states in the vehicle's own frame, each with the way that it then
// went.
struct Examples {
  // Of at most about 100,000 rows.
  Examples(const HostModel& model, const Dataset& data, Rng& rng);

  Index size() const { return z.rows(); }
  // The offsets at the marks that the log reaches. A window that the log cuts
  // short has fewer.
  absl::Span<const Offset> WayOf(Index i) const {
    return {&offsets[i * marks.size()], reached[i]};
  }

  int horizon;
  bool has_height;
  // The steps at which a way is looked at: every one, unless there are many.
  std::vector<int> marks;
  // For each coordinate of z: 1, or -1 if a mirror along the frame flips it.
  Eigen::RowVectorXf mirror;

  std::vector<Index> rows;  // Of the data.
  MatrixF z;
  std::vector<char> directed;
  // Those that are nearest to having no direction, and so stand in for rest.
  std::vector<char> slow;
  std::vector<Offset> offsets;
  std::vector<uint8_t> reached;
};

}  // namespace reachmon::trainer
