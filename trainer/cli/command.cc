#include "trainer/cli/command.h"

#include "absl/strings/cord.h"

namespace reachmon::trainer {
namespace {

constexpr char kUsagePayload[] = "reachmon/usage";

}  // namespace

absl::Status UsageError(absl::string_view message) {
  absl::Status status = absl::InvalidArgumentError(message);
  status.SetPayload(kUsagePayload, absl::Cord());
  return status;
}

bool IsUsageError(const absl::Status& status) {
  return status.GetPayload(kUsagePayload).has_value();
}

std::vector<CommandEntry>& Commands() {
  static auto* const commands = new std::vector<CommandEntry>;
  return *commands;
}

}  // namespace reachmon::trainer
