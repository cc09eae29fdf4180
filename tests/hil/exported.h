// `export --standalone`, compiled for each target.
#pragma once

#include "absl/strings/str_cat.h"
#include "tests/hil/bench.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::hil {

inline constexpr char kStrict[] =
    " -Wall -Wextra -Wconversion -Wdouble-promotion -Wshadow -Wcast-align "
    "-pedantic -Werror -fsingle-precision-constant ";
inline constexpr char kM4f[] =
    "-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16";

// An exported model, and a firmware around it.
class Exported {
 public:
  explicit Exported(const schema::Model& model) : model_(model) {
    workspace_.Write("model.pb", trainer::SealModel(model));
    Run("reachmon export model.pb --standalone --name tested -o .");
  }

  // The output of a line of bash, which must succeed.
  std::string Run(const std::string& line) const {
    return workspace_.Expect(line).out;
  }

  absl::Status Start(const std::string& name, const std::string& flags) {
    Run(absl::StrCat("'", test::SourcePath("toolchains/standalone/build"), "' ",
                     name, " . ", flags));
    ASSIGN_OR_RETURN(emulator_,
                     Emulator::Start(name, workspace_.Path(name + ".elf")));
    ASSIGN_OR_RETURN(Link link, Link::Open(emulator_->device()));
    target_ = std::make_unique<Target>(std::move(link));
    return target_->Load(trainer::HostModel::FromProto(model_).value());
  }

  Target& target() { return *target_; }

 private:
  schema::Model model_;
  test::Workspace workspace_;
  std::unique_ptr<Emulator> emulator_;
  std::unique_ptr<Target> target_;
};

struct Build {
  const char* name;
  const char* target;
  const char* flags;
  int first_trial;
  int trials;
  int rounds;
};

inline void PrintTo(const Build& build, std::ostream* out) {
  *out << build.name;
}

inline constexpr Build kBuilds[] = {
    {"Host", "host", "-std=c99 -O1", 0, 30, 100},
    {"FastMath", "host", "-ffast-math", 0, 5, 100},
    {"M0", "cortex-m0", "-std=c99 -Os", 0, 5, 24},
    {"M4f", "cortex-m4f", "-std=c99", 0, 10, 24},
    {"M4fFastMath", "cortex-m4f", "-ffast-math -Os", 10, 5, 24},
    {"M33", "cortex-m33", "-Og", 5, 5, 24},
    {"Rv32", "rv32", "-std=c99", 10, 5, 24},
    {"ArduinoMega", "arduino-mega", "", 1, 4, 12},
#ifdef __x86_64__
    {"X87", "host", "-mfpmath=387", 5, 5, 100},
#endif
};

}  // namespace reachmon::hil
