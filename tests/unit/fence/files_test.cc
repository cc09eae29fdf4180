// One L-shaped field, in every form of file.
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "tests/support/expect_has.h"
#include "tests/support/path_models.h"
#include "tests/support/workspace.h"
#include "trainer/io/fences/read_fence.h"

namespace reachmon::trainer {
namespace {

constexpr GlobePoint kCorners[] = {{-33, 151},         {-33, 151.004},
                                   {-32.998, 151.004}, {-32.998, 151.002},
                                   {-32.996, 151.002}, {-32.996, 151}};
constexpr GlobePoint kInTheArm = {-32.997, 151.001};
constexpr GlobePoint kInTheNotch = {-32.997, 151.003};

// `pattern` for each corner, with its LAT and LON.
std::string Corners(absl::string_view pattern, absl::string_view between,
                    bool closed = false) {
  std::string text;
  for (int i = 0; i < (closed ? 7 : 6); ++i) {
    absl::StrAppend(
        &text, i == 0 ? "" : between,
        absl::StrReplaceAll(
            pattern, {{"LAT", absl::StrCat(kCorners[i % 6].latitude)},
                      {"LON", absl::StrCat(kCorners[i % 6].longitude)}}));
  }
  return text;
}

std::string PlanText(absl::string_view circles = "") {
  return absl::StrCat(
      R"({"fileType": "Plan", "geoFence": {"version": 2, "circles": [)",
      circles, R"(], "polygons": [{"inclusion": true, "polygon": [)",
      Corners("[LAT, LON]", ","), "]}]}}");
}

std::string WaypointText() {
  return absl::StrCat(
      "QGC WPL 110\n",
      Corners("0\t0\t3\t5001\t6\t0\t0\t0\tLAT\tLON\t0\t1", "\n"), "\n");
}

std::string GeoJsonText(absl::string_view properties = "") {
  return absl::StrCat(
      R"({"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {)",
      properties, R"(}, "geometry": {"type": "Polygon", "coordinates": [[)",
      Corners("[LON, LAT]", ",", true), "]]}}]}");
}

std::string KmlText(absl::string_view hole = "") {
  return absl::StrCat(
      R"(<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Placemark>)",
      "<name>Farm &amp; "
      "yard</name><Polygon><outerBoundaryIs><LinearRing><coordinates>\n",
      Corners("LON,LAT,0", " ", true),
      "</coordinates></LinearRing></outerBoundaryIs>", hole,
      "</Polygon></Placemark></kml>");
}

class FenceFiles : public testing::Test {
 protected:
  absl::StatusOr<HostFence> Parse(absl::string_view text) {
    return ParseFence(text, "site", model_, options_, reporter_);
  }
  std::string ErrorOf(absl::string_view text) {
    return std::string(Parse(text).status().message());
  }
  float ClearanceOf(absl::string_view text, const GlobePoint& point,
                    double height = 0) {
    return Parse(text).value().ClearanceAt({point.longitude, point.latitude},
                                           height, 0);
  }

