#include <algorithm>
#include <array>
#include <limits>
#include <new>

#include "../kernels/tables.h"
#include "arena.h"
#include "checksum.h"
#include "fields.h"
#include "floats.h"
#include "frame.h"
#include "precision.h"
#include "reachmon/internal/engine.h"
#include "reachmon/monitor.h"
#include "sets.h"
#include "wire.h"

namespace reachmon::internal {
namespace {

// Keeps every product of two sizes, in bytes, far from overflowing 64 bits.
constexpr uint32_t kMaxSize = 1 << 28;
constexpr uint32_t kFloat = sizeof(float);
constexpr float kLargest = std::numeric_limits<float>::max();

// As core/score.h reads it.
struct Range {
  float lower;
  float upper;
  float max_frequency;
};

// Translates a model file into the tables of the kernels, and then those of the
// core. Storage starts zeroed. Each loop is bounded by the length of the file,
// not by a size that it claims.
class Translator {
 public:
  Translator(Bytes bytes, void* storage, Model& head)
      : file_({bytes.begin(), bytes.end()}, fault_),
        arena_(storage, fault_),
        head_(head) {}

  LoadStatus Run() {
    head_ = {};
    const uint32_t version = file_.Uint32(model_field::kFormatVersion);
    fault_.Require(version <= kFormatVersion, LoadStatus::kNewerFormat);
    fault_.Require(version != 0);
    if (!ReadSizes(version)) return fault_.status();
    ReserveFeatures();
    if (head_.link >= kProduct) {
      LoadProduct();
    } else {
      LoadOneScore();
    }
    LoadDenominator();
    LoadEllipsoids();
    LoadRanges();
    LoadFeatures();
    LoadAngles();
    LoadHeadSteps();
    LoadDrift();
    LoadInputs();
    LoadCertificate();
    if (head_.link == kPath) {
      LoadFrame(file_, arena_, head_);
    } else {
      LoadSetsAndPrecision();
    }
    arena_.Write(0, &head_, sizeof head_);
    arena_.Reserve(RoundUp(arena_.size(), kCacheLine) - arena_.size());
    return fault_.status();
  }

  uint32_t bytes() const { return arena_.size(); }

 private:
  // The sets depend on the precision, which is judged from the storage.
  void LoadSetsAndPrecision() {
    arena_.Write(0, &head_, sizeof head_);
    LoadSets(file_, arena_, head_);
    const Model* stored = arena_.At<Model>(0);
    for (uint32_t j = 0; stored != nullptr && j < head_.states; ++j)
      head_.needs_doubles |= NeedsDouble(*stored, j);
  }

  bool ReadSizes(uint32_t version) {
    head_.states = file_.Uint32(model_field::kStates);
    head_.inputs = file_.Uint32(model_field::kInputs);
    head_.horizon = file_.Uint32(model_field::kHorizon);
    head_.features = file_.Uint32(model_field::kFeatures);
    head_.angle_count = file_.Count(model_field::kAngles, WireType::kVarint);
    const Message projection = file_.Child(model_field::kProjection);
    const uint32_t projected =
        projection.Uint32(projection_field::kCoordinates);
    head_.projected = projected != 0;
    const uint64_t seed =
        projection.Last(projection_field::kSeed, WireType::kFixed64);
    std::memcpy(head_.seed, &seed, sizeof seed);
    head_.coordinates =
        head_.inputs +
        (head_.projected ? projected : head_.states + head_.angle_count);
    risks_ = file_.Uint32(model_field::kRisks);
    head_.risks = (risks_ + kGroup - 1) / kGroup * kGroup;

    const uint32_t kind = file_.Uint32(model_field::kKind);
    const uint32_t link = file_.Uint32(model_field::kLink);
    head_.kind = static_cast<uint8_t>(kind);
    head_.link = static_cast<uint8_t>(link);
    // kMaxSize is a power of two, so one test of all bits covers each size.
    fault_.Require(head_.states != 0 && head_.horizon != 0 &&
                   head_.features != 0 && kind != 0 && link != 0 &&
                   (!head_.projected || head_.angle_count == 0) &&
                   (head_.states | head_.inputs | head_.horizon |
                    head_.features | head_.angle_count | projected | risks_) <
                       kMaxSize);
    fault_.Require(kind <= kStaySafe && link <= kPath,
                   LoadStatus::kNewerFormat);
    if (link == kPath)
      return fault_.Require(version >= 3) && ReadFrameSizes(file_, head_);
    return fault_.Require(head_.link == kProduct ? version >= 2 && risks_ != 0
                                                 : risks_ == 0);
  }

