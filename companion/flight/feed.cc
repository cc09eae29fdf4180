#include "companion/flight/feed.h"

#include <algorithm>

#include "companion/flight/streams.h"
#include "runtime/src/formulas.h"

namespace reachmon::companion {
namespace {

using internal::Formulas;

constexpr uint32_t kDeriverTicks = 100'000;  // In a step, as for a log.

size_t DeriverDoubles(const uint32_t* program) {
  constexpr size_t kMostSamplesPerStep = 256;
  constexpr size_t kMostHistory = 1 << 19;
  const size_t history =
      (1 + Formulas::SizeOf(program, Formulas::kStepsBack)) *
      kMostSamplesPerStep *
      (1 + Formulas::SizeOf(program, Formulas::kRememberedCount));
  return Formulas::SizeOf(program, Formulas::kSlotCount) +
         std::min(history, kMostHistory);
}

double SecondsOf(const mavlink::Packet& packet, const mavlink::Field& clock) {
  const double ticks = clock.unit == "ms" ? 1e3 : clock.unit == "us" ? 1e6 : 1;
  return packet.Number(clock) / ticks;
}

}  // namespace

Feed::Feed(const LiveModel& model)
    : model_(model),
      leader_(model.time ? model.time->stream : model.signals[0].stream),
      latest_(model.signals.size(), NAN),
      signals_(latest_),
      outputs_(Formulas::SizeOf(model.program.data(), Formulas::kStateCount)),
      memory_(DeriverDoubles(model.program.data()), NAN),
      deriver_{memory_.data(), memory_.size(), kDeriverTicks, 0, {}} {
  sources_[leader_].is_measured = true;
  for (size_t i = 0; i < model.signals.size(); ++i) {
    Source& source = sources_[model.signals[i].stream];
    source.is_measured = source.is_measured || i < model.measured;
  }
  sample_.input.resize(
      Formulas::SizeOf(model.program.data(), Formulas::kInputCount));
}

const Sample* Feed::Take(const mavlink::Packet& packet, double now) {
  const std::string stream = packet.Stream();
  const auto found = sources_.find(stream);
  if (found == sources_.end()) return nullptr;
  Source& source = found->second;
  const double pause = now - source.arrivals.last();
  const double boot_time = BootTimeOf(packet);
  source.arrivals.Add(now);
  source.is_clocked = !std::isnan(boot_time);
  if (source.is_clocked) source.boot_times.Add(boot_time);
  for (size_t i = 0; i < latest_.size(); ++i) {
    if (model_.signals[i].stream == stream)
      latest_[i] = packet.Number(*model_.signals[i].field);
  }
  if (stream != leader_) return nullptr;

  const double time =
      model_.time ? SecondsOf(packet, *model_.time->field) : now;
  if (!std::isfinite(time)) return nullptr;
  const bool is_first = !first_time_;
  if (!first_time_) first_time_ = time;
  if (!is_first && time - *first_time_ == sample_.time) return nullptr;
  sample_.time = time - *first_time_;
  sample_.boot_time = boot_time;
  JudgeDelay(now, pause);
  Derive(now);
  return &sample_;
}

// As in a log, a measurement goes stale, and any other value holds.
bool Feed::IsStale(const Source& source, double now) const {
  return now - source.arrivals.last() >
         std::fmax(5 * source.arrivals.interval(), 0.1);
}

void Feed::Derive(double now) {
  for (size_t i = 0; i < signals_.size(); ++i) {
    const bool stale = i < model_.measured &&
                       IsStale(sources_.at(model_.signals[i].stream), now);
    signals_[i] = stale ? NAN : latest_[i];
  }
  const double steps = std::fmod(sample_.time / model_.step_seconds, 1 << 26);
  Formulas::Derive(model_.program.data(), &deriver_, signals_.data(),
                   static_cast<uint32_t>(std::llround(steps * kDeriverTicks)),
                   nullptr, outputs_.data(), sample_.input.data());
  auto value = outputs_.begin() + model_.monitor.states();
  sample_.state.assign(outputs_.begin(), value);
  sample_.is_kept = sample_.is_selected = true;
  for (const std::vector<double>& ends : model_.keep) {
    sample_.is_kept =
        sample_.is_kept && !(*value < ends[0] || *value > ends[1]);
    ++value;
  }
  for (const std::vector<double>& allowed : model_.select) {
    if (std::count(allowed.begin(), allowed.end(), *value++) == 0)
      sample_.is_selected = false;
  }
  if (!sample_.is_kept) deriver_.history = {};
  if (sample_.is_kept && sample_.is_selected &&
      std::all_of(sample_.state.begin(), sample_.state.end(),
                  [](double x) { return std::isfinite(x); }))
    whole_time_ = now;
}

// A link that cannot keep up delivers every sample, but ever later. After an
// outage it may first deliver a burst of old ones.
void Feed::JudgeDelay(double now, double pause) {
  constexpr double kLongestDelay = 1;
  constexpr double kClockError = 0.01;
  const double delay = now - sample_.boot_time;
  if (pause > Patience()) least_delay_ = NAN;
  least_delay_ = std::fmin(least_delay_ + kClockError * pause, delay);
  if ((pause > Patience() && std::isfinite(pause)) ||
      delay > least_delay_ + kLongestDelay)
    delayed_until_ = now + std::max(0.25, model_.step_seconds);
}

double Feed::Patience() const {
  return std::max(3.5 * model_.step_seconds, 0.5);
}

std::string Feed::Fault(double now) const {
  for (const auto& [name, source] : sources_) {
    if (source.arrivals.last() == kLongAgo) return "no " + name;
    if (!source.is_measured) continue;
    // Messages of power and wind have no clock, and are slow by nature.
    const bool leads = name == leader_;
    const bool is_quick = leads || source.is_clocked;
    if (now - source.arrivals.last() > Patience() + (is_quick ? 0 : 3))
      return "stale " + name;
    const Rhythm& rhythm =
        source.is_clocked ? source.boot_times : source.arrivals;
    if (is_quick && rhythm.interval() > (leads ? 1.6 : 3) * model_.step_seconds)
      return "slow " + name;
  }
  if (now < delayed_until_) return "delayed data";
  if (!sample_.is_kept || !sample_.is_selected) return kOutsideUse;
  return now - whole_time_ > Patience() ? "incomplete data" : "";
}

}  // namespace reachmon::companion
