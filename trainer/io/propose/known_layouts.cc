#include <algorithm>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "trainer/io/propose/layout.h"

namespace reachmon::trainer {
namespace {

// A column that says whether the vehicle flies.
struct AirFlag {
  const char* column = "";
  bool is_least = true;  // Flight is at `value` and above, or else below.
  int value = 0;
};

// A log is of this kind if a column's name ends in `anchor`, and it has every
// column in backquotes. A $ stands for what comes before the anchor.
struct Convention {
  const char* source;
  const char* anchor;
  const char* time;
  enum { kGlobal, kNorthEast, kEastNorth } frame;
  std::array<const char*, 2> position;
  std::array<const char*, 2> velocity;
  // The height is a column times a factor.
  const char* height;
  double height_factor;
  const char* climb;
  AirFlag flag = {};
  std::vector<Signal> helpers = {};
};

// A global position comes first, since a ground station's fence is global too.
std::vector<Convention> Conventions() {
  const AirFlag px4 = {"$vehicle_land_detected.landed", false, 0};
  const AirFlag plane = {"STAT.isFlying", true, 1};
  const AirFlag mavlink = {"EXTENDED_SYS_STATE.landed_state", true, 2};
  // clang-format off
  return {
      {"PX4", "vehicle_global_position.lat", "timestamp", Convention::kGlobal,
       {"`$vehicle_global_position.lat`", "`$vehicle_global_position.lon`"},
       {"`$vehicle_local_position.vx`", "`$vehicle_local_position.vy`"},
       "$vehicle_local_position.z", -1, "-`$vehicle_local_position.vz`", px4},
      {"PX4", "vehicle_local_position.x", "timestamp", Convention::kNorthEast,
       {"`$vehicle_local_position.x`", "`$vehicle_local_position.y`"},
       {"`$vehicle_local_position.vx`", "`$vehicle_local_position.vy`"},
       "$vehicle_local_position.z", -1, "-`$vehicle_local_position.vz`", px4},
      {"ArduPilot", "KF1.VN", "timestamp", Convention::kGlobal,
       {"`POS.Lat`", "`POS.Lng`"}, {"`$KF1.VN`", "`$KF1.VE`"},
       "POS.RelHomeAlt", 1, "-`$KF1.VD`", plane},
      {"ArduPilot", "KF1.VN", "timestamp", Convention::kNorthEast,
       {"`$KF1.PN`", "`$KF1.PE`"}, {"`$KF1.VN`", "`$KF1.VE`"},
       "$KF1.PD", -1, "-`$KF1.VD`", plane},
      {"MAVLink", "GLOBAL_POSITION_INT.lat",
       "GLOBAL_POSITION_INT.time_boot_ms", Convention::kGlobal,
       {"`GLOBAL_POSITION_INT.lat` / 1e7", "`GLOBAL_POSITION_INT.lon` / 1e7"},
       {"`GLOBAL_POSITION_INT.vx` / 100", "`GLOBAL_POSITION_INT.vy` / 100"},
       "GLOBAL_POSITION_INT.relative_alt", 1e-3,
       "-`GLOBAL_POSITION_INT.vz` / 100", mavlink},
      {"MAVLink", "LOCAL_POSITION_NED.x",
       "LOCAL_POSITION_NED.time_boot_ms", Convention::kNorthEast,
       {"`LOCAL_POSITION_NED.x`", "`LOCAL_POSITION_NED.y`"},
       {"`LOCAL_POSITION_NED.vx`", "`LOCAL_POSITION_NED.vy`"},
       "LOCAL_POSITION_NED.z", -1, "-`LOCAL_POSITION_NED.vz`", mavlink},
      // The twist (u, v, w) is in the body's frame, so the quaternion turns it.
      {"ROS odometry", ".twist.twist.linear.x", "$.header.stamp",
       Convention::kEastNorth,
       {"`$.pose.pose.position.x`", "`$.pose.pose.position.y`"},
       {"u + qw * tx + qy * tz - qz * ty", "v + qw * ty + qz * tx - qx * tz"},
       "$.pose.pose.position.z", 1, "w + qw * tz + qx * ty - qy * tx", {},
       {{"u", "`$.twist.twist.linear.x`"}, {"v", "`$.twist.twist.linear.y`"},
        {"w", "`$.twist.twist.linear.z`"},
        {"qw", "`$.pose.pose.orientation.w`"},
        {"qx", "`$.pose.pose.orientation.x`"},
        {"qy", "`$.pose.pose.orientation.y`"},
        {"qz", "`$.pose.pose.orientation.z`"},
        {"tx", "2 * (qy * w - qz * v)"}, {"ty", "2 * (qz * u - qx * w)"},
        {"tz", "2 * (qx * v - qy * u)"}}},
      {"Crazyflie", "stateEstimate.vx", "timestamp", Convention::kEastNorth,
       {"`$stateEstimate.x`", "`$stateEstimate.y`"},
       {"`$stateEstimate.vx`", "`$stateEstimate.vy`"},
       "$stateEstimate.z", 1, "`$stateEstimate.vz`"}};
  // clang-format on
}

// A convention, at one topic of the logs.
class Match {
 public:
  Match(const Survey& survey, const Convention& convention,
        absl::string_view prefix)
      : survey_(survey), convention_(convention), prefix_(prefix) {}

