#include <algorithm>
#include <limits>

#include "arena.h"
#include "checksum.h"
#include "fields.h"
#include "load_sets.h"
#include "reachmon/internal/engine.h"
#include "reachmon/internal/scalar.h"
#include "reachmon/monitor.h"
#include "wire.h"

namespace reachmon::internal {
namespace {

// Keeps every product of two sizes, in bytes, far from overflowing 64 bits.
constexpr uint32_t kMaxSize = 1 << 28;
constexpr uint32_t kFloat = sizeof(float);
constexpr float kLargest = std::numeric_limits<float>::max();

float AsFloat(uint64_t bits) {
  return BitCast<float>(static_cast<uint32_t>(bits));
}

// Reads a repeated float field of a known length.
class Floats {
 public:
  enum Presence { kRequired, kOptional };

  Floats(const Message& message, uint32_t field, uint64_t length,
         Presence presence = kRequired)
      : values_(message, field, WireType::kFixed32),
        verdict_(message.verdict()) {
    const uint32_t count = message.Count(field, WireType::kFixed32);
    verdict_.Require(count == length || (count == 0 && presence == kOptional));
  }

  // The next value, or zero if the field is absent.
  float Finite() {
    const float value = values_.NextFloat(0);
    verdict_.Require(IsFinite(value), LoadStatus::kNotFinite);
    return value;
  }

  // The next value, which may be infinite.
  float Bound(float absent) {
    const float value = values_.NextFloat(absent);
    verdict_.Require(Magnitude(value) <= kInfiniteMagnitude<float>,
                     LoadStatus::kNotFinite);
    return value;
  }

 private:
  Repeated values_;
  Verdict& verdict_;
};

// Translates a model file into the layout of layout.h. Storage starts zeroed.
// Each loop is bounded by the length of the file, not by a size that it claims.
class Translator {
 public:
  Translator(Bytes bytes, void* storage, Model& head)
      : file_({bytes.begin(), bytes.end()}, verdict_),
        arena_(storage, verdict_),
        head_(head) {}

  LoadStatus Run() {
    head_ = {};
    const uint32_t version = file_.Uint32(model_field::kFormatVersion);
    verdict_.Require(version <= kFormatVersion, LoadStatus::kNewerFormat);
    verdict_.Require(version != 0);
    if (!ReadSizes()) return verdict_.status();
    ReserveFeatures();
    LoadFeatures();
    LoadCoefficients();
    LoadAngles();
    LoadSupport();
    LoadInputs();
    LoadSets(file_, arena_, head_);
    LoadCertificate();
    arena_.Reserve(-arena_.size() % kCacheLine);
    head_.bytes = arena_.size();
    arena_.Write(0, &head_, sizeof head_);
    return verdict_.status();
  }

 private:
  bool ReadSizes() {
    head_.states = file_.Uint32(model_field::kStates);
    head_.inputs = file_.Uint32(model_field::kInputs);
    head_.horizon = file_.Uint32(model_field::kHorizon);
    head_.features = file_.Uint32(model_field::kFeatures);
    head_.angle_count = file_.Count(model_field::kAngles, WireType::kVarint);
    const Message projection = file_.Child(model_field::kProjection);
    head_.projected = projection.Uint32(projection_field::kCoordinates);
    const uint64_t seed =
        projection.Last(projection_field::kSeed, WireType::kFixed64);
    std::memcpy(head_.seed, &seed, sizeof seed);
    head_.coordinates = head_.inputs + (head_.projected != 0
                                            ? head_.projected
                                            : head_.states + head_.angle_count);
    head_.blocks = (head_.features + kBlock - 1) / kBlock;

    const uint32_t kind = file_.Uint32(model_field::kKind);
    const uint32_t link = file_.Uint32(model_field::kLink);
    head_.kind = static_cast<Kind>(kind);
    head_.link = static_cast<Link>(link);
    verdict_.Require(head_.states != 0 && head_.horizon != 0 &&
                     head_.features != 0 && kind != 0 && link != 0 &&
                     (head_.projected == 0 || head_.angle_count == 0) &&
                     (head_.states | head_.inputs | head_.horizon |
                      head_.features | head_.angle_count | head_.projected) <
                         kMaxSize);
    return verdict_.Require(kind <= static_cast<uint32_t>(Kind::kStaySafe) &&
                                link <= static_cast<uint32_t>(Link::kRatio),
                            LoadStatus::kNewerFormat);
  }

