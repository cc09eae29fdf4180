// QGroundControl's plans, and GeoJSON (RFC 7946).
#include <nlohmann/json.hpp>

#include "absl/strings/match.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/fences/fence_draft.h"

namespace reachmon::trainer {
namespace {

using Json = nlohmann::json;

// Null if it is absent. It never copies, since that would recurse.
const Json& MemberOf(const Json& object, const char* name) {
  static const Json absent;
  return object.is_object() && object.contains(name) ? object[name] : absent;
}

const Json::array_t& ListOf(const Json& value) {
  static const Json::array_t none;
  return value.is_null() ? none : value.get_ref<const Json::array_t&>();
}

GlobePoint PointOf(const Json& pair, bool latitude_first) {
  return {pair.at(latitude_first ? 0 : 1).get<double>(),
          pair.at(latitude_first ? 1 : 0).get<double>()};
}

Ring RingOf(const Json& pairs, bool latitude_first) {
  Ring ring;
  for (const Json& pair : ListOf(pairs))
    ring.push_back(PointOf(pair, latitude_first));
  return ring;
}

Side SideOf(const Json& zone) {
  return zone.at("inclusion").get<bool>() ? Side::kInside : Side::kOutside;
}

absl::Status ReadPlan(const Json& plan, FenceDraft& draft) {
  const Json& fence = MemberOf(plan, "geoFence");
  // Version 1 has one polygon, to stay in.
  if (const Json& only = MemberOf(fence, "polygon"); !ListOf(only).empty())
    draft.AddPolygon(Side::kInside, RingOf(only, /*latitude_first=*/true));
  for (const Json& zone : ListOf(MemberOf(fence, "polygons")))
    draft.AddPolygon(SideOf(zone),
                     RingOf(zone.at("polygon"), /*latitude_first=*/true));
  for (const Json& zone : ListOf(MemberOf(fence, "circles"))) {
    if (MemberOf(zone, "homeCentered") == true)
      return Invalid(
          "a circle follows the vehicle's home, which the file cannot know; "
          "give it a centre of its own");
    const Json& circle = zone.at("circle");
    draft.AddCircle(SideOf(zone),
                    PointOf(circle.at("center"), /*latitude_first=*/true),
                    circle.at("radius").get<double>());
  }
  return absl::OkStatus();
}

class GeoJsonReader {
 public:
  explicit GeoJsonReader(FenceDraft& draft) : draft_(draft) {}

  // `properties` are those of the feature that holds the object.
  absl::Status Read(const Json& object, const Json& properties, int depth) {
    constexpr int kDeepest = 8;
    if (depth > kDeepest)
      return Invalid("its collections are nested too deeply");
    const Json& type = MemberOf(object, "type");
    if (type == "Feature")
      return Read(object.at("geometry"), MemberOf(object, "properties"),
                  depth + 1);
    if (type == "FeatureCollection" || type == "GeometryCollection") {
      for (const Json& part : ListOf(object.at(
               type == "FeatureCollection" ? "features" : "geometries")))
        RETURN_IF_ERROR(Read(part, properties, depth + 1));
    } else if (type == "MultiPolygon") {
      for (const Json& polygon : ListOf(object.at("coordinates")))
        RETURN_IF_ERROR(ReadPolygon(polygon, properties));
    } else if (type == "Polygon") {
      return ReadPolygon(object.at("coordinates"), properties);
    } else {
      ++left_out_;
    }
    return absl::OkStatus();
  }

  int left_out() const { return left_out_; }

 private:
  absl::Status ReadPolygon(const Json& polygon, const Json& properties) {
    std::vector<Ring> rings;
    for (const Json& ring : ListOf(polygon))
      rings.push_back(RingOf(ring, /*latitude_first=*/false));
    const Json& name = MemberOf(properties, "name");
    return draft_.AddArea(MemberOf(properties, "inclusion").is_null()
                              ? std::nullopt
                              : std::optional(SideOf(properties)),
                          rings,
                          name.is_string() ? name.get<std::string>() : "");
  }

  FenceDraft& draft_;
  int left_out_ = 0;
};

absl::Status ReadGeoJson(const Json& root, FenceDraft& draft) {
  // Only files from before the RFC can name another system.
  if (const Json& crs = MemberOf(root, "crs"); !crs.is_null()) {
    const auto name = crs.at("properties").at("name").get<std::string>();
    if (!absl::EndsWith(name, "CRS84") && !absl::EndsWith(name, ":4326")) {
      return Invalid(
          "its coordinates are in ", Printable(name),
          "; convert them with `ogr2ogr -t_srs EPSG:4326 out.geojson FILE`");
    }
  }
  GeoJsonReader reader(draft);
  RETURN_IF_ERROR(reader.Read(root, Json(), 0));
  if (reader.left_out() > 0)
    draft.Warn(absl::StrCat(
        reader.left_out(),
        " of its shapes are no polygons, and are not part of the fence"));
  return absl::OkStatus();
}

}  // namespace

absl::Status ReadJsonFence(absl::string_view text, FenceDraft& draft) {
  try {
    const Json root = Json::parse(text.begin(), text.end());
    if (MemberOf(root, "fileType") == "Plan") return ReadPlan(root, draft);
    if (MemberOf(root, "type").is_string()) return ReadGeoJson(root, draft);
    return Invalid("this JSON is neither a QGroundControl plan nor GeoJSON");
  } catch (const Json::exception& error) {
    constexpr size_t kLongest = 200;
    const absl::string_view what = error.what();
    return Invalid("not a sound plan or GeoJSON: ",
                   Printable(what.substr(what.find("] ") + 2, kLongest)));
  }
}

}  // namespace reachmon::trainer
