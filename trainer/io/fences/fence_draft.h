#pragma once

#include <vector>

#include "trainer/io/fences/read_fence.h"

namespace reachmon::trainer {

using Ring = std::vector<GlobePoint>;

// What the reader of each format writes to.
class FenceDraft {
 public:
  FenceDraft(absl::string_view name, std::optional<Side> usual, bool has_height,
             Reporter& reporter)
      : name_(name),
        usual_(usual),
        has_height_(has_height),
        reporter_(reporter) {}

  schema::Fence& fence() { return fence_; }
  absl::string_view name() const { return name_; }
  void Warn(absl::string_view message);

  // An empty `name` leaves the zone to be known by its number.
  schema::Zone& AddPolygon(Side side, const Ring& ring,
                           absl::string_view name = "");
  schema::Zone& AddCircle(Side side, const GlobePoint& centre, double radius);
  // An area of a map: a ring, and then any holes in it. To be in any one of the
  // areas to stay in is enough.
  absl::Status AddArea(std::optional<Side> side, const std::vector<Ring>& rings,
                       absl::string_view name);
  // For a format that has heights whether or not its user wants them.
  void OfferHeights(double floor, double ceiling);

 private:
  absl::string_view name_;
  std::optional<Side> usual_;
  bool has_height_;
  Reporter& reporter_;
  schema::Fence fence_;
};

// A message of these says what is wrong, but not in which file.
absl::Status ReadJsonFence(absl::string_view text,
                           FenceDraft& draft);  // A plan, or GeoJSON.
absl::Status ReadKmlFence(absl::string_view text, FenceDraft& draft);
absl::Status ReadWaypointFence(absl::string_view text, FenceDraft& draft);
absl::Status ReadPointList(absl::string_view text, FenceDraft& draft);

}  // namespace reachmon::trainer