  void ReserveFeatures() {
    // Checked first, so that a false size is not mistaken for a large model.
    const Floats frequencies(file_, model_field::kFrequencies,
                             uint64_t{head_.features} * head_.coordinates);
    const Floats coefficients(file_, model_field::kCoefficients,
                              uint64_t{head_.features} * head_.horizon);
    const uint64_t row = uint64_t{head_.blocks} * kBlock * kFloat;
    arena_.Reserve(sizeof(Model) + row * (head_.coordinates + 1));
    head_.coefficients =
        arena_.Reserve(row * (head_.horizon + (head_.link == Link::kRatio)));
    head_.ranges = arena_.Reserve(uint64_t{head_.coordinates} * sizeof(Range));
  }

  // Appends a whole field and returns its offset.
  uint32_t AppendFloats(uint32_t field, uint32_t length) {
    Floats values(file_, field, length);
    const uint32_t offset = arena_.Reserve(uint64_t{length} * kFloat);
    for (uint32_t i = 0; i < length && verdict_.ok(); ++i) {
      arena_.PutFloat(offset + i * kFloat, values.Finite());
    }
    return offset;
  }

  void LoadFeatures() {
    const uint32_t size = head_.coordinates;
    Floats phases(file_, model_field::kPhases, head_.features);
    Floats frequencies(file_, model_field::kFrequencies,
                       uint64_t{head_.features} * size);
    auto* ranges = arena_.At<Range>(head_.ranges);
    for (uint32_t i = 0; i < head_.features && verdict_.ok(); ++i) {
      uint32_t offset =
          sizeof(Model) +
          (i / kBlock * kBlock * (size + 1) + i % kBlock) * kFloat;
      const float phase = phases.Finite();
      head_.max_phase = std::max(head_.max_phase, Abs(phase));
      arena_.PutFloat(offset, phase);
      for (uint32_t j = 0; j < size; ++j) {
        const float frequency = frequencies.Finite();
        arena_.PutFloat(offset += kBlock * kFloat, frequency);
        if (ranges == nullptr) continue;
        ranges[j].max_frequency =
            std::max(ranges[j].max_frequency, Abs(frequency));
      }
    }
    head_.origin =
        AppendFloats(model_field::kOrigin, head_.states + head_.inputs);
  }

  void LoadRows(uint32_t field, uint32_t first, uint32_t rows) {
    Floats values(file_, field, uint64_t{rows} * head_.features);
    for (uint32_t row = first; row < first + rows && verdict_.ok(); ++row) {
      for (uint32_t i = 0; i < head_.features; ++i) {
        arena_.PutFloat(
            head_.coefficients + (row * head_.blocks * kBlock + i) * kFloat,
            values.Finite());
      }
    }
  }

  void LoadCoefficients() {
    LoadRows(model_field::kCoefficients, 0, head_.horizon);
    LoadRows(model_field::kDenominator, head_.horizon,
             head_.link == Link::kRatio);
    head_.intercepts = AppendFloats(model_field::kIntercepts, head_.horizon);
    head_.min_denominator =
        AsFloat(file_.Last(model_field::kMinDenominator, WireType::kFixed32));
    verdict_.Require(IsFinite(head_.min_denominator), LoadStatus::kNotFinite);
    verdict_.Require(head_.min_denominator >= 0);
  }

  void LoadAngles() {
    head_.angles = arena_.size();
    uint32_t lowest = 0;
    for (Repeated angles(file_, model_field::kAngles, WireType::kVarint);
         angles.Next();) {
      const auto index = static_cast<uint32_t>(angles.value());
      verdict_.Require(index >= lowest && index < head_.states);
      lowest = index + 1;
      arena_.Append(index);
    }
  }

  void LoadSupport() {
    const uint32_t size = head_.coordinates;
    const Message support = file_.Child(model_field::kSupport);
    Floats lower(support, support_field::kLower, size, Floats::kOptional);
    Floats upper(support, support_field::kUpper, size, Floats::kOptional);
    for (uint32_t j = 0; j < size && verdict_.ok(); ++j) {
      const float bounds[] = {lower.Bound(-kLargest), upper.Bound(kLargest)};
      arena_.Write(head_.ranges + j * sizeof(Range), bounds, sizeof bounds);
    }

    head_.components = arena_.size();
    uint32_t count = 0;
    uint32_t group = 0;
    for (Repeated components(support, support_field::kComponents,
                             WireType::kBytes);
         components.Next(); ++count) {
      const uint32_t lane = count % kComponentGroup;
      if (lane == 0) {
        group = arena_.Reserve(ComponentGroupFloats(size) * kFloat);
        ++head_.component_groups;
      }
      // Lanes that no later component takes repeat this one.
      for (uint32_t copy = lane; copy < kComponentGroup; ++copy) {
        LoadComponent(components.message(), group + copy * kFloat);
      }
    }
  }

