// reachmon-fly: `reachmon fly` alone, for a companion computer.
#include <getopt.h>

#include <cstdio>
#include <cstdlib>

#include "companion/program/descriptor.h"
#include "companion/program/fly.h"

namespace reachmon::companion {
namespace {

constexpr char kUsage[] = R"(Usage: reachmon-fly MODEL --link LINK [OPTION...]
Watch a vehicle over MAVLink, within the fence that it holds.

  --link LINK         udp:HOST:PORT to listen, tcp:HOST:PORT to connect,
                      serial:DEVICE:BAUD, or tlog:FILE to replay
  --threshold T       Warn below this (default: the certified one, or 0.99)
  --action warn|hold  With hold, also command a hold (default: warn)
  --hold-mode N       The mode for that, in place of the usual one
  --system N          The vehicle's id (default: the first that is heard)
  --key FILE          Sign packets, and ignore those that are not signed
  --record PATH       Write a .tlog to this new file, or into this folder
  --lower             Judge by the lower bound
  --advisory-drift    Report drift, but do not act on it
  --version

Example:
  reachmon-fly vehicle.pb --link serial:/dev/ttyAMA0:921600 --record .
)";

// Returns false unless the text is such a number.
template <typename T>
bool Parse(const char* text, double least, double most,
           std::optional<T>& into) {
  char* end = nullptr;
  const double number = std::strtod(text, &end);
  if (end == text || *end != '\0' || !(number >= least && number <= most))
    return false;
  return (into = static_cast<T>(number)) == number;
}

bool Take(int letter, const char* text, FlySettings& settings) {
  if (letter == 'l') settings.link = text;
  if (letter == 'k') settings.key = text;
  if (letter == 'r') settings.record = text;
  if (letter == 'o') settings.judge.use_lower = true;
  if (letter == 'd') settings.judge.advisory_drift = true;
  if (letter == 't') return Parse(text, 0, 1, settings.judge.threshold);
  if (letter == 'm') return Parse(text, 0, INT32_MAX, settings.hold_mode);
  if (letter == 's') return Parse(text, 1, UINT8_MAX, settings.system);
  if (letter == 'a') settings.action = text;
  return settings.action == "warn" || settings.action == "hold";
}

int Main(int argc, char** argv) {
  constexpr option kOptions[] = {
      {"link", 1, nullptr, 'l'},   {"threshold", 1, nullptr, 't'},
      {"action", 1, nullptr, 'a'}, {"hold-mode", 1, nullptr, 'm'},
      {"system", 1, nullptr, 's'}, {"key", 1, nullptr, 'k'},
      {"record", 1, nullptr, 'r'}, {"advisory-drift", 0, nullptr, 'd'},
      {"lower", 0, nullptr, 'o'},  {"version", 0, nullptr, 'v'},
      {"help", 0, nullptr, 'h'},   {}};
  const auto fail = [](const Failure& failure) {
    std::fprintf(stderr, "error: %s\n", failure.message.c_str());
    return failure.is_usage ? 2 : 1;
  };
  FlySettings settings;
  for (int letter = 0, index = 0;
       (letter = getopt_long(argc, argv, "h", kOptions, &index)) != -1;) {
    if (letter == 'h' || letter == 'v') {
      std::fputs(letter == 'h' ? kUsage : "reachmon " REACHMON_VERSION "\n",
                 stdout);
      return 0;
    }
    if (letter == '?') return fail({"see --help", true});
    if (!Take(letter, optarg, settings)) {
      return fail({std::string("--") + kOptions[index].name + " cannot be " +
                       optarg + "; see --help",
                   true});
    }
  }
  if (optind + 1 != argc || settings.link.empty())
    return fail({"give one model, and --link; see --help", true});
  settings.model = argv[optind];
  Failure failure;
  const std::string model = ReadSmallFile(settings.model, failure.message);
  if (failure.message.empty()) failure = Fly(model, settings);
  return failure.message.empty() ? 0 : fail(failure);
}

}  // namespace
}  // namespace reachmon::companion

int main(int argc, char** argv) {
  return reachmon::companion::Main(argc, argv);
}
