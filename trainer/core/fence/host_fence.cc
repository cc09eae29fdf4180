#include "trainer/core/fence/host_fence.h"

#include <GeographicLib/LocalCartesian.hpp>
#include <cmath>

#include "absl/strings/match.h"
#include "runtime/src/fenced.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/base/usage_error.h"

namespace reachmon::trainer {
namespace {

constexpr char kLacksOrigin[] =
    "is in latitude and longitude, but the model's position is in metres; pass "
    "option `origin`, the latitude and longitude of that position's zero";

std::string ExplainFault(uint8_t fault, bool of_zone) {
  switch (fault) {
    case REACHMON_FENCE_EMPTY:
      return "is empty: it has no zone, no floor and no ceiling";
    case REACHMON_FENCE_TOO_MANY:
      return absl::StrCat("takes the fence past the limit of ",
                          REACHMON_FENCE_MAX_ZONES, " zones or ",
                          REACHMON_FENCE_MAX_VERTICES,
                          " vertices in all; simplify it");
    case REACHMON_FENCE_NO_MEMORY:
      return "has too many edges once its zones are united; simplify it";
    case REACHMON_FENCE_OUT_OF_RANGE:
      return "has a number that is not finite or is past a limit: a fence "
             "reaches at most 200 km from its "
             "first vertex and 88 degrees of latitude, or 4,000 km in local "
             "metres; check the units, and the order of latitude and longitude";
    case REACHMON_FENCE_NO_AREA:
      return "has no area: a polygon needs three vertices that are not in a "
             "line, and a circle a positive radius";
    case REACHMON_FENCE_CROSSES_ITSELF:
      return "crosses or touches itself; give its vertices in order round the "
             "edge";
    case REACHMON_FENCE_NO_ROOM:
      return absl::StrCat(
          "leaves no room: a floor is not below a ceiling",
          of_zone
              ? ", or it lies apart from another zone to stay in; if to be in "
                "any one "
                "of them is enough, say `unite: true` or pass option `unite`"
              : "");
    case REACHMON_FENCE_CANNOT_MOVE:
      return "has a velocity, but only a circle to stay out of can move";
    default:
      return "has an edge that runs too nearly along another zone's to unite "
             "them; make them overlap by more";
  }
}

template <typename Limited>
reachmon_fence_heights HeightsOf(const Limited& limited) {
  return {limited.has_floor(), limited.has_ceiling(),
          static_cast<float>(limited.floor()),
          static_cast<float>(limited.ceiling())};
}

// Writes the points of a zone in a model's coordinates.
class PointWriter {
 public:
  PointWriter(const schema::Model& model, std::optional<GlobePoint> origin)
      : local_(model.path().units() == schema::Path::METRES),
        north_first_(model.problem().frame().axes() == schema::NORTH_EAST) {
    if (origin) plane_.emplace(origin->latitude, origin->longitude);
  }

  absl::StatusOr<std::vector<double>> PointsOf(const schema::Zone& zone) const {
    if (zone.has_polygon()) return PointsOf(zone.polygon());
    if (!zone.has_circle())
      return Invalid("has neither a `polygon` nor a `circle`");
    const schema::Circle& circle = zone.circle();
    if (!circle.velocity().empty() && circle.velocity_size() != 2)
      return Invalid("needs two numbers in its `velocity`");
    if (!circle.has_latitude() && !circle.has_longitude())
      return std::vector{circle.x(), circle.y()};
    if (!circle.has_latitude() || !circle.has_longitude() || circle.x() != 0 ||
        circle.y() != 0)
      return Invalid("needs either `x` and `y`, or `latitude` and `longitude`");
    std::vector<double> points;
    RETURN_IF_ERROR(Add({circle.latitude(), circle.longitude()}, points));
    return points;
  }

 private:
  absl::StatusOr<std::vector<double>> PointsOf(
      const schema::Polygon& polygon) const {
    if (polygon.x_size() != polygon.y_size() ||
        polygon.latitude_size() != polygon.longitude_size() ||
        (!polygon.x().empty() && !polygon.latitude().empty())) {
      return Invalid(
          "needs as many `x` as `y`, or else as many `latitude` as "
          "`longitude`");
    }
    if (polygon.x_size() + polygon.latitude_size() < 3)
      return Invalid(ExplainFault(REACHMON_FENCE_NO_AREA, /*of_zone=*/true));
    std::vector<double> points;
    for (int i = 0; i < polygon.x_size(); ++i)
      points.insert(points.end(), {polygon.x(i), polygon.y(i)});
    for (int i = 0; i < polygon.latitude_size(); ++i)
      RETURN_IF_ERROR(Add({polygon.latitude(i), polygon.longitude(i)}, points));
    return points;
  }

  absl::Status Add(const GlobePoint& point, std::vector<double>& points) const {
    if (!(std::abs(point.latitude) <= 90 && std::abs(point.longitude) <= 360)) {
      return Invalid("has a point at latitude ", point.latitude,
                     " and longitude ", point.longitude,
                     ", which is not on the globe; check their order");
    }
    double east = point.longitude;
    double north = point.latitude;
    if (local_) {
      if (!plane_) {
        return Invalid(kLacksOrigin);
      }
      constexpr double kFarthest = 200e3;
      double up = 0;
      plane_->Forward(point.latitude, point.longitude, 0, east, north, up);
      if (!(std::hypot(east, north, up) <= kFarthest))
        return Invalid(
            "lies over 200 km from option `origin`; check the order of "
            "latitude and longitude in both");
    }
    points.insert(points.end(),
                  {north_first_ ? north : east, north_first_ ? east : north});
    return absl::OkStatus();
  }

