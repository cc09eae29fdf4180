#pragma once

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "reachmon/monitor.h"
#include "schema/model.pb.h"

namespace reachmon::trainer {

// The bytes of a model file: `model` with its format version, its compiled
// formulas and its checksum set.
std::string SealModel(schema::Model model);

// False if no model file begins with these bytes.
bool CouldStartModel(absl::string_view start);

inline absl::Span<const uint8_t> AsBytes(absl::string_view text) {
  return {reinterpret_cast<const uint8_t*>(text.data()), text.size()};
}

// The size of z.
inline int CoordinateCount(const schema::Model& model) {
  return model.frequencies_size() / static_cast<int>(model.features());
}

// Whether its scores come from heads, with slopes of z.
inline bool HasHeads(const schema::Model& model) {
  return model.link() == schema::PRODUCT || model.link() == schema::PATH;
}

// As the runtime has it.
inline bool TellsDrift(const schema::Model& model) {
  return HasHeads(model) && !model.drift().tests().empty();
}

// The inputs that firmware meets: the candidates', or those that drift needs.
inline int CallersInputs(const schema::Model& model) {
  return static_cast<int>(model.candidates().empty() ? model.drift().inputs()
                                                     : model.inputs());
}

// A model file, both parsed and loaded into the runtime. Const calls are
// thread-safe.
class HostModel {
 public:
  // `name` is for messages.
  static absl::StatusOr<HostModel> FromBytes(std::string bytes,
                                             absl::string_view name);
  static absl::StatusOr<HostModel> FromProto(schema::Model model);

  HostModel(HostModel&&) = default;
  HostModel& operator=(HostModel&&) = default;

  const std::string& bytes() const { return bytes_; }
  const schema::Model& proto() const { return proto_; }
  const DynamicMonitor& monitor() const { return monitor_; }
  // The start of the runtime's storage.
  const internal::Model& head() const {
    return *internal::HeadOf(lines_.data(), storage_bytes());
  }
  // The RAM that the model takes, on any target.
  size_t storage_bytes() const { return lines_.size() * sizeof(Line); }

  // Evaluates states that lie end to end, on all threads. The number of values
  // must be a multiple of the state count.
  std::vector<Estimate> Evaluate(absl::Span<const double> rows,
                                 int steps_left = kFullHorizon) const;
  std::vector<Estimate> Evaluate(absl::Span<const float> rows,
                                 int steps_left = kFullHorizon) const;
  // The same with each row's best candidate, for a best-of model.
  std::vector<Decision> Best(absl::Span<const double> rows,
                             int steps_left = kFullHorizon) const;
  // For each row, its estimates at 1 to `steps` steps left.
  std::vector<Estimate> Profile(absl::Span<const double> rows, int steps) const;

 private:
  struct alignas(internal::kCacheLine) Line {
    char bytes[internal::kCacheLine];
  };

  HostModel() = default;

  std::string bytes_;
  schema::Model proto_;
  std::vector<Line> lines_;
  DynamicMonitor
      monitor_;  // Points into `lines_`, whose buffer survives a move.
};

}  // namespace reachmon::trainer
