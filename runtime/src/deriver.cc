// The deriver, for C++ and for C.
#include "reachmon/deriver.h"

#include <algorithm>

#include "../load/formulas.h"
#include "formulas.h"
#include "reachmon/c_api.h"
#include "spans.h"

namespace reachmon {
namespace internal {
namespace {

LoadStatus LoadDeriver(Bytes file, reachmon_deriver_state& state,
                       size_t& program_doubles) {
  const LoadStatus status =
      LoadFormulas(file, SpanOf(state.memory, state.doubles), program_doubles);
  if (status == LoadStatus::kOk) state.history = {};
  return status;
}

// One of `narrow` and `wide` is empty.
Status DeriveSample(reachmon_deriver_state& state, size_t program_doubles,
                    absl::Span<const double> signals, uint32_t time,
                    absl::Span<float> narrow, absl::Span<double> wide,
                    absl::Span<float> input) {
  std::fill(narrow.begin(), narrow.end(), FloatOf(kNanBits));
  std::fill(input.begin(), input.end(), FloatOf(kNanBits));
  std::fill(wide.begin(), wide.end(), Formulas::NotANumber());
  if (program_doubles == 0) return kNotLoaded;
  const auto* program = reinterpret_cast<const uint32_t*>(state.memory);
  const auto has = [program](size_t size, int which) {
    return size == Formulas::SizeOf(program, which);
  };
  if (!has(signals.size(), Formulas::kSignalCount) ||
      !has(narrow.size() + wide.size(), Formulas::kStateCount) ||
      !(input.empty() || has(input.size(), Formulas::kInputCount))) {
    state.history = {};
    return kBadArgument;
  }
  reachmon_deriver_state rest = state;
  rest.memory += program_doubles;
  rest.doubles -= program_doubles;
  const auto pointer = [](auto span) {
    return span.empty() ? nullptr : span.data();
  };
  const Status status =
      Formulas::Derive(program, &rest, signals.data(), time, pointer(narrow),
                       pointer(wide), pointer(input));
  state.time = rest.time;
  state.history = rest.history;
  return status;
}

reachmon_status DeriveForC(reachmon_deriver* deriver,
                           const reachmon_sample* sample,
                           absl::Span<float> narrow, absl::Span<double> wide,
                           absl::Span<float> input) {
  reachmon_deriver none = {};
  if (deriver == nullptr) deriver = &none;
  const reachmon_sample given = sample == nullptr ? reachmon_sample{} : *sample;
  return static_cast<reachmon_status>(
      DeriveSample(deriver->state, deriver->program_doubles,
                   SpanOf(given.signals, given.signal_count), given.time,
                   narrow, wide, input));
}

}  // namespace

extern "C" {

void reachmon_deriver_init(reachmon_deriver* deriver, double* memory,
                           size_t doubles, uint32_t period) {
  if (deriver != nullptr) *deriver = {{memory, doubles, period, 0, {}}, 0};
}

reachmon_load_status reachmon_deriver_load(reachmon_deriver* deriver,
                                           const void* file,
                                           size_t file_bytes) {
  if (deriver == nullptr) return REACHMON_LOAD_BAD_STORAGE;
  return static_cast<reachmon_load_status>(LoadDeriver(
      FileOf(file, file_bytes), deriver->state, deriver->program_doubles));
}

void reachmon_deriver_reset(reachmon_deriver* deriver) {
  if (deriver != nullptr) deriver->state.history = {};
}

reachmon_status reachmon_derive(reachmon_deriver* deriver,
                                const reachmon_sample* sample, float* state,
                                size_t state_size, float* input,
                                size_t input_size) {
  return DeriveForC(deriver, sample, SpanOf(state, state_size), {},
                    SpanOf(input, input_size));
}

reachmon_status reachmon_derive_double(reachmon_deriver* deriver,
                                       const reachmon_sample* sample,
                                       double* state, size_t state_size,
                                       float* input, size_t input_size) {
  return DeriveForC(deriver, sample, {}, SpanOf(state, state_size),
                    SpanOf(input, input_size));
}

}  // extern "C"
}  // namespace internal

LoadStatus Deriver::Load(absl::Span<const uint8_t> file) {
  return internal::LoadDeriver(file, state_, program_doubles_);
}

Status Deriver::Derive(absl::Span<const double> signals, uint32_t time,
                       absl::Span<float> state, absl::Span<float> input) {
  return internal::DeriveSample(state_, program_doubles_, signals, time, state,
                                {}, input);
}

Status Deriver::Derive(absl::Span<const double> signals, uint32_t time,
                       absl::Span<double> state, absl::Span<float> input) {
  return internal::DeriveSample(state_, program_doubles_, signals, time, {},
                                state, input);
}

}  // namespace reachmon
