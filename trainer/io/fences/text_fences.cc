// The fences that are rows of numbers: Mission Planner's, ArduPilot's and
// PX4's.
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/io/fences/fence_draft.h"

namespace reachmon::trainer {
namespace {

struct NumberLine {
  int line;
  std::vector<double> numbers;
};

// Each line that is no comment must have `count` numbers. One that begins with
// DMS has degrees, minutes and seconds for each, which PX4 simply adds.
absl::StatusOr<std::vector<NumberLine>> NumberLines(absl::string_view text,
                                                    size_t count) {
  std::vector<NumberLine> lines;
  int number = 0;
  for (absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    line = absl::StripAsciiWhitespace(line.substr(0, line.find('#')));
    if (line.empty() || absl::StartsWith(line, "QGC WPL")) continue;
    const bool in_parts = absl::ConsumePrefix(&line, "DMS");
    std::vector<double> values;
    for (const absl::string_view word :
         absl::StrSplit(line, absl::ByAnyChar(" \t,"), absl::SkipEmpty())) {
      if (!absl::SimpleAtod(word, &values.emplace_back()))
        return Invalid("line ", number, ": \"", Printable(word.substr(0, 40)),
                       "\" is not a number");
    }
    const size_t wanted = in_parts ? 3 * count : count;
    if (values.size() != wanted)
      return Invalid("line ", number, " has ", values.size(),
                     " numbers, and needs ", wanted);
    for (size_t i = 0; in_parts && i < count; ++i)
      values[i] =
          values[3 * i] + values[3 * i + 1] / 60 + values[3 * i + 2] / 3600;
    lines.push_back({number, std::move(values)});
  }
  return lines;
}

// The columns of a mission item, and MAVLink's commands for a fence.
enum ItemColumn {
  kCommandColumn = 3,
  kParameterColumn,
  kLatitudeColumn = 8,
  kLongitudeColumn,
  kItemColumns = 12
};
enum ItemCommand {
  kWaypoint = 16,
  kReturnPoint = 5000,
  kVertexInside,
  kVertexOutside,
  kCircleInside,
  kCircleOutside
};

GlobePoint PointOfItem(const NumberLine& item) {
  return {item.numbers[kLatitudeColumn], item.numbers[kLongitudeColumn]};
}

bool IsSamePoint(const GlobePoint& a, const GlobePoint& b) {
  return a.latitude == b.latitude && a.longitude == b.longitude;
}

// Whether a pair could be a place within a few times a ring's size of it.
bool LiesBeside(const GlobePoint& point, const Ring& ring) {
  const auto gap = [&](const GlobePoint& other) {
    return std::hypot(other.latitude - ring[0].latitude,
                      std::remainder(other.longitude - ring[0].longitude, 360));
  };
  double size = 0;
  for (const GlobePoint& vertex : ring) size = std::max(size, gap(vertex));
  return std::abs(point.longitude) <= 360 && gap(point) <= 10 * size;
}

}  // namespace

absl::Status ReadWaypointFence(absl::string_view text, FenceDraft& draft) {
  ASSIGN_OR_RETURN(const std::vector<NumberLine> items,
                   NumberLines(text, kItemColumns));
  for (size_t i = 0; i < items.size();) {
    const NumberLine& item = items[i];
    const double command = item.numbers[kCommandColumn];
    const double parameter = item.numbers[kParameterColumn];
    const Side side = command == kVertexInside || command == kCircleInside
                          ? Side::kInside
                          : Side::kOutside;
    if (command == kVertexInside || command == kVertexOutside) {
      // Each vertex gives the number that its polygon has.
      Ring ring;
      do {
        ring.push_back(PointOfItem(items[i++]));
      } while (static_cast<double>(ring.size()) < parameter &&
               i < items.size() &&
               items[i].numbers[kCommandColumn] == command &&
               items[i].numbers[kParameterColumn] == parameter);
      if (static_cast<double>(ring.size()) != parameter)
        return Invalid("the polygon on line ", item.line, " has ", ring.size(),
                       " vertices, but says ", parameter);
      draft.AddPolygon(side, ring);
      continue;
    }
    if (command == kCircleInside || command == kCircleOutside) {
      draft.AddCircle(side, PointOfItem(item), parameter);
    } else if (command != kReturnPoint &&
               !(i == 0 && (command == kWaypoint || command == 0))) {
      // Only home may come first.
      return Invalid("line ", item.line, " has the command ", command,
                     ", which is no polygon or circle of a fence; save the "
                     "fence, not the mission");
    }
    ++i;
  }
  return absl::OkStatus();
}

// PX4's begins with two heights. ArduPilot's begins with a point to return to,
// and ends with the first vertex again. Mission Planner's .poly is a bare ring.
absl::Status ReadPointList(absl::string_view text, FenceDraft& draft) {
  ASSIGN_OR_RETURN(const std::vector<NumberLine> lines, NumberLines(text, 2));
  if (lines.size() < 4)
    return Invalid(
        "a text fence needs a first line and three or more vertices");
  Ring ring;
  for (const NumberLine& line : lines)
    ring.push_back({line.numbers[0], line.numbers[1]});
  const GlobePoint first = ring[0];
  const Ring rest(ring.begin() + 1, ring.end());
  if (!LiesBeside(first, rest)) {
    // PX4 takes any other order as no limit.
    if (first.latitude < first.longitude)
      draft.OfferHeights(first.latitude, first.longitude);
  } else if (!IsSamePoint(rest.front(), rest.back())) {
    if (IsSamePoint(first, rest.back()))
      return draft.AddArea(std::nullopt, {ring}, "");
    return Invalid(
        "the first point may be a vertex or the point to return to; end the "
        "list with the first vertex again");
  }
  draft.AddPolygon(Side::kInside, rest);
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