  schema::Model model_ = test::StraightPathModel(R"(
      state: ["lon", "lat", "vx", "vy", "z"]
      frame { latitude: "lat" longitude: "lon" vector { name: ["vx", "vy"] } height: "z" })");
  FenceOptions options_;
  Reporter reporter_;
};

TEST_F(FenceFiles, AllFormsGiveOneField) {
  options_.zones = Side::kInside;
  // A thousandth of a degree of longitude there, on the ellipsoid.
  constexpr double kToTheWall = 93.456;
  for (const std::string& text :
       {PlanText(), WaypointText(), GeoJsonText(), KmlText(),
        "-32.999 151.001\n" + Corners("LAT LON", "\n", true),
        "# Mission Planner\n" + Corners("LAT LON", "\n", true),
        "-100 900\n" + Corners("LAT LON", "\n"),
        "inside { polygon {" + Corners("latitude: LAT longitude: LON", " ") +
            "} }"}) {
    for (const std::string& written :
         {text, "\xEF\xBB\xBF" + absl::StrReplaceAll(text, {{"\n", "\r\n"}})}) {
      ASSERT_OK(Parse(written)) << written;
      EXPECT_NEAR(ClearanceOf(written, kInTheArm), kToTheWall, 0.05) << written;
      EXPECT_NEAR(ClearanceOf(written, kInTheNotch), -kToTheWall, 0.05);
    }
  }
}

TEST_F(FenceFiles, CirclesHolesAndHeightsAreKept) {
  options_.zones = Side::kInside;
  for (const std::string& text :
       {PlanText(R"({"inclusion": false,
                     "circle": {"center": [-32.997, 151.001], "radius": 12}})"),
        WaypointText() + "6 0 3 5004 12 0 0 0 -32.997 151.001 0 1\n"})
    EXPECT_NEAR(ClearanceOf(text, kInTheArm), -12, 0.01);
  EXPECT_LT(
      ClearanceOf(KmlText("<innerBoundaryIs><LinearRing><coordinates>"
                          "151.0005,-32.9975 151.0015,-32.9975 151.001,-32.9965"
                          "</coordinates></LinearRing></innerBoundaryIs>"),
                  kInTheArm),
      0);
  EXPECT_NEAR(ClearanceOf("0 120\n" + Corners("LAT LON", "\n"), kInTheArm, 113),
              7, 1e-3);
  EXPECT_HAS(reporter_.warnings().back(), "above sea level");
}

TEST_F(FenceFiles, AFileThatDoesNotSayWhereToStayNeedsTheOption) {
  for (const std::string& text : {GeoJsonText(), KmlText()})
    EXPECT_HAS(ErrorOf(text), "option `zones`");
  EXPECT_LT(ClearanceOf(GeoJsonText(R"("inclusion": false)"), kInTheArm), 0);
  options_.zones = Side::kOutside;
  EXPECT_GT(ClearanceOf(KmlText(), kInTheNotch), 0);
  EXPECT_EQ(Parse(KmlText())->NameOf(0), "Farm & yard");
  EXPECT_GT(ClearanceOf(PlanText(), kInTheArm), 0);
}

TEST_F(FenceFiles, ALocalPositionNeedsItsOriginAndHasItsAxes) {
  for (const bool north_first : {false, true}) {
    model_ = test::StraightPathModel(absl::StrCat(
        R"(state: ["a", "b", "va", "vb"] frame { position: ["a", "b"] vector { name: ["va", "vb"] })",
        north_first ? "axes: NORTH_EAST }" : "}"));
    options_.origin.reset();
    EXPECT_HAS(ErrorOf(PlanText()), "option `origin`");
    options_.origin = {151 - 180, -33};
    EXPECT_HAS(ErrorOf(PlanText()), "check the order");
    options_.origin = kCorners[0];
    // The field is 373.8 m wide, and 443.6 m long.
    EXPECT_NEAR(Parse(PlanText())->ClearanceAt({360, 100}, 0, 0),
                north_first ? 83.6 : 13.8, 0.1);
  }
}

TEST_F(FenceFiles, AnErrorNamesTheFileTheZoneAndTheCause) {
  options_.zones = Side::kInside;
  const auto changed = [](const std::string& text, const char* from,
                          const char* to) {
    return absl::StrReplaceAll(text, {{from, to}});
  };
  std::string many;
  for (int i = 0; i < 257; ++i)
    many += "outside { circle { latitude: 1 longitude: 1 radius: 1 } }";
  for (const auto& [text, cause] :
       {std::pair<std::string, const char*>(
            changed(KmlText(), "151.002,-32.998", "150.99,-32.998"),
            R"(the zone "Farm & yard" crosses)"),
        {changed(PlanText(), "[-33, 151.004]", "[151.004, -33]"),
         R"(the zone "inside 1" has a point at latitude 151)"},
        {changed(PlanText(), "[-33, 151.004]", "[-33, 155]"), "200 km"},
        {R"({"fileType": "Plan", "geoFence": {}})", "is empty"},
        {"", "is empty"},
        {many, "limit of 256 zones"},
        {PlanText().substr(0, 150), "not a sound plan"},
        {KmlText().substr(0, 200), "not sound XML"},
        {WaypointText().substr(0, WaypointText().rfind("0\t0\t3")),
         "has 5 vertices, but says 6"},
        {changed(WaypointText(), "5001", "16"), "not the mission"},
        {"PK\x03\x04", "unzip"},
        {"inside { circle { radius: 0 } }", "positive radius"},
        {"ceiling: 5 floor: 9", "a floor is not below"}}) {
    EXPECT_HAS(ErrorOf(text), cause);
    EXPECT_EQ(ErrorOf(text).rfind("site:", 0), 0) << ErrorOf(text);
  }
}

TEST_F(FenceFiles, AFenceThatTheModelCannotJudgeIsRefused) {
  model_ = test::StraightPathModel(
      R"(state: ["x", "y", "u", "v"] frame { position: ["x", "y"] vector { name: ["u", "v"] } })");
  EXPECT_HAS(ErrorOf("ceiling: 40"), "has no `height`");
  model_.mutable_path()->set_step_seconds(0);
  EXPECT_HAS(ErrorOf("outside { circle { radius: 1 velocity: [1, 0] } }"),
             "how long a step is");
}

}  // namespace
}  // namespace reachmon::trainer
