// The polygons of KML 2.2.
#include <algorithm>
#include <pugixml.hpp>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/fences/fence_draft.h"

namespace reachmon::trainer {
namespace {

// Without the prefix of a namespace.
absl::string_view TagOf(pugi::xml_node node) {
  const absl::string_view tag = node.name();
  return tag.substr(tag.rfind(':') + 1);
}

pugi::xml_node ChildOf(pugi::xml_node node, absl::string_view tag) {
  return node.find_child(
      [&](pugi::xml_node child) { return TagOf(child) == tag; });
}

// Tuples of longitude, latitude and perhaps altitude. Commas part the numbers
// and spaces the tuples, but many writers put a space beside a comma too.
absl::StatusOr<Ring> ParseCoordinates(pugi::xml_node coordinates) {
  std::string text;
  for (const pugi::xml_node piece : coordinates) {
    for (const absl::string_view word : absl::StrSplit(
             piece.value(), absl::ByAnyChar(" \t\r\n"), absl::SkipEmpty()))
      absl::StrAppend(
          &text,
          text.empty() || text.back() == ',' || word[0] == ',' ? "" : " ",
          word);
  }
  Ring ring;
  for (const absl::string_view tuple :
       absl::StrSplit(text, ' ', absl::SkipEmpty())) {
    const std::vector<absl::string_view> numbers = absl::StrSplit(tuple, ',');
    GlobePoint& point = ring.emplace_back();
    if (numbers.size() < 2 || numbers.size() > 3 ||
        !absl::SimpleAtod(numbers[0], &point.longitude) ||
        !absl::SimpleAtod(numbers[1], &point.latitude)) {
      return Invalid("\"", Printable(tuple.substr(0, 60)),
                     "\" is not a longitude and a latitude");
    }
  }
  return ring;
}

absl::Status ReadKmlPolygon(pugi::xml_node polygon, FenceDraft& draft) {
  std::vector<Ring> rings;
  for (const char* tag : {"outerBoundaryIs", "innerBoundaryIs"}) {
    for (const pugi::xml_node boundary : polygon) {
      for (const pugi::xml_node ring : boundary) {
        if (TagOf(boundary) != tag || TagOf(ring) != "LinearRing") continue;
        ASSIGN_OR_RETURN(rings.emplace_back(),
                         ParseCoordinates(ChildOf(ring, "coordinates")));
      }
    }
    if (rings.empty()) break;
  }
  pugi::xml_node placemark = polygon.parent();
  if (TagOf(placemark) == "MultiGeometry") placemark = placemark.parent();
  const absl::string_view mode = ChildOf(polygon, "altitudeMode").child_value();
  if (!mode.empty() && mode != "clampToGround")
    draft.Warn("a polygon's altitudes are not part of the fence");
  return draft.AddArea(
      std::nullopt, rings,
      absl::StripAsciiWhitespace(ChildOf(placemark, "name").child_value()));
}

}  // namespace

absl::Status ReadKmlFence(absl::string_view text, FenceDraft& draft) {
  pugi::xml_document document;
  const pugi::xml_parse_result parsed = document.load_buffer(
      text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
  if (!parsed) {
    const absl::string_view before = text.substr(0, parsed.offset);
    return Invalid("not sound XML, on line ",
                   1 + std::count(before.begin(), before.end(), '\n'), ": ",
                   parsed.description());
  }
  if (TagOf(document.document_element()) != "kml")
    return Invalid("this XML is not KML");
  absl::Status status;
  int left_out = 0;
  document.find_node([&](pugi::xml_node node) {
    const absl::string_view tag = TagOf(node);
    if (tag == "Polygon") status = ReadKmlPolygon(node, draft);
    const bool bare_ring =
        tag == "LinearRing" && TagOf(node.parent().parent()) != "Polygon";
    left_out += bare_ring || tag == "Point" || tag == "LineString" ||
                        tag == "NetworkLink"
                    ? 1
                    : 0;
    return !status.ok();
  });
  if (status.ok() && left_out > 0)
    draft.Warn(absl::StrCat(left_out,
                            " of its shapes and links are no polygons, and are "
                            "not part of the fence"));
  return status;
}

}  // namespace reachmon::trainer
