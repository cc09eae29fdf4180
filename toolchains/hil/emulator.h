#pragma once

#include <sys/types.h>

#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "toolchains/hil/link.h"

namespace reachmon::hil {

// A pseudo-terminal. `device` is a serial device whose other end is `far_end`.
struct Pty {
  static absl::StatusOr<Pty> Open();

  Descriptor far_end;
  Descriptor near_end;  // Keeps the line up between users.
  std::string device;
};

// A file that scripts/hil built for `target`, such as "bin/monitor.elf", found
// from where this program lies.
std::string FirmwarePath(const std::string& target, const std::string& file);

// A test firmware under an emulator, behind a pseudo-terminal.
class Emulator {
 public:
  static std::vector<std::string> Targets();
  // `target` is one of those. Without an `image`, it
  // runs the one that scripts/hil built.
  static absl::StatusOr<std::unique_ptr<Emulator>> Start(
      const std::string& target, std::string image = "");
  ~Emulator();

  const std::string& device() const { return pty_.device; }
  // Freezes the target, as a fault would.
  void Hang() const;

  // The exact count behind the ticks that an emulated Cortex-M reports.
  static int64_t Instructions(uint32_t ticks,
                              const std::string& target = "cortex-m4f");

 private:
  Emulator(Pty pty, pid_t process) : pty_(std::move(pty)), process_(process) {}

  Pty pty_;
  pid_t process_;
};

}  // namespace reachmon::hil
