#include "trainer/core/formulas/program.h"

#include <algorithm>
#include <cmath>

#include "runtime/load/formulas.h"
#include "runtime/src/formulas.h"

namespace reachmon::trainer {

using internal::Formulas;

HostProgram::HostProgram(const schema::Formulas& formulas) {
  const std::string text = formulas.SerializeAsString();
  const internal::Bytes encoded(reinterpret_cast<const uint8_t*>(text.data()),
                                text.size());
  size_t bytes = 0;
  internal::LoadProgram(encoded, nullptr, bytes);
  words_.resize(bytes / sizeof(uint32_t));
  internal::LoadProgram(encoded, words_.data(), bytes);
}

size_t HostProgram::slots() const { return words_[Formulas::kSlotCount]; }
size_t HostProgram::steps_back() const { return words_[Formulas::kStepsBack]; }

void HostProgram::Run(double* slots) const {
  Formulas::RunProgram(words_.data(), nullptr, slots);
}

void HostProgram::Run(double now, History& history, double* slots) const {
  const size_t width = 1 + words_[Formulas::kRememberedCount];
  std::vector<double>& ring = history.ring_;
  reachmon_history& state = history.state_;
  // Unlike a vehicle's, this ring grows. Its newest row is first made the last.
  if (state.rows * width == ring.size()) {
    if (state.rows != 0) {
      std::rotate(ring.begin(), ring.begin() + (state.newest + 1) * width,
                  ring.end());
      state.newest = state.rows - 1;
    }
    ring.resize(2 * ring.size() + width);
  }
  // A vehicle counts whole ticks. Without this rounding, the two would differ
  // on a sample that is just at the limit of jitter.
  const double gap = std::round(1e5 * (now - history.time_)) / 1e5;
  const Formulas::History view = {&state, ring.data(), width,
                                  ring.size() / width, gap};
  Formulas::RunOnSample(words_.data(), &view, slots);
  if (std::isfinite(now)) history.time_ = now;
}

}  // namespace reachmon::trainer