  bool local_;
  bool north_first_;
  std::optional<GeographicLib::LocalCartesian> plane_;
};

FenceZone ZoneOf(const schema::Zone& zone, bool keep_out,
                 const std::vector<double>& points) {
  const schema::Circle& circle = zone.circle();
  FenceZone made = {
      points.data(), points.size() / 2, static_cast<float>(circle.radius()),
      keep_out,      HeightsOf(zone),   {}};
  std::copy(circle.velocity().begin(), circle.velocity().end(), made.velocity);
  return made;
}

}  // namespace

absl::StatusOr<HostFence> HostFence::Make(const schema::Fence& fence,
                                          const schema::Model& model,
                                          std::optional<GlobePoint> origin,
                                          absl::string_view name) {
  RETURN_IF_ERROR(CheckTakesFence(model, /*has_fence=*/true));
  const schema::Path& path = model.path();
  const PointWriter writer(model, origin);
  HostFence made;
  made.name_ = std::string(name);
  made.names_ = {"height"};
  for (const bool keep_out : {false, true}) {
    int number = 0;
    for (const schema::Zone& zone :
         keep_out ? fence.outside() : fence.inside()) {
      const std::string usual =
          absl::StrCat(keep_out ? "outside " : "inside ", ++number);
      made.names_.push_back(zone.name().empty() ? usual : zone.name());
      absl::StatusOr<std::vector<double>> points = writer.PointsOf(zone);
      if (!points.ok())
        return Invalid(name, ": the zone \"", Printable(made.names_.back()),
                       "\" ", points.status().message());
      made.zones_.push_back(ZoneOf(
          zone, keep_out, made.points_.emplace_back(*std::move(points))));
    }
  }
  made.plan_ = {made.zones_.data(), made.zones_.size(), HeightsOf(fence),
                fence.unite(), static_cast<uint8_t>(path.units())};
  RETURN_IF_ERROR(made.Set());
  const reachmon_fence_state& state =
      *internal::FenceAccess::StateOf(*made.onboard_);
  if (state.has_heights && path.place_size() < 3) {
    return Invalid(name,
                   ": the fence has a floor or a ceiling, but the model's "
                   "frame has no `height`; "
                   "train with one, or take them out of the fence");
  }
  if (state.moves && path.step_seconds() == 0) {
    return Invalid(
        name,
        ": a circle moves, but the model does not know how long a step is; "
        "train with `time` and `step_seconds` in `log`");
  }
  return made;
}

absl::Status HostFence::Set() {
  constexpr size_t kMostCells = 1 << 16;
  size_t vertices = 0;
  for (const FenceZone& zone : zones_) vertices += zone.count;
  cells_.resize(plan_.unite
                    ? kMostCells
                    : std::min(kMostCells, REACHMON_FENCE_CELLS(
                                               vertices, zones_.size() + 1)));
  onboard_ = std::make_unique<DynamicFence>(absl::MakeSpan(cells_));
  const FenceVerdict verdict = onboard_->Set(plan_);
  if (verdict.fault == REACHMON_FENCE_OK) return absl::OkStatus();
  const bool of_zone = verdict.zone >= 0;
  return Invalid(name_,
                 of_zone ? absl::StrCat(": the zone \"",
                                        Printable(NameOf(verdict.zone)), "\" ")
                         : ": the fence ",
                 ExplainFault(verdict.fault, of_zone));
}

float HostFence::ClearanceAt(const Pair& position, double height,
                             double age) const {
  const reachmon_fence_state* state = internal::FenceAccess::StateOf(*onboard_);
  float point[2];
  float scale[2];
  internal::Fenced<double>::Place(&state->chart, position.data(), point, scale);
  FenceRoom room;
  internal::MeasureRoom(state, point, static_cast<float>(height),
                        static_cast<float>(age), &room);
  return room.clearance;
}

std::vector<FenceEstimate> HostFence::Check(const HostModel& model,
                                            absl::Span<const double> rows,
                                            const FenceQuery& query) const {
  const size_t states = model.monitor().states();
  std::vector<FenceEstimate> answers(rows.size() / states);
  ParallelRanges(answers.size(), 512, [&](size_t begin, size_t end) {
    for (size_t row = begin; row < end; ++row)
      answers[row] = model.monitor().Check(
          *onboard_, rows.subspan(row * states, states), query);
  });
  return answers;
}

std::vector<Estimate> HostFence::Profile(const HostModel& model,
                                         absl::Span<const double> rows,
                                         int steps) const {
  std::vector<Estimate> estimates(rows.size() / model.monitor().states() *
                                  steps);
  for (int left = 1; left <= steps; ++left) {
    const std::vector<FenceEstimate> answers = Check(model, rows, {left});
    for (size_t row = 0; row < answers.size(); ++row)
      estimates[row * steps + left - 1] = answers[row].estimate;
  }
  return estimates;
}

bool LacksOrigin(const absl::Status& status) {
  return absl::EndsWith(status.message(), kLacksOrigin);
}

absl::Status CheckTakesFence(const schema::Model& model, bool has_fence) {
  if (has_fence == (model.link() == schema::PATH)) return absl::OkStatus();
  return UsageError(has_fence ? "the model has its sets built in, and takes no "
                                "fence; for one that does, "
                                "train a problem with a `frame`"
                              : "the model has a `frame`, and so takes its "
                                "fence when it is asked; pass option `fence`");
}

}  // namespace reachmon::trainer
