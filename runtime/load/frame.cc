#include "frame.h"

#include "../src/geometry.h"
#include "fields.h"
#include "floats.h"

namespace reachmon::internal {
namespace {

bool ListsHeight(const Message& file) {
  return file.Child(model_field::kPath)
             .Count(path_field::kPlace, WireType::kVarint) == 3;
}

void LoadFrameNumbers(const Message& path, Arena& arena) {
  FirstFault& fault = path.fault();
  const auto number = [&](uint32_t field) {
    const float value = AsFloat(path.Last(field, WireType::kFixed32));
    fault.Require(IsFinite(value), LoadStatus::kNotFinite);
    arena.Append(value);
    return value;
  };
  constexpr float kMost = 1e4f;
  const float step = number(path_field::kStepSeconds);
  fault.Require(step >= 0 && step <= kMost);
  number(path_field::kMargin);
  Floats tracks(path, path_field::kTracks, uint64_t{CORE_TRACKS} * kTrackWords);
  for (uint32_t i = 0; i < CORE_TRACKS * kTrackWords; ++i) {
    const float value = tracks.Finite();
    const uint32_t word = i % kTrackWords;
    fault.Require(word == kTrackMiddle
                      ? value >= 0.01f && value <= 0.99f
                      : value <= kMost &&
                            value >= (word == kTrackRest ? -kMost : 0));
    arena.Append(value);
  }
}

// Returns the size of z that they give.
uint32_t LoadTerms(const Message& path, uint32_t states, Arena& arena) {
  uint32_t count = 0;
  uint32_t size = 0;
  for (Repeated words(path, path_field::kTerms, WireType::kVarint);
       words.Next(); ++count) {
    const auto word = static_cast<uint32_t>(words.value());
    const bool kind = count % 3 == 0;
    path.fault().Require(kind ? word <= (count == 0 ? kVectorTerm : kScalarTerm)
                              : word < states);
    if (kind) size += count == 0 || word == kScalarTerm ? 1 : 2;
    arena.Append(word);
  }
  return count % 3 == 0 ? size : 0;
}

}  // namespace

bool ReadFrameSizes(const Message& file, Model& head) {
  head.coordinates =
      file.Child(model_field::kPath).Uint32(path_field::kCoordinates);
  // A guard keeps z and three more numbers in two floats for each state.
  return file.fault().Require(
      head.kind == kStaySafe && head.inputs == 0 && head.angle_count == 0 &&
      !head.projected && head.states >= 4 + uint32_t{ListsHeight(file)} &&
      head.coordinates != 0 && head.coordinates <= kStackCoordinates &&
      head.coordinates + 3 <= 2 * head.states &&
      file.Uint32(model_field::kRisks) == ScoreCount(ListsHeight(file)));
}

uint32_t FrameDriftTests(const Message& file) {
  return DriftTestCount(ListsHeight(file));
}

void LoadFrame(const Message& file, Arena& arena, Model& head) {
  const Message path = file.Child(model_field::kPath);
  FirstFault& fault = file.fault();
  const uint32_t units = path.Uint32(path_field::kUnits);
  fault.Require(units <= REACHMON_FENCE_LATITUDE_LONGITUDE,
                LoadStatus::kNewerFormat);
  fault.Require(head.head_steps == 0 && head.drift_width == 0 &&
                head.drift_inputs == 0 &&
                file.Count(model_field::kSafe, WireType::kBytes) == 0);
  head.needs_doubles = units != REACHMON_FENCE_METRES;
  head.frame = arena.size();
  arena.Append(units);
  uint32_t count = 0;
  for (Repeated place(path, path_field::kPlace, WireType::kVarint);
       place.Next(); ++count) {
    fault.Require(place.value() < head.states);
    arena.Append(static_cast<uint32_t>(place.value()));
  }
  fault.Require(count == 2 || count == 3);
  if (count == 2) arena.Append(head.states);
  arena.Append(path.Count(path_field::kTerms, WireType::kVarint) / 3);
  LoadFrameNumbers(path, arena);
  fault.Require(LoadTerms(path, head.states, arena) == head.coordinates);
}

}  // namespace reachmon::internal
