#include "toolchains/hil/emulator.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <filesystem>
#include <vector>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::hil {
namespace {

// With -icount shift=7 an instruction takes 128 ns.
constexpr double kMicrosecondsPerInstruction = 0.128;

struct Machine {
  const char* target;
  const char* program;  // Null if the image runs by itself.
  const char* board;    // For a whole system under QEMU.
  int megahertz;        // Of SysTick.
};

constexpr Machine kMachines[] = {
    {"cortex-m0", "qemu-system-arm", "microbit", 16},
    {"cortex-m4f", "qemu-system-arm", "mps2-an386", 25},
    {"cortex-m7", "qemu-system-arm", "mps2-an500", 25},
    {"cortex-m33", "qemu-system-arm", "mps2-an505", 20},
    {"rv32", "qemu-system-riscv32", "virt,firmware=none", 0},
    {"aarch64-linux", "qemu-aarch64", nullptr, 0},
    {"arduino-mega", "./simulate-mega", nullptr, 0},
    {"host", nullptr, nullptr, 0},
};

const Machine& MachineOf(const std::string& target) {
  return *std::find_if(
      std::begin(kMachines), std::end(kMachines),
      [&](const Machine& machine) { return machine.target == target; });
}

// A program that starts with a dot lies beside the image.
std::vector<std::string> CommandLine(const Machine& machine,
                                     const std::filesystem::path& image) {
  if (machine.program == nullptr) return {image};
  if (machine.program[0] == '.')
    return {image.parent_path() / machine.program, image};
  if (machine.board == nullptr) return {machine.program, image};
  return {machine.program,
          "-machine",
          machine.board,
          "-display",
          "none",
          "-monitor",
          "none",
          "-icount",
          "shift=7",
          "-chardev",
          "stdio,id=uart,signal=off",
          "-serial",
          "chardev:uart",
          "-kernel",
          image};
}

}  // namespace

absl::StatusOr<Pty> Pty::Open() {
  Pty pty;
  pty.far_end = Descriptor(posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC));
  const int far_end = pty.far_end.get();
  if (far_end < 0 || grantpt(far_end) != 0 || unlockpt(far_end) != 0) {
    return absl::UnavailableError(
        absl::StrCat("cannot open a pseudo-terminal: ", std::strerror(errno)));
  }
  pty.device = ptsname(far_end);
  ASSIGN_OR_RETURN(pty.near_end, OpenSerial(pty.device, LinkOptions().baud));
  return pty;
}

std::string FirmwarePath(const std::string& target, const std::string& file) {
  std::error_code ignored;
  const std::filesystem::path self =
      std::filesystem::read_symlink("/proc/self/exe", ignored);
  return self.parent_path().parent_path() / "hil" / target / file;
}

absl::StatusOr<std::unique_ptr<Emulator>> Emulator::Start(
    const std::string& target, std::string image) {
  if (image.empty()) {
    image = FirmwarePath(
        target, target == "aarch64-linux" ? "bin/monitor" : "bin/monitor.elf");
  }
  if (access(image.c_str(), R_OK) != 0) {
    return absl::NotFoundError(
        absl::StrCat(image,
                     " is missing; build it as docs/guides/boards.md "
                     "says, and name it with option `firmware`"));
  }
  std::vector<std::string> words =
      CommandLine(MachineOf(target), std::filesystem::absolute(image));
  std::vector<char*> arguments(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();

  ASSIGN_OR_RETURN(Pty pty, Pty::Open());
  const pid_t process = fork();
  if (process < 0) return absl::UnavailableError("cannot start the emulator");
  if (process == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(pty.far_end.get(), STDIN_FILENO);
    dup2(pty.far_end.get(), STDOUT_FILENO);
    execvp(arguments[0], arguments.data());
    std::perror(arguments[0]);
    _exit(1);
  }
  // Now the line drops if the emulator ends.
  pty.far_end = Descriptor();
  return std::unique_ptr<Emulator>(new Emulator(std::move(pty), process));
}

Emulator::~Emulator() {
  kill(process_, SIGKILL);
  waitpid(process_, nullptr, 0);
}

void Emulator::Hang() const {
  kill(process_, SIGSTOP);
  waitpid(process_, nullptr, WUNTRACED);
}

std::vector<std::string> Emulator::Targets() {
  std::vector<std::string> targets;
  for (const Machine& machine : kMachines) targets.emplace_back(machine.target);
  return targets;
}

int64_t Emulator::Instructions(uint32_t ticks, const std::string& target) {
  return std::lround(ticks / kMicrosecondsPerInstruction /
                     MachineOf(target).megahertz);
}

}  // namespace reachmon::hil
