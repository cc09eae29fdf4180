#include "trainer/io/fences/fence_draft.h"

#include "trainer/core/base/invalid.h"
#include "trainer/core/base/text.h"
#include "trainer/core/base/usage_error.h"
#include "trainer/io/text/text_stream.h"

namespace reachmon::trainer {

void FenceDraft::Warn(absl::string_view message) {
  reporter_.Warn(absl::StrCat(name_, ": ", message));
}

schema::Zone& FenceDraft::AddPolygon(Side side, const Ring& ring,
                                     absl::string_view name) {
  schema::Zone& zone =
      side == Side::kInside ? *fence_.add_inside() : *fence_.add_outside();
  zone.set_name(ToUtf8(name));
  schema::Polygon& polygon = *zone.mutable_polygon();
  for (const GlobePoint& vertex : ring) {
    polygon.add_latitude(vertex.latitude);
    polygon.add_longitude(vertex.longitude);
  }
  return zone;
}

schema::Zone& FenceDraft::AddCircle(Side side, const GlobePoint& centre,
                                    double radius) {
  schema::Zone& zone = AddPolygon(side, {});
  zone.mutable_circle()->set_latitude(centre.latitude);
  zone.mutable_circle()->set_longitude(centre.longitude);
  zone.mutable_circle()->set_radius(radius);
  return zone;
}

absl::Status FenceDraft::AddArea(std::optional<Side> side,
                                 const std::vector<Ring>& rings,
                                 absl::string_view name) {
  if (!side) side = usual_;
  if (!side) {
    return UsageError(
        "the file does not say whether its zones are to stay in or out of; "
        "pass "
        "option `zones` inside, or option `zones` outside");
  }
  if (rings.empty())
    return Invalid("the polygon \"", Printable(name), "\" has no boundary");
  fence_.set_unite(true);
  AddPolygon(*side, rings[0], name);
  if (*side == Side::kOutside && rings.size() > 1) {
    Warn("the holes of a zone to stay out of count as part of it");
    return absl::OkStatus();
  }
  for (size_t i = 1; i < rings.size(); ++i)
    AddPolygon(Side::kOutside, rings[i],
               name.empty() ? "" : absl::StrCat("hole ", i, " of ", name));
  return absl::OkStatus();
}

void FenceDraft::OfferHeights(double floor, double ceiling) {
  const std::string heights =
      absl::StrCat("the heights from ", floor, " to ", ceiling, " m ");
  if (!has_height_)
    return Warn(heights +
                "are not watched, since the model's frame has no `height`");
  Warn(heights +
       "are above sea level for PX4, so the model's `height` must be too");
  fence_.set_floor(floor);
  fence_.set_ceiling(ceiling);
}

}  // namespace reachmon::trainer
