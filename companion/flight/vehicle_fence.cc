#include "companion/flight/vehicle_fence.h"

#include <algorithm>

#include "companion/flight/tie.h"

namespace reachmon::companion {
namespace {

// The values of MAV_CMD.
enum {
  kReturnPoint = 5000,
  kVertexInside,
  kVertexOutside,
  kCircleInside,
  kCircleOutside
};

// Returns false if the items do not make whole zones.
bool AddZones(const std::vector<FenceItem>& items, Site& site) {
  for (size_t first = 0, count = 0; first < items.size(); first += count) {
    const auto [command, size, latitude, longitude] = items[first];
    const bool is_polygon =
        command == kVertexInside || command == kVertexOutside;
    if (command < kReturnPoint || command > kCircleOutside ||
        (is_polygon && !(size >= 3 && size <= items.size() - first)))
      return false;
    count = is_polygon ? static_cast<size_t>(size) : 1;
    if (command == kReturnPoint) continue;
    Site::Zone& zone = site.zones.emplace_back();
    zone.radius = is_polygon ? 0 : static_cast<float>(size);
    zone.keep_out = command == kVertexOutside || command == kCircleOutside;
    for (size_t i = first; i < first + count; ++i) {
      if (items[i].command != command || items[i].size != size) return false;
      zone.points.insert(zone.points.end(),
                         {items[i].latitude, items[i].longitude});
    }
  }
  return true;
}

// The circle round home limits even zones that unite. A plan cannot say so, so
// what lies beyond it is kept out of, as two halves of a wide ring.
void AddHomeCircle(const GlobePoint& home, double radius, Site& site) {
  if (!site.unite) {
    site.zones.push_back(
        {{home.latitude, home.longitude}, static_cast<float>(radius)});
    return;
  }
  constexpr double kRingWidth = 20e3;
  constexpr int kSides = 32;
  for (const int first : {0, kSides}) {
    Site::Zone& half = site.zones.emplace_back();
    half.keep_out = true;
    const auto add = [&](double distance, int corner) {
      const double angle = M_PI * corner / kSides;
      const GlobePoint point =
          Moved(home, distance * std::cos(angle), distance * std::sin(angle));
      half.points.insert(half.points.end(), {point.latitude, point.longitude});
    };
    for (int i = -1; i <= kSides + 1; ++i) add(radius, first + i);
    for (int i = kSides; i >= 0; i -= kSides / 4)
      add(1.1 * (radius + kRingWidth), first + i);
  }
}

}  // namespace

VehicleFence::VehicleFence(const Vehicle& vehicle, bool watches_heights)
    : vehicle_(vehicle), watches_heights_(watches_heights) {
  if (vehicle.is_px4()) {
    for (const char* name : {"ACTION", "MAX_HOR_DIST", "MAX_VER_DIST"})
      parameters_.Want(std::string("GF_") + name);
  } else if (vehicle.is_ardupilot()) {
    for (const char* name : {"ENABLE", "ACTION", "TYPE", "OPTIONS", "RADIUS",
                             "ALT_MAX", "ALT_MIN", "ALT_MAX_TP", "ALT_MIN_TP"})
      parameters_.Want(std::string("FENCE_") + name);
  }
}

void VehicleFence::Take(const mavlink::Packet& packet, double now,
                        Outbox& outbox) {
  download_.Take(packet, now, outbox);
  parameters_.Take(packet);
  if (packet.id != mavlink::kSysStatus) return;
  const auto has_fence = [&](const char* field) {
    return (static_cast<uint32_t>(packet.Number(field)) >> 20 & 1) != 0;
  };
  is_present_ = has_fence("onboard_control_sensors_present");
  is_enabled_ = has_fence("onboard_control_sensors_enabled");
}

void VehicleFence::Tick(double now, Outbox& outbox) {
  download_.Tick(now, outbox);
  if (parameters_.Tick(now, outbox))
    outbox.push_back(CommandOf(kRequestMessage, mavlink::kHomePosition));
}

VehicleFence::Limits VehicleFence::ReadLimits() const {
  if (vehicle_.is_ardupilot()) return ArduPilotLimits();
  Limits limits;
  if (!vehicle_.is_px4()) return limits;
  const auto distance = [&](const char* name) {
    const std::optional<double> value = parameters_[name];
    limits.is_known = limits.is_known && value;
    return value.value_or(0) > 0 ? value.value_or(0) : NAN;
  };
  limits.radius = distance("GF_MAX_HOR_DIST");
  limits.ceiling = distance("GF_MAX_VER_DIST");
  // PX4 sends an integer's bytes as if they were a float's. Zero is zero still.
  limits.is_on = parameters_["GF_ACTION"] != 0;
  return limits;
}

VehicleFence::Limits VehicleFence::ArduPilotLimits() const {
  Limits limits;
  const auto has_bit = [&](const char* name, int bit, int usual) {
    const double value = std::clamp(parameters_[name].value_or(usual), 0., 1e6);
    return (static_cast<int>(value) >> bit & 1) != 0;
  };
  const auto limit = [&](int bit, const std::string& name) -> double {
    if (!has_bit("FENCE_TYPE", bit, 0)) return NAN;
    limits.is_known = limits.is_known && parameters_[name];
    return parameters_[name].value_or(NAN);
  };
  const auto height = [&](int bit, const std::string& name) -> double {
    enum { kAboveSea, kAboveHome };
    const double value = limit(bit, name);
    const double datum = parameters_[name + "_TP"].value_or(kAboveHome);
    if (datum == kAboveHome || std::isnan(value)) return value;
    const Fix& fix = vehicle_.fix();
    const double home = std::round(2 * (fix.above_sea - fix.above_home)) / 2;
    if (datum == kAboveSea && !std::isnan(home)) return value - home;
    limits.has_other_heights = true;
    return NAN;
  };
  limits.is_known = parameters_["FENCE_TYPE"].has_value();
  limits.ceiling = height(0, "FENCE_ALT_MAX");
  limits.radius = limit(1, "FENCE_RADIUS");
  limits.uses_items = has_bit("FENCE_TYPE", 2, 4);
  limits.floor = height(3, "FENCE_ALT_MIN");
  limits.unites = has_bit("FENCE_OPTIONS", 1, 0);
  // A switch or a take-off turns the fence on and off without its parameter.
  // SYS_STATUS shows that, unless the fence is set only to report.
  const bool shows = is_present_ && parameters_["FENCE_ACTION"].value_or(0) > 0;
  limits.is_on = is_enabled_ || (!shows && parameters_["FENCE_ENABLE"] != 0);
  return limits;
}

bool VehicleFence::Refresh(Reading& reading) {
  const Limits limits = ReadLimits();
  const bool has_circle = !std::isnan(limits.radius);
  std::vector<double> numbers = {limits.radius, limits.floor, limits.ceiling,
                                 has_circle ? vehicle_.home().latitude : 0,
                                 has_circle ? vehicle_.home().longitude : 0};
  for (double& number : numbers) number = std::fmin(number, HUGE_VAL);
  for (const bool flag :
       {parameters_.IsSettled(), limits.is_known, limits.is_on,
        limits.uses_items, limits.unites, limits.has_other_heights})
    numbers.push_back(flag ? 1 : 0);
  const std::vector<FenceItem>* items = download_.items();
  if (numbers == limits_read_ &&
      (items == nullptr ? !items_read_ : items_read_ == *items))
    return false;
  limits_read_ = std::move(numbers);
  items_read_.reset();
  if (items != nullptr) items_read_ = *items;
  reading = Read(limits);
  return true;
}

VehicleFence::Reading VehicleFence::Read(const Limits& limits) const {
  const auto fault = [](const char* why) { return Reading{{}, why, ""}; };
  if (!limits.is_on) return fault("fence is off");
  if (!parameters_.IsSettled() || (limits.uses_items && !items_read_))
    return fault("fence not loaded");
  Reading reading;
  Site& site = reading.site;
  site.is_vehicles = true;
  if (limits.uses_items && items_read_ && !AddZones(*items_read_, site))
    return fault("fence is malformed");
  site.unite = limits.unites &&
               std::count_if(site.zones.begin(), site.zones.end(),
                             [](const auto& z) { return !z.keep_out; }) > 1;
  const bool has_floor = !std::isnan(limits.floor);
  const bool has_ceiling = !std::isnan(limits.ceiling);
  if (watches_heights_) {
    site.heights = {has_floor, has_ceiling,
                    has_floor ? static_cast<float>(limits.floor) : 0,
                    has_ceiling ? static_cast<float>(limits.ceiling) : 0};
  }
  if (limits.has_other_heights ||
      (!watches_heights_ && (has_floor || has_ceiling)))
    reading.lacking = "heights";
  if (!std::isnan(limits.radius + vehicle_.home().latitude)) {
    AddHomeCircle(vehicle_.home(), limits.radius, site);
  } else if (!std::isnan(limits.radius)) {
    reading.lacking = "the circle round home";
  }
  if (!limits.is_known) reading.lacking = "circle or heights";
  if (site.zones.empty() && !site.heights.has_floor &&
      !site.heights.has_ceiling)
    return fault("no fence");
  return reading;
}

}  // namespace reachmon::companion
