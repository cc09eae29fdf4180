#include "companion/flight/judge.h"

#include <algorithm>

namespace reachmon::companion {
namespace {

constexpr uint32_t kGuardTicks = 10'000;  // In a step.
constexpr float kUsualThreshold = 0.99f;

float ThresholdOf(const LiveModel& model, const JudgeOptions& options) {
  return static_cast<float>(options.threshold.value_or(
      std::isnan(model.certified_threshold) ? kUsualThreshold
                                            : model.certified_threshold));
}

// As `watch` has them, so that it gives the same decisions.
GuardOptions GuardOptionsOf(const LiveModel& model,
                            const JudgeOptions& options) {
  GuardOptions guard;
  if (options.threshold || std::isnan(model.certified_threshold))
    guard.threshold = ThresholdOf(model, options);
  guard.period = kGuardTicks;
  guard.use_lower = options.use_lower;
  guard.drift_in_fallback = true;
  return guard;
}

uint8_t SetFence(const Site& site, DynamicFence& fence) {
  std::vector<FenceZone> zones;
  zones.reserve(site.zones.size());
  for (const Site::Zone& zone : site.zones) {
    zones.push_back({zone.points.data(),
                     zone.points.size() / 2,
                     zone.radius,
                     zone.keep_out,
                     zone.heights,
                     {zone.velocity[0], zone.velocity[1]}});
  }
  return fence
      .Set({zones.data(), zones.size(), site.heights, site.unite, site.units})
      .fault;
}

}  // namespace

Judge::Judge(const LiveModel& model, const JudgeOptions& options)
    : model_(model),
      threshold_(ThresholdOf(model, options)),
      options_(options),
      guard_memory_(GuardFloats(model.monitor.states())),
      workspace_(model.monitor.workspace_size()),
      guard_(GuardOptionsOf(model, options), absl::MakeSpan(guard_memory_)),
      tie_(model),
      cells_(model.has_frame() ? 1 << 16 : 0),
      fence_(absl::MakeSpan(cells_)) {
  guard_.SetDriftAdvisory(options.advisory_drift);
}

void Judge::SetSite(std::optional<Site> site) {
  site_ = std::move(site);
  is_to_be_placed_ = true;
  fence_fault_ = REACHMON_FENCE_OK;
}

bool Judge::NeedsTie() const {
  return site_ && model_.units == REACHMON_FENCE_METRES &&
         site_->units != model_.units;
}

std::string Judge::Fault(const Vehicle& vehicle, double now) const {
  if (!site_) return "";
  if (site_->units != REACHMON_FENCE_METRES &&
      ((NeedsTie() && !tie_.knows_place()) ||
       (vehicle.fix().arrival != kLongAgo &&
        std::isnan(vehicle.fix().point.latitude))))
    return "no global position";
  if ((NeedsTie() || site_->is_vehicles) && tie_.Slips(now))
    return "frame differs from GPS";
  switch (fence_fault_) {
    case REACHMON_FENCE_OK:
      return "";
    case REACHMON_FENCE_EMPTY:
      return "below the floor";
    case REACHMON_FENCE_CROSSES_ITSELF:
      return "fence crosses itself";
    case REACHMON_FENCE_NO_ROOM:
      return "fence leaves no room";
    default:
      return "fence is unusable";
  }
}

// As on ArduPilot, the vehicle's floor counts once it has climbed above it, and
// not while it lands.
void Judge::FollowVehicle(const Sample& sample, const Vehicle& vehicle,
                          double now) {
  constexpr double kAboveFloor = 2;
  const bool moved = tie_.Update(sample, vehicle, now);
  const bool was_above = is_above_floor_;
  is_above_floor_ = site_ && site_->heights.has_floor &&
                    vehicle.IsUnderWay(now) && !vehicle.IsLanding() &&
                    (was_above || vehicle.fix().above_home >
                                      site_->heights.floor + kAboveFloor);
  if (moved || is_above_floor_ != was_above) is_to_be_placed_ = true;
}

void Judge::Place(const Sample& sample) {
  is_placed_ = false;
  if (site_ && (!NeedsTie() || tie_.knows_place())) {
    Site site = *site_;
    for (Site::Zone& zone : site.zones) {
      for (size_t i = 0; site.units != model_.units && i < zone.points.size();
           i += 2) {
        const auto place = tie_.PlaceOf({zone.points[i], zone.points[i + 1]});
        std::copy(place.begin(), place.end(), &zone.points[i]);
      }
    }
    site.units = model_.units;
    if (site.is_vehicles) {
      site.heights.has_floor = is_above_floor_;
      for (float* height : {&site.heights.floor, &site.heights.ceiling})
        *height = static_cast<float>(tie_.HeightOf(*height));
    }
    fence_fault_ = SetFence(site, fence_);
    is_placed_ = fence_fault_ == REACHMON_FENCE_OK;
  }
  if (is_placed_) {
    is_to_be_placed_ = false;
    return;
  }
  // The guard needs some fence to keep its steps and follow drift meanwhile.
  const Site wide = {
      {{{sample.state[model_.place[0]], sample.state[model_.place[1]]}, 5e4}},
      {},
      false,
      model_.units};
  is_to_be_placed_ = SetFence(wide, fence_) != REACHMON_FENCE_OK;
}

void Judge::Step(const Sample& sample, Verdict& verdict) {
  const double steps =
      std::clamp(sample.time / model_.step_seconds, -1e14, 1e14);
  const auto time = static_cast<uint32_t>(std::llround(steps * kGuardTicks));
  if (!model_.has_frame()) {
    input_.resize(sample.input.size());
    verdict.guard = guard_.Step(model_.monitor, sample.state, time, input_,
                                kFullHorizon, absl::MakeSpan(workspace_));
    if (verdict.guard.stepped) input_ = sample.input;
    return;
  }
  FenceQuery query;
  query.age = static_cast<float>(sample.time);
  const FenceGuardResult result =
      guard_.Check(model_.monitor, fence_, sample.state, time, query);
  verdict.guard = result.guard;
  if (is_placed_) {
    verdict.room = result.room;
  } else {
    verdict.guard.estimate = {0, Status::kBadArgument};
    verdict.guard.fallback = true;
  }
}

Verdict Judge::Take(const Sample& sample, const Vehicle& vehicle, double now) {
  const Verdict verdict = Assess(sample, vehicle, now);
  if (!last_ || std::abs(sample.time - last_->time) > 0.9 * model_.step_seconds)
    last_ = sample;
  return verdict;
}

Verdict Judge::Assess(const Sample& sample, const Vehicle& vehicle,
                      double now) {
  Verdict verdict;
  if (!sample.is_selected) return verdict;
  if (model_.has_frame()) {
    FollowVehicle(sample, vehicle, now);
    if (is_to_be_placed_) Place(sample);
  }
  if (!sample.is_kept) {
    guard_.Reset();
    return verdict;
  }
  Step(sample, verdict);
  const Estimate& estimate = verdict.guard.estimate;
  verdict.is_answer = estimate.status != Status::kInvalidState &&
                      estimate.status != Status::kBadArgument;
  if (!verdict.is_answer) return verdict;

  const bool is_novel = estimate.status == Status::kOutOfSupport;
  verdict.in_doubt =
      is_novel || (verdict.guard.drift && !options_.advisory_drift);
  const float value =
      options_.use_lower && !is_novel ? estimate.lower : estimate.probability;
  // Twice as far as the vehicle goes at this speed, with room to gather more.
  const double seconds = model_.horizon_seconds();
  const double reach = (2 * SpeedOf(vehicle.VelocityAt(now)) + 2) * seconds;
  verdict.in_danger = estimate.status == Status::kUnsafe ||
                      value < threshold_ ||
                      (verdict.in_doubt && !(verdict.room.clearance > reach));
  if (verdict.in_danger && model_.has_frame())
    verdict.recedes = Recedes(sample, verdict.room.clearance);
  if (verdict.in_danger && !model_.has_frame())
    verdict.room.time_to_risk = SecondsToRisk(sample);
  return verdict;
}

bool Judge::Recedes(const Sample& sample, float clearance) const {
  constexpr int kPoints = 16;
  if (!last_) return false;
  const double elapsed = sample.time - last_->time;
  if (!(elapsed > 0 && elapsed < 4 * model_.step_seconds)) return false;
  std::vector<double> ahead = sample.state;
  for (int point = 1; point <= kPoints; ++point) {
    const double seconds = model_.horizon_seconds() * point / kPoints;
    for (const size_t i : model_.place)
      ahead[i] = sample.state[i] +
                 (sample.state[i] - last_->state[i]) * seconds / elapsed;
    FenceQuery query;
    query.age = static_cast<float>(sample.time + seconds);
    const FenceEstimate there = model_.monitor.Check(fence_, ahead, query);
    if (there.estimate.status == Status::kInvalidState ||
        !(there.room.clearance > WaveringFrom(clearance)))
      return false;
    // From outside, it is enough to be on the way in.
    if (clearance < 0 && there.room.clearance > 0) break;
  }
  return true;
}

float Judge::SecondsToRisk(const Sample& sample) {
  std::vector<Estimate> profile(model_.monitor.horizon());
  model_.monitor.Profile(sample.state, absl::MakeSpan(profile),
                         absl::MakeSpan(workspace_));
  const auto first =
      std::find_if(profile.begin(), profile.end(),
                   [&](const Estimate& at) { return !at.AtLeast(threshold_); });
  return static_cast<float>((first - profile.begin()) * model_.step_seconds);
}

}  // namespace reachmon::companion
