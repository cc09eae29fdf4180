#include "trainer/cli/command.h"

namespace reachmon::trainer {

std::vector<CommandEntry>& Commands() {
  static auto* const commands = new std::vector<CommandEntry>;
  return *commands;
}

}  // namespace reachmon::trainer
