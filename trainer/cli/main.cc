#include <malloc.h>

#include <CLI/CLI.hpp>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <new>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/cli/command.h"
#include "trainer/cli/console.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/text.h"
#include "trainer/io/files/files.h"

namespace reachmon::trainer {
namespace {

constexpr int kFailedJob = 1;
constexpr int kBadCommandLine = 2;

// CLI::Range would let a NaN through.
CLI::Validator InRange(double low, double high) {
  const std::string range = absl::StrFormat("from %.10g to %.10g", low, high);
  return {[=](const std::string& text) {
            double value = 0;
            const bool valid =
                absl::SimpleAtod(text, &value) && value >= low && value <= high;
            return valid ? "" : absl::StrCat("must be ", range, ", not ", text);
          },
          range};
}

template <typename T>
CLI::Option* AddOption(CLI::App& app, const Argument& argument, T& target) {
  if constexpr (std::is_same_v<T, bool>) {
    return app.add_flag(argument.name, target, argument.help);
  } else {
    CLI::Option* option = app.add_option(argument.name, target, argument.help);
    if constexpr (std::is_arithmetic_v<T> || std::is_same_v<T, std::string>) {
      if (!argument.required) option->capture_default_str();
    }
    if constexpr (std::is_unsigned_v<T>) {
      option->check([](const std::string& text) -> std::string {
        T value = 0;
        return absl::SimpleAtoi(text, &value) ? "" : "must be a whole number";
      });
    }
    return option;
  }
}

void AddArgument(CLI::App& app, const Argument& argument) {
  CLI::Option* option = std::visit(
      [&](auto* target) { return AddOption(app, argument, *target); },
      argument.target);
  option->required(argument.required);
  if (argument.range) {
    option->check(InRange(argument.range->first, argument.range->second));
  }
  if (!argument.choices.empty()) option->check(CLI::IsMember(argument.choices));
}

void CleanUpAndDie(int signal_number) {
  RemoveTemporaryFiles();
  std::signal(signal_number, SIG_DFL);
  std::raise(signal_number);
}

void InstallSignalHandlers() {
  for (const int signal_number : {SIGINT, SIGTERM, SIGHUP}) {
    // Under nohup an ignored signal stays ignored.
    if (std::signal(signal_number, CleanUpAndDie) == SIG_IGN) {
      std::signal(signal_number, SIG_IGN);
    }
  }
  // A file size limit then fails the write, as a full disk does.
  std::signal(SIGXFSZ, SIG_IGN);
}

absl::Status Run(Command& command) {
  InstallSignalHandlers();
  Console console;
  absl::Status status = command.Run(console);
  if (status.ok() && (std::fflush(stdout) != 0 || std::ferror(stdout))) {
    return absl::UnavailableError(absl::StrCat(
        "cannot write to standard output: ", std::strerror(errno)));
  }
  return status;
}

int Main(int argc, char** argv) {
  CLI::App app(
      "Learns from recorded transitions the probability of reaching a target "
      "while staying safe.",
      std::filesystem::path(argc > 0 ? argv[0] : "reachmon").filename());
  app.set_version_flag("--version", "reachmon " REACHMON_VERSION);
  app.require_subcommand(0, 1);

  std::optional<int> threads;
  std::vector<std::pair<CLI::App*, std::unique_ptr<Command>>> commands;
  for (const CommandEntry& entry : Commands()) {
    CLI::App* parser = app.add_subcommand(entry.name, entry.summary);
    parser->footer(
        absl::StrCat("Example:\n  ", app.get_name(), " ", entry.example));
    commands.emplace_back(parser, entry.create());
    for (const Argument& argument : commands.back().second->Arguments()) {
      AddArgument(*parser, argument);
    }
    AddArgument(*parser,
                Argument("--threads", &threads,
                         "Threads to use (default: every core); results are "
                         "the same for any number")
                    .Range(1, 1024));
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadCommandLine;
  }
  if (threads) SetThreadCount(*threads);

  for (const auto& [parser, command] : commands) {
    if (!parser->parsed()) continue;
    const absl::Status status = Run(*command);
    if (status.ok()) return 0;
    absl::FPrintF(stderr, "error: %s\n", WithFlags(status.message()));
    return IsUsageError(status) ? kBadCommandLine : kFailedJob;
  }
  absl::FPrintF(stderr, "%s", app.help());
  return kBadCommandLine;
}

}  // namespace
}  // namespace reachmon::trainer

int main(int argc, char** argv) {
#ifdef __GLIBC__
  // Training frees and takes large buffers in turn. Kept in the heap, they do
  // not fault their pages in again each time.
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
  try {
    return reachmon::trainer::Main(argc, argv);
  } catch (const std::bad_alloc&) {
    std::fputs("error: out of memory; use less data or fewer features\n",
               stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
  }
  return reachmon::trainer::kFailedJob;
}