  // The position's rate, or 0 if it never changes, as without a GPS fix.
  double UsefulRate() const {
    const ColumnSummary& position = *SourcesOf(convention_.position[0])[0];
    return position.min < position.max && position.rate > 0 ? position.rate : 0;
  }

  std::optional<Layout> ToLayout() const {
    Layout layout;
    layout.source = convention_.source;
    layout.time = Fill(convention_.time);
    layout.is_global = convention_.frame == Convention::kGlobal;
    layout.is_north_first = convention_.frame != Convention::kEastNorth;
    const char* const names[][4] = {{"lat", "lon", "vn", "ve"},
                                    {"north", "east", "vn", "ve"},
                                    {"x", "y", "vx", "vy"}};
    bool is_whole = true;
    const auto signal = [&](const std::string& name, absl::string_view text) {
      is_whole &= Has(text);
      return Signal{name, Fill(text)};
    };
    for (int i = 0; i < 2; ++i) {
      layout.position[i] =
          signal(names[convention_.frame][i], convention_.position[i]);
      layout.velocity[i] =
          signal(names[convention_.frame][2 + i], convention_.velocity[i]);
    }
    for (const Signal& helper : convention_.helpers)
      layout.helpers.push_back(signal(helper.name, helper.formula));
    if (!is_whole) return std::nullopt;
    AddHeight(layout);
    AddFlag(layout);
    return layout;
  }

 private:
  std::string Fill(absl::string_view text) const {
    return absl::StrReplaceAll(text, {{"$", prefix_}});
  }

  std::vector<const ColumnSummary*> SourcesOf(absl::string_view formula) const {
    const std::vector<std::string> pieces = absl::StrSplit(Fill(formula), '`');
    std::vector<const ColumnSummary*> sources;
    for (size_t i = 1; i < pieces.size(); i += 2)
      sources.push_back(survey_.Find(pieces[i]));
    return sources;
  }

  bool Has(absl::string_view formula) const {
    const std::vector<const ColumnSummary*> sources = SourcesOf(formula);
    return std::count(sources.begin(), sources.end(), nullptr) == 0;
  }

  // Only for a vehicle that climbs. Its height then tells when it flies.
  void AddHeight(Layout& layout) const {
    constexpr double kLeastClimb = 0.8;
    constexpr double kClearOfTheGround = 2;
    const ColumnSummary* const column = survey_.Find(Fill(convention_.height));
    if (column == nullptr || !Has(convention_.climb)) return;
    const double factor = convention_.height_factor;
    const auto [low, high] =
        std::minmax({factor * column->min, factor * column->max});
    if (high - low < kLeastClimb) return;
    const std::string scale = factor == 1    ? ""
                              : factor == -1 ? "-"
                                             : absl::StrCat(factor, " * ");
    layout.vertical = {{"height", absl::StrCat(scale, "`", column->name, "`")},
                       {"climb", Fill(convention_.climb)}};
    if (high < kLeastClimb) return;
    layout.in_the_air = absl::StrFormat(R"(name: "height" min: %.1f)",
                                        std::min(kClearOfTheGround, high / 3));
  }

  void AddFlag(Layout& layout) const {
    const auto [name, is_least, value] = convention_.flag;
    const ColumnSummary* const flag = survey_.Find(Fill(name));
    if (flag == nullptr) return;
    layout.in_the_air =
        absl::StrFormat(R"(name: "%s" %s: %d)", absl::CEscape(flag->name),
                        is_least ? "min" : "max", value);
  }

  const Survey& survey_;
  const Convention& convention_;
  std::string prefix_;
};

}  // namespace

std::optional<Layout> KnownLayout(const Survey& survey) {
  // The first that comes this often is taken, or else the fastest.
  constexpr double kAmpleHertz = 4.5;
  std::optional<Layout> best;
  double best_rate = -1;
  for (const Convention& convention : Conventions()) {
    for (const ColumnSummary& column : survey.columns()) {
      absl::string_view prefix = column.name;
      if (!absl::ConsumeSuffix(&prefix, convention.anchor)) continue;
      const Match match(survey, convention, prefix);
      std::optional<Layout> layout = match.ToLayout();
      if (!layout) continue;
      const double rate = std::min(match.UsefulRate(), kAmpleHertz);
      if (rate <= best_rate) continue;
      best = std::move(layout);
      best_rate = rate;
    }
  }
  return best;
}

}  // namespace reachmon::trainer