  void ReserveFeatures() {
    // Checked first, so that a false size is not mistaken for a large model.
    const Floats frequencies(file_, model_field::kFrequencies,
                             uint64_t{head_.features} * head_.coordinates);
    const bool product = head_.link >= kProduct;
    const Floats coefficients(
        file_, model_field::kCoefficients,
        uint64_t{head_.features} * (product ? risks_ : head_.horizon));
    const uint32_t rows =
        product ? head_.risks : head_.horizon + (head_.link == kRatio);
    const uint64_t row = uint64_t{BlockCount(&head_)} * kBlock * kFloat;
    arena_.Reserve(kHeadBytes + row * (head_.coordinates + 1));
    head_.coefficients = arena_.Reserve(row * rows);
  }

  // Appends a whole field and returns its offset.
  uint32_t AppendFloats(const Message& message, uint32_t field,
                        uint64_t length) {
    Floats values(message, field, length);
    const uint32_t offset = arena_.Reserve(length * kFloat);
    for (uint32_t i = 0; i < length && fault_.ok(); ++i) {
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
    for (uint32_t i = 0; i < head_.features && fault_.ok(); ++i) {
      uint32_t offset =
          kHeadBytes + (i / kBlock * kBlock * (size + 1) + i % kBlock) * kFloat;
      const float phase = phases.Finite();
      head_.max_phase = std::max(head_.max_phase, Absolute(phase));
      arena_.PutFloat(offset, phase);
      for (uint32_t j = 0; j < size; ++j) {
        const float frequency = frequencies.Finite();
        arena_.PutFloat(offset += kBlock * kFloat, frequency);
        if (ranges == nullptr) continue;
        ranges[j].max_frequency =
            std::max(ranges[j].max_frequency, Absolute(frequency));
      }
    }
    head_.origin =
        AppendFloats(file_, model_field::kOrigin, head_.states + head_.inputs);
  }

  void LoadRows(uint32_t field, uint32_t first, uint32_t rows) {
    Floats values(file_, field, uint64_t{rows} * head_.features);
    for (uint32_t row = first; row < first + rows && fault_.ok(); ++row) {
      for (uint32_t i = 0; i < head_.features; ++i) {
        arena_.PutFloat(head_.coefficients +
                            (row * BlockCount(&head_) * kBlock + i) * kFloat,
                        values.Finite());
      }
    }
  }

  void LoadOneScore() {
    LoadRows(model_field::kCoefficients, 0, head_.horizon);
    head_.heads = AppendFloats(file_, model_field::kIntercepts, head_.horizon);
    fault_.Require(file_.Count(model_field::kHeadSteps, WireType::kVarint) ==
                   0);
    for (const uint32_t field :
         {model_field::kGains, model_field::kSlopes, model_field::kTails}) {
      fault_.Require(file_.Count(field, WireType::kFixed32) == 0);
    }
  }

  void LoadProduct() {
    LoadRiskCoefficients();
    LoadHeads();
    head_.least_risk = NotNegative(model_field::kLeastRisk);
  }

  void LoadDrift() {
    const Message drift = file_.Child(model_field::kDrift);
    if (head_.link < kProduct ||
        drift.Count(drift_field::kTests, WireType::kFixed32) == 0) {
      return;
    }
    const uint32_t inputs = drift.Uint32(drift_field::kInputs);
    const uint32_t width = drift.Uint32(drift_field::kWidth);
    if (!fault_.Require(!head_.projected && inputs <= UINT16_MAX &&
                        width <= kMaxDriftWidth)) {
      return;
    }
    head_.drift_inputs = static_cast<uint16_t>(inputs);
    head_.drift_width = static_cast<uint8_t>(width);
    const bool path = head_.link == kPath;
    const uint32_t tests = path ? FrameDriftTests(file_) : head_.states;
    head_.drift = AppendFloats(drift, drift_field::kTests,
                               tests * (sizeof(DriftTest) / kFloat));
    head_.drift_gains =
        !path && drift.Count(drift_field::kGainLimits, WireType::kFixed32) != 0;
    if (head_.drift_gains) AppendFloats(drift, drift_field::kGainLimits, tests);
    const uint32_t columns =
        1 +
        (path ? head_.coordinates : head_.states + head_.angle_count + inputs);
    AppendFloats(drift, drift_field::kWeights,
                 DriftWeights(tests, columns, width));
  }

  float NotNegative(uint32_t field) {
    const float value = AsFloat(file_.Last(field, WireType::kFixed32));
    fault_.Require(IsFinite(value), LoadStatus::kNotFinite);
    fault_.Require(value >= 0);
    return value;
  }

  // They take over the scale that the kernels leave out of each feature.
  void LoadRiskCoefficients() {
    Floats values(file_, model_field::kCoefficients,
                  uint64_t{risks_} * head_.features);
    for (uint32_t k = 0; k < risks_ && fault_.ok(); ++k) {
      for (uint32_t i = 0; i < head_.features; ++i) {
        const uint32_t group = i / kBlock * (head_.risks / kGroup) + k / kGroup;
        const uint32_t at = (group * kBlock + i % kBlock) * kGroup + k % kGroup;
        arena_.PutFloat(head_.coefficients + at * kFloat,
                        CORE_WAVE_SCALE * values.Finite());
      }
    }
  }

  void LoadHeadSteps() {
    const uint32_t offset = arena_.size();
    uint32_t count = 0;
    uint32_t last = 0;
    for (Repeated steps(file_, model_field::kHeadSteps, WireType::kVarint);
         steps.Next(); ++count) {
      const auto step = static_cast<uint32_t>(steps.value());
      fault_.Require(count == 0 ? step == 1 : step > last);
      last = step;
      arena_.Append(step);
    }
    fault_.Require(count == 0 || last == head_.horizon);
    head_.head_steps = count != 0 ? offset : 0;
  }

  void LoadHeads() {
    const uint32_t listed =
        file_.Count(model_field::kHeadSteps, WireType::kVarint);
    const uint32_t unlisted = head_.link == kPath ? 1 : head_.horizon;
    const uint32_t heads = listed != 0 ? listed : unlisted;
    head_.heads = arena_.size();
    LoadHeadRows(heads, model_field::kTails, kTailRow, 1);
    LoadHeadRows(heads, model_field::kIntercepts, kInterceptRow, 1);
    LoadHeadRows(heads, model_field::kGains, kGainRow, 1);
    LoadHeadRows(heads, model_field::kSlopes, kFirstSlopeRow,
                 head_.coordinates);
    // Reserved last, so that a false size is not mistaken for a large model.
    arena_.Reserve(uint64_t{heads} * head_.risks *
                   (kFirstSlopeRow + head_.coordinates) * kFloat);
  }

  // Reads a field that has `rows` numbers for each risk of each head, into the
  // storage that is reserved next.
  void LoadHeadRows(uint32_t heads, uint32_t field, HeadRow first,
                    uint32_t rows) {
    // The risks that fill the last group never happen.
    const float filler = first == kInterceptRow ? CORE_CERTAIN_LOGIT : 0;
    const uint32_t group_rows = kFirstSlopeRow + head_.coordinates;
    Floats values(file_, field, uint64_t{heads} * risks_ * rows);
    if (!fault_.ok()) return;
    for (uint32_t k = 0; k < heads * head_.risks; ++k) {
      for (uint32_t row = first; row < first + rows; ++row) {
        const float value = k % head_.risks < risks_ ? values.Finite() : filler;
        fault_.Require(first != kTailRow || value >= 0);
        const uint32_t at =
            (k / kGroup * group_rows + row) * kGroup + k % kGroup;
        arena_.PutFloat(arena_.size() + at * kFloat, value);
      }
    }
  }

  void LoadDenominator() {
    LoadRows(model_field::kDenominator, head_.horizon, head_.link == kRatio);
    head_.min_denominator = NotNegative(model_field::kMinDenominator);
  }

  void LoadAngles() {
    head_.angles = arena_.size();
    uint32_t lowest = 0;
    for (Repeated angles(file_, model_field::kAngles, WireType::kVarint);
         angles.Next();) {
      const auto index = static_cast<uint32_t>(angles.value());
      fault_.Require(index >= lowest && index < head_.states);
      lowest = index + 1;
      arena_.Append(index);
    }
  }

  void LoadRanges() {
    const uint32_t size = head_.coordinates;
    head_.ranges = arena_.Reserve(uint64_t{size} * sizeof(Range));
    const Message support = file_.Child(model_field::kSupport);
    Floats lower(support, support_field::kLower, size, Floats::kOptional);
    Floats upper(support, support_field::kUpper, size, Floats::kOptional);
    for (uint32_t j = 0; j < size && fault_.ok(); ++j) {
      const float bounds[] = {lower.Bound(-kLargest), upper.Bound(kLargest)};
      arena_.Write(head_.ranges + j * sizeof(Range), bounds, sizeof bounds);
    }
  }

  void LoadEllipsoids() {
    head_.ellipsoids = arena_.size();
    head_.components = LoadComponents(support_field::kComponents);
    if (head_.link == kProduct)
      head_.holes = LoadComponents(support_field::kHoles);
  }

  // Appends a field of the support, and returns how many groups it takes.
  uint32_t LoadComponents(uint32_t field) {
    uint32_t count = 0;
    uint32_t group = 0;
    for (Repeated components(file_.Child(model_field::kSupport), field,
                             WireType::kBytes);
         components.Next(); ++count) {
      const uint32_t lane = count % kGroup;
      if (lane == 0) {
        group =
            arena_.Reserve(EllipsoidGroupFloats(head_.coordinates) * kFloat);
      }
      // Lanes that no later component takes repeat this one.
      for (uint32_t copy = lane; copy < kGroup; ++copy) {
        LoadComponent(components.message(), group + copy * kFloat);
      }
    }
    return (count + kGroup - 1) / kGroup;
  }

  void LoadComponent(const Message& component, uint32_t offset) {
    constexpr uint32_t kStride = kGroup * kFloat;
    const uint32_t size = head_.coordinates;
    Floats factor(component, component_field::kFactor, TriangleSize(size));
    Floats centers(component, component_field::kCenter, size);
    for (uint32_t i = 0; i < size && fault_.ok(); ++i) {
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
    head_.policy = AppendFloats(file_, model_field::kCandidates,
                                head_.candidate_count * inputs);

    uint32_t count = 0;
    for (Repeated laws(file_, model_field::kInputLaws, WireType::kBytes);
         laws.Next();) {
      LoadLaw(laws.message());
      ++count;
    }
    head_.law_varies = count > 1;
    fault_.Require((count <= 1 || count == head_.horizon) &&
                   (count != 0) + (values != 0) == (inputs != 0));
  }

  void LoadLaw(const Message& law) {
    const uint32_t inputs = head_.inputs;
    Floats gain(law, input_law_field::kGain, uint64_t{inputs} * head_.states);
    Floats offset(law, input_law_field::kOffset, inputs);
    Floats min(law, input_law_field::kMin, inputs, Floats::kOptional);
    Floats max(law, input_law_field::kMax, inputs, Floats::kOptional);
    for (uint32_t i = 0; i < inputs && fault_.ok(); ++i) {
      arena_.Append(std::array{offset.Finite(), min.Bound(-kLargest),
                               max.Bound(kLargest)});
      for (uint32_t j = 0; j < head_.states; ++j) arena_.Append(gain.Finite());
    }
  }

  void LoadCertificate() {
    const Message certificate = file_.Child(model_field::kCertificate);
    const float threshold = AsFloat(
        certificate.Last(certificate_field::kThreshold, WireType::kFixed32));
    head_.certified_steps = certificate.Uint32(certificate_field::kSteps);
    fault_.Require(head_.certified_steps <= head_.horizon);
    fault_.Require(IsFinite(threshold) || BitsOf(threshold) == kInfiniteBits,
                   LoadStatus::kNotFinite);
    head_.threshold = head_.certified_steps != 0 && IsFinite(threshold)
                          ? threshold
                          : kLargest;
  }

  FirstFault fault_;
  Message file_;
  Arena arena_;
  Model& head_;
  uint32_t risks_ = 0;  // As in the file, where groups need not be whole.
};

// Whatever type the caller declared the storage with, it is now raw bytes, in
// which the language lets the head and the tables come to life.
void* Reclaim(void* storage, size_t bytes) {
  return std::memset(new (storage) unsigned char[bytes], 0, bytes);
}

// Checks a model file, and gives the head and the size that it would have.
LoadStatus Measure(Bytes file, Model& head, size_t& bytes) {
  if (file.size() > size_t{INT32_MAX}) return LoadStatus::kTooLarge;
  const LoadStatus intact = VerifyChecksum(file);
  if (intact != LoadStatus::kOk) return intact;
  Translator translator(file, nullptr, head);
  const LoadStatus status = translator.Run();
  if (status == LoadStatus::kOk) bytes = translator.bytes();
  return status;
}

}  // namespace

const Model kNoModel = {};

const Model* Clear(void* storage, size_t bytes) {
  if (HeadOf(storage, bytes) == &kNoModel) return &kNoModel;
  return HeadOf(Reclaim(storage, kHeadBytes), bytes);
}

LoadStatus Load(Bytes file, void* storage, const Capacity& capacity) {
  if (!IsAligned(storage)) return LoadStatus::kBadStorage;
  Model head;
  size_t bytes = 0;
  const LoadStatus status = Measure(file, head, bytes);
  if (status != LoadStatus::kOk) return status;
  if (capacity.states != 0 && head.states != capacity.states) {
    return LoadStatus::kWrongStates;
  }
  if (bytes > capacity.bytes || head.features > capacity.features ||
      head.horizon > capacity.horizon) {
    return LoadStatus::kTooLarge;
  }
  if (Overlap(file, storage, bytes)) return LoadStatus::kBadStorage;
  return Translator(file, Reclaim(storage, bytes), head).Run();
}

}  // namespace reachmon::internal

namespace reachmon {

LoadStatus MeasureStorage(absl::Span<const uint8_t> file, size_t& bytes) {
  internal::Model head;
  return internal::Measure(file, head, bytes);
}

}  // namespace reachmon
