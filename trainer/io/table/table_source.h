#pragma once

#include <functional>
#include <string>
#include <vector>

#include "trainer/io/table/formats.h"

namespace reachmon::trainer {

// A table that is yet to be opened: a file, or one that a front holds in
// memory.
struct TableSource {
  // NOLINTNEXTLINE(google-explicit-constructor)
  TableSource(std::string file) : path(std::move(file)) {}

  TableOrError Open(const TableHints& hints, Reporter& reporter) const {
    return in_memory ? in_memory(hints, reporter)
                     : OpenTable(path, hints, reporter);
  }

  std::string path;  // Or just a name.
  std::function<TableOrError(const TableHints&, Reporter&)> in_memory;
};

using TableSources = std::vector<TableSource>;

inline TableSources Files(const std::vector<std::string>& paths) {
  return {paths.begin(), paths.end()};
}

}  // namespace reachmon::trainer
