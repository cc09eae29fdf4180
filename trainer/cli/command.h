#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/base/usage_error.h"

namespace reachmon::trainer {

// One argument. A name without dashes, such as "MODEL", is positional; others
// look like "-o,--output". A bool is a flag. A value that the target holds
// already is shown as the default.
struct Argument {
  using Target = std::variant<bool*, int*, uint64_t*, double*, std::string*,
                              std::optional<int>*, std::optional<double>*,
                              std::vector<std::string>*>;

  Argument(std::string names, Target into, std::string description)
      : name(std::move(names)), target(into), help(std::move(description)) {}

  Argument&& Required() && {
    required = true;
    return std::move(*this);
  }
  // Closed.
  Argument&& Range(double low, double high) && {
    range = {low, high};
    return std::move(*this);
  }
  Argument&& OneOf(std::vector<std::string> values) && {
    choices = std::move(values);
    return std::move(*this);
  }

  std::string name;
  Target target;
  std::string help;
  bool required = false;
  std::optional<std::pair<double, double>> range;
  std::vector<std::string> choices;
};

// A subcommand. It describes its arguments as data, so that only main.cc pays
// for compiling the parser. Every subcommand also takes --threads.
class Command {
 public:
  virtual ~Command() = default;
  virtual std::vector<Argument> Arguments() = 0;
  // Writes results to stdout. A failure exits with 1, or 2 for a UsageError.
  virtual absl::Status Run(Reporter& reporter) = 0;
};

struct CommandEntry {
  std::string name;
  std::string summary;
  std::string example;  // The words after the program's name.
  std::function<std::unique_ptr<Command>()> create;
};
std::vector<CommandEntry>& Commands();

// At namespace scope in a subcommand's file:
//   const bool kEvalRegistered =
//       Register<Eval>("eval", "Evaluate a model", "eval model.pb states.csv");
template <typename T>
bool Register(const char* name, const char* summary, const char* example) {
  Commands().push_back(
      {name, summary, example, [] { return std::make_unique<T>(); }});
  return true;
}

}  // namespace reachmon::trainer
