#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/types/span.h"
#include "trainer/io/table/table.h"

namespace reachmon::trainer {

// "m/s" for vx(m/s) and "m" for z [m], but nothing for q[0].
std::string UnitInName(absl::string_view name);

// `name` without its unit.
std::string BareName(absl::string_view name);
// The same in lower case, and with _ for spaces.
std::string LooseName(absl::string_view name);

// The 7 of "#7", or else 0.
int PlaceInName(absl::string_view name);

// Refuses fields that cannot share rows, as their columns differ in length.
absl::Status CheckOneLength(const Table& table, absl::Span<const Field> fields);

// Finds a table's columns by name: as written, or else without the unit, or
// else by LooseName(). An array's columns go by their positions, from 0.
class ColumnFinder {
 public:
  // `table` must outlive the finder.
  explicit ColumnFinder(const Table& table);

  bool Has(absl::string_view name) const;
  // Fails if no column fits, if several fit equally, or if the column was
  // already found under another name.
  absl::StatusOr<int> Find(absl::string_view name);

 private:
  std::vector<int> Candidates(absl::string_view name) const;
  absl::Status NotFound(absl::string_view name) const;

  const Table& table_;
  absl::flat_hash_map<std::string, std::vector<int>> exact_, bare_, loose_;
  absl::flat_hash_map<int, std::string> found_as_;
};

}  // namespace reachmon::trainer