  void LoadComponent(const Message& component, uint32_t offset) {
    constexpr uint32_t kStride = kComponentGroup * kFloat;
    const uint32_t size = head_.coordinates;
    Floats factor(component, component_field::kFactor, TriangleSize(size));
    Floats centers(component, component_field::kCenter, size);
    for (uint32_t i = 0; i < size && verdict_.ok(); ++i) {
      Floats center = centers;
      centers.Finite();
      float shift = 0;
      for (uint32_t j = 1; j <= size - i; ++j) {
        const float value = factor.Finite();
        shift -= value * center.Finite();
        arena_.PutFloat(offset + j * kStride, value);
      }
      arena_.PutFloat(offset, shift);
      offset += (size - i + 1) * kStride;
    }
  }

  void LoadInputs() {
    const uint32_t inputs = head_.inputs;
    const uint32_t values =
        file_.Count(model_field::kCandidates, WireType::kFixed32);
    head_.candidate_count = inputs == 0 ? 0 : values / inputs;
    head_.candidates =
        AppendFloats(model_field::kCandidates, head_.candidate_count * inputs);

    head_.laws = arena_.size();
    for (Repeated laws(file_, model_field::kInputLaws, WireType::kBytes);
         laws.Next();) {
      LoadLaw(laws.message());
      ++head_.law_count;
    }
    verdict_.Require(
        (head_.law_count <= 1 || head_.law_count == head_.horizon) &&
        (head_.law_count != 0) + (values != 0) == (inputs != 0));
  }

  void LoadLaw(const Message& law) {
    const uint32_t inputs = head_.inputs;
    Floats gain(law, law_field::kGain, uint64_t{inputs} * head_.states);
    Floats offset(law, law_field::kOffset, inputs);
    Floats min(law, law_field::kMin, inputs, Floats::kOptional);
    Floats max(law, law_field::kMax, inputs, Floats::kOptional);
    for (uint32_t i = 0; i < inputs && verdict_.ok(); ++i) {
      arena_.Append(
          Law{offset.Finite(), min.Bound(-kLargest), max.Bound(kLargest)});
      for (uint32_t j = 0; j < head_.states; ++j) arena_.Append(gain.Finite());
    }
  }

  void LoadCertificate() {
    const Message certificate = file_.Child(model_field::kCertificate);
    const float threshold = AsFloat(
        certificate.Last(certificate_field::kThreshold, WireType::kFixed32));
    head_.certified_steps = certificate.Uint32(certificate_field::kSteps);
    verdict_.Require(head_.certified_steps <= head_.horizon);
    verdict_.Require(IsFinite(threshold) || BitCast<uint32_t>(threshold) ==
                                                kInfiniteMagnitude<float> / 2,
                     LoadStatus::kNotFinite);
    head_.threshold = head_.certified_steps != 0 && IsFinite(threshold)
                          ? threshold
                          : kLargest;
  }

  Verdict verdict_;
  Message file_;
  Arena arena_;
  Model& head_;
};

bool Overlap(Bytes file, const void* storage, size_t bytes) {
  const auto a = reinterpret_cast<uintptr_t>(file.data());
  const auto b = reinterpret_cast<uintptr_t>(storage);
  return a < b + bytes && b < a + file.size();
}

}  // namespace

const Model* Clear(void* storage, size_t bytes) {
  if (HeadOf(storage, bytes) == &kNoModel) return &kNoModel;
  return static_cast<const Model*>(std::memset(storage, 0, sizeof(Model)));
}

LoadStatus Measure(Bytes file, Model& head) {
  if (file.size() > size_t{INT32_MAX}) return LoadStatus::kTooLarge;
  const LoadStatus status = VerifyChecksum(file);
  return status == LoadStatus::kOk ? Translator(file, nullptr, head).Run()
                                   : status;
}

LoadStatus Load(Bytes file, void* storage, const Capacity& capacity) {
  if (!IsAligned(storage)) return LoadStatus::kBadStorage;
  Model head;
  const LoadStatus status = Measure(file, head);
  if (status != LoadStatus::kOk) return status;
  if (capacity.states != 0 && head.states != capacity.states) {
    return LoadStatus::kWrongStates;
  }
  if (head.bytes > capacity.bytes || head.features > capacity.features ||
      head.horizon > capacity.horizon) {
    return LoadStatus::kTooLarge;
  }
  if (Overlap(file, storage, head.bytes)) return LoadStatus::kBadStorage;
  std::memset(storage, 0, head.bytes);
  return Translator(file, storage, head).Run();
}

}  // namespace reachmon::internal

namespace reachmon {

LoadStatus MeasureStorage(absl::Span<const uint8_t> file, size_t& bytes) {
  internal::Model head;
  const LoadStatus status = internal::Measure(file, head);
  if (status == LoadStatus::kOk) bytes = head.bytes;
  return status;
}

}  // namespace reachmon
