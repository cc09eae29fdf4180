#pragma once

#include <algorithm>
#include <cstdio>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "absl/strings/str_format.h"

namespace reachmon::test {

using Parts = std::vector<std::pair<std::string, absl::Status (*)()>>;

// Begins a Markdown table. `cells` has " | " between its names.
inline void PrintHeading(absl::string_view cells) {
  absl::PrintF("\n| %s |\n|---|", cells);
  for (const char c : cells) absl::PrintF("%s", c == '|' ? "---|" : "");
  absl::PrintF("\n");
}

// The main() of a benchmark: runs the parts that are named, or else all.
inline int RunParts(const Parts& parts, int argc, char** argv) {
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  std::vector<std::string> names(argv + 1, argv + argc);
  for (const auto& part : parts) {
    if (argc == 1) names.push_back(part.first);
  }
  for (const std::string& name : names) {
    const auto part =
        std::find_if(parts.begin(), parts.end(),
                     [&](const auto& known) { return known.first == name; });
    const absl::Status status =
        part == parts.end()
            ? absl::InvalidArgumentError("no part is called " + name)
            : part->second();
    if (status.ok()) continue;
    absl::FPrintF(stderr, "error: %s\n", status.message());
    return 1;
  }
  return 0;
}

}  // namespace reachmon::test
