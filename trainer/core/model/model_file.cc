#include "trainer/core/model/model_file.h"

#include "google/protobuf/stubs/logging.h"
#include "google/protobuf/wire_format.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/formulas/onboard.h"
#include "trainer/core/formulas/telemetry.h"

namespace reachmon::trainer {
namespace {

// A decision must be able to hold a copy of any input.
static_assert(kMaxInputs <= internal::Input::kCapacity);

const char* Explain(LoadStatus status) {
  switch (status) {
    case LoadStatus::kTruncated:
      return "is truncated, or is not a model file; copy it again, or make one "
             "with `reachmon train`";
    case LoadStatus::kCorrupt:
      return "is corrupt: its checksum does not match; copy it again in binary "
             "mode, or train it again";
    case LoadStatus::kNewerFormat:
      return "has a newer format version than this reachmon reads; upgrade "
             "reachmon";
    case LoadStatus::kTooLarge:
      return "is too large to load; train it with fewer features or a shorter "
             "horizon";
    case LoadStatus::kInconsistent:
      return "has sizes or indices that disagree; train it again";
    case LoadStatus::kNotFinite:
      return "has a weight that is not finite; check the scale of the data and "
             "train it again";
    default:
      return "is not a valid encoding of a model; train it again";
  }
}

absl::Status Refusal(absl::string_view name, LoadStatus status) {
  return Invalid(name, ": the model ", Explain(status));
}

// Runs body(begin, end, workspace) over the rows on all threads.
template <typename Body>
void ForRows(const HostModel& model, size_t rows, const Body& body) {
  // Whole tiles of the runtime, so that a row's rounding does not depend on the
  // pieces, unless one row is already much work.
  const std::ptrdiff_t piece = model.proto().has_projection()    ? 1
                               : model.proto().features() > 1024 ? 64
                                                                 : 2048;
  ParallelRanges(rows, piece, [&](size_t begin, size_t end) {
    std::vector<float> workspace(model.monitor().workspace_size());
    body(begin, end, absl::MakeSpan(workspace));
  });
}

template <typename Scalar>
std::vector<Estimate> EvaluateRows(const HostModel& model,
                                   absl::Span<const Scalar> rows,
                                   int steps_left) {
  const size_t states = model.monitor().states();
  std::vector<Estimate> estimates(rows.size() / states);
  ForRows(model, estimates.size(),
          [&](size_t begin, size_t end, absl::Span<float> workspace) {
            model.monitor().EvaluateBatch(
                rows.subspan(begin * states, (end - begin) * states),
                {&estimates[begin], end - begin}, steps_left, workspace);
          });
  return estimates;
}

}  // namespace

std::string SealModel(schema::Model model) {
  // The lowest that holds it, so that older runtimes read all that they can.
  model.set_format_version(model.link() == schema::PATH      ? 3
                           : model.link() == schema::PRODUCT ? 2
                                                             : 1);
  model.clear_formulas();
  if (std::optional<OnboardFormulas> formulas = OnboardFormulas::Of(model))
    *model.mutable_formulas() = std::move(formulas->code);
  model.clear_telemetry();
  if (absl::StatusOr<schema::Telemetry> plan = TelemetryOf(model); plan.ok())
    *model.mutable_telemetry() = *std::move(plan);
  model.clear_checksum();
  std::string bytes = model.SerializeAsString();
  schema::Model seal;
  seal.set_checksum(internal::Crc32(AsBytes(bytes)));
  seal.AppendToString(&bytes);
  return bytes;
}

bool CouldStartModel(absl::string_view start) {
  using google::protobuf::internal::WireFormat;
  using Wire = google::protobuf::internal::WireFormatLite;
  constexpr int kLongestTag = 5;
  const auto size = static_cast<int>(start.size());
  google::protobuf::io::CodedInputStream input(AsBytes(start).data(), size);
  while (input.CurrentPosition() + kLongestTag < size) {
    const uint32_t tag = input.ReadTag();
    const int number = Wire::GetTagFieldNumber(tag);
    const Wire::WireType type = Wire::GetTagWireType(tag);
    const auto* field = schema::Model::descriptor()->FindFieldByNumber(number);
    const bool suits =
        field == nullptr
            ? number != 0 && type != Wire::WIRETYPE_END_GROUP &&
                  type <= Wire::WIRETYPE_FIXED32
            : type == WireFormat::WireTypeForFieldType(field->type()) ||
                  (field->is_repeated() &&
                   type == Wire::WIRETYPE_LENGTH_DELIMITED);
    if (!suits) return false;
    // An array may run on past the end.
    if (!Wire::SkipField(&input, tag))
      return type != Wire::WIRETYPE_START_GROUP;
  }
  return true;
}

absl::StatusOr<HostModel> HostModel::FromBytes(std::string bytes,
                                               absl::string_view name) {
  size_t size = 0;
  LoadStatus status = MeasureStorage(AsBytes(bytes), size);
  if (status != LoadStatus::kOk) return Refusal(name, status);

  HostModel model;
  model.lines_.resize(size / sizeof(Line));
  model.monitor_ = DynamicMonitor(model.lines_.data(), size);
  status = model.monitor_.Load(AsBytes(bytes));
  if (status != LoadStatus::kOk) return Refusal(name, status);

  const google::protobuf::LogSilencer quiet;
  if (!model.proto_.ParseFromString(bytes))
    return Refusal(name, LoadStatus::kMalformed);
  model.bytes_ = std::move(bytes);
  return model;
}

absl::StatusOr<HostModel> HostModel::FromProto(schema::Model model) {
  return FromBytes(SealModel(std::move(model)), "training");
}

std::vector<Estimate> HostModel::Evaluate(absl::Span<const double> rows,
                                          int steps_left) const {
  return EvaluateRows(*this, rows, steps_left);
}

std::vector<Estimate> HostModel::Evaluate(absl::Span<const float> rows,
                                          int steps_left) const {
  return EvaluateRows(*this, rows, steps_left);
}

std::vector<Estimate> HostModel::Profile(absl::Span<const double> rows,
                                         int steps) const {
  const size_t states = monitor_.states();
  std::vector<Estimate> estimates(rows.size() / states * steps);
  if (estimates.empty()) return estimates;
  ForRows(*this, rows.size() / states,
          [&](size_t begin, size_t end, absl::Span<float> workspace) {
            for (size_t row = begin; row < end; ++row) {
              monitor_.Profile(rows.subspan(row * states, states),
                               absl::MakeSpan(&estimates[row * steps], steps),
                               workspace);
            }
          });
  return estimates;
}

std::vector<Decision> HostModel::Best(absl::Span<const double> rows,
                                      int steps_left) const {
  const size_t states = monitor_.states();
  std::vector<Decision> decisions(rows.size() / states);
  ForRows(*this, decisions.size(),
          [&](size_t begin, size_t end, absl::Span<float> workspace) {
            for (size_t row = begin; row < end; ++row) {
              decisions[row] = monitor_.Best(rows.subspan(row * states, states),
                                             steps_left, {}, workspace);
            }
          });
  return decisions;
}

}  // namespace reachmon::trainer
