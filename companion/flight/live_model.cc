#include "companion/flight/live_model.h"

#include <cmath>

#include "runtime/load/fields.h"
#include "runtime/load/formulas.h"
#include "runtime/load/wire.h"
#include "runtime/src/formulas.h"

namespace reachmon::companion {
namespace {

using internal::Repeated;
using internal::WireType;
namespace model_field = internal::model_field;
namespace telemetry_field = internal::telemetry_field;

// The bytes of each value of a field of texts or messages.
std::vector<internal::Cursor> PayloadsOf(internal::Cursor message,
                                         uint32_t number,
                                         internal::FirstFault& fault) {
  std::vector<internal::Cursor> payloads;
  for (internal::Field field; NextField(message, fault, field);) {
    if (field.number == number && field.type == WireType::kBytes)
      payloads.push_back(field.payload);
  }
  return payloads;
}

std::vector<mavlink::Column> ColumnsOf(internal::Cursor telemetry,
                                       uint32_t number,
                                       internal::FirstFault& fault) {
  std::vector<mavlink::Column> columns;
  for (const auto [begin, end] : PayloadsOf(telemetry, number, fault)) {
    const auto column = mavlink::FindColumn(std::string(begin, end));
    fault.Require(column.has_value(), LoadStatus::kNewerFormat);
    if (column) columns.push_back(*column);
  }
  return columns;
}

std::vector<std::vector<double>> GatesOf(const internal::Message& telemetry,
                                         uint32_t number) {
  std::vector<std::vector<double>> gates;
  for (Repeated gate(telemetry, number, WireType::kBytes); gate.Next();) {
    gates.emplace_back();
    for (Repeated values(gate.message(), internal::gate_field::kValues,
                         WireType::kFixed64);
         values.Next();)
      gates.back().push_back(internal::BitCast<double>(values.value()));
  }
  return gates;
}

void ReadProgram(internal::Cursor code, LiveModel& model,
                 internal::FirstFault& fault) {
  using internal::Formulas;
  const internal::Bytes encoded(code.next, code.end - code.next);
  size_t bytes = 0;
  if (!fault.Require(internal::LoadProgram(encoded, nullptr, bytes) ==
                     LoadStatus::kOk))
    return;
  model.program.resize(bytes / sizeof(uint32_t) + 1);
  internal::LoadProgram(encoded, model.program.data(), bytes);
  const auto size = [&](int which) {
    return Formulas::SizeOf(model.program.data(), which);
  };
  fault.Require(size(Formulas::kSignalCount) == model.signals.size() &&
                size(Formulas::kStateCount) == model.monitor.states() +
                                                   model.keep.size() +
                                                   model.select.size());
}

void ReadTelemetry(internal::Cursor bytes, LiveModel& model,
                   internal::FirstFault& fault) {
  const internal::Message telemetry(bytes, fault);
  model.signals = ColumnsOf(bytes, telemetry_field::kSignals, fault);
  for (mavlink::Column& time : ColumnsOf(bytes, telemetry_field::kTime, fault))
    model.time = std::move(time);
  model.measured = telemetry.Uint32(telemetry_field::kMeasured);
  model.step_seconds = internal::BitCast<double>(
      telemetry.Last(telemetry_field::kStepSeconds, WireType::kFixed64));
  model.north_first = telemetry.Uint32(telemetry_field::kNorthFirst) != 0;
  model.keep = GatesOf(telemetry, telemetry_field::kKeep);
  model.select = GatesOf(telemetry, telemetry_field::kSelect);
  for (const std::vector<double>& ends : model.keep)
    fault.Require(ends.size() == 2);
  const auto code = PayloadsOf(bytes, telemetry_field::kFormulas, fault);
  if (fault.Require(code.size() == 1 && !model.signals.empty() &&
                    model.step_seconds >= 1e-4 && model.step_seconds <= 1e3))
    ReadProgram(code[0], model, fault);
}

// The runtime has checked these.
void ReadFrameAndCertificate(const internal::Message& file, LiveModel& model) {
  const internal::Message path = file.Child(model_field::kPath);
  for (Repeated place(path, internal::path_field::kPlace, WireType::kVarint);
       place.Next();) {
    model.place.push_back(place.value());
    file.fault().Require(place.value() < 1U * model.monitor.states());
  }
  model.units = path.Uint32(internal::path_field::kUnits);
  const uint64_t threshold =
      file.Child(model_field::kCertificate)
          .Last(internal::certificate_field::kThreshold, WireType::kFixed32);
  model.certified_threshold =
      file.Count(model_field::kCertificate, WireType::kBytes) == 0
          ? NAN
          : internal::BitCast<float>(static_cast<uint32_t>(threshold));
}

}  // namespace

std::unique_ptr<LiveModel> LiveModel::Load(std::string_view file,
                                           std::string& error) {
  const internal::Bytes bytes(reinterpret_cast<const uint8_t*>(file.data()),
                              file.size());
  const internal::Cursor whole = {bytes.begin(), bytes.end()};
  auto model = std::make_unique<LiveModel>();
  internal::FirstFault fault;
  const auto succeeds = [&](LoadStatus status) {
    return fault.Require(status == LoadStatus::kOk, status);
  };
  if (size_t size = 0; succeeds(MeasureStorage(bytes, size))) {
    model->storage.resize(size / sizeof(float) + 1);
    model->monitor = DynamicMonitor(model->storage.data(), size);
    succeeds(model->monitor.Load(bytes));
  }
  if (fault.ok()) {
    const auto telemetry = PayloadsOf(whole, model_field::kTelemetry, fault);
    if (telemetry.empty()) {
      error =
          "the model was not trained on MAVLink telemetry with a step; "
          "`reachmon fly` says what it lacks";
      return nullptr;
    }
    ReadTelemetry(telemetry.back(), *model, fault);
    ReadFrameAndCertificate({whole, fault}, *model);
  }
  if (fault.ok()) return model;
  error = std::string("the model cannot be loaded (") +
          StatusName(fault.status()) +
          "); copy it again, or train it again with this version";
  return nullptr;
}

}  // namespace reachmon::companion
