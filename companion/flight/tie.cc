#include "companion/flight/tie.h"

#include <algorithm>

#include "reachmon/zones.h"

namespace reachmon::companion {
namespace {

// An autopilot's local frame takes the Earth for a sphere.
constexpr double kRadian = M_PI / 180;
constexpr double kMetresPerDegree = 6'371'000 * kRadian;

}  // namespace

GlobePoint Moved(const GlobePoint& point, double north, double east) {
  return {point.latitude + north / kMetresPerDegree,
          point.longitude +
              east / kMetresPerDegree / std::cos(point.latitude * kRadian)};
}

std::array<double, 2> Tie::PlaceOf(const GlobePoint& point) const {
  if (model_.units == REACHMON_FENCE_LATITUDE_LONGITUDE)
    return {point.latitude, point.longitude};
  if (model_.units == REACHMON_FENCE_LONGITUDE_LATITUDE)
    return {point.longitude, point.latitude};
  const double north = (point.latitude - point_.latitude) * kMetresPerDegree;
  const double east =
      std::remainder(point.longitude - point_.longitude, 360) *
      kMetresPerDegree *
      std::cos((point.latitude + point_.latitude) / 2 * kRadian);
  return {place_[0] + (model_.north_first ? north : east),
          place_[1] + (model_.north_first ? east : north)};
}

bool Tie::Update(const Sample& sample, const Vehicle& vehicle, double now) {
  const Fix& fix = vehicle.fix();
  if (std::isnan(fix.point.latitude) || now - fix.arrival > 0.5) {
    if (knows_place()) return false;
    point_ = vehicle.local_origin();
    return knows_place();
  }
  const double since = std::abs(sample.boot_time - fix.boot_time) < 1
                           ? sample.boot_time - fix.boot_time
                           : now - fix.arrival;
  const GlobePoint point =
      Moved(fix.point, fix.velocity[0] * since, fix.velocity[1] * since);
  const double above_home = fix.above_home - fix.velocity[2] * since;
  const std::array<double, 2> place = {sample.state[model_.place[0]],
                                       sample.state[model_.place[1]]};
  const double height =
      model_.has_height() ? sample.state[model_.place[2]] : above_home;
  if (!std::isfinite(place[0] + place[1] + height)) return false;

  const auto [x, y] = PlaceOf(point);
  const double aside = model_.units == REACHMON_FENCE_METRES
                           ? std::hypot(x - place[0], y - place[1])
                           : 0;
  const double miss = std::hypot(aside, HeightOf(above_home) - height);
  // The position may be up to a step older than its sample.
  if (knows_place() && miss < 0.5 + SpeedOf(fix.velocity) * model_.step_seconds)
    return false;
  point_ = point;
  place_ = place;
  home_height_ = height - above_home;
  moves_[0] = now;
  std::rotate(moves_.begin(), moves_.begin() + 1, moves_.end());
  return true;
}

}  // namespace reachmon::companion
