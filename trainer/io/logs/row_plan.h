#pragma once

#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "trainer/core/formulas/derived_columns.h"
#include "trainer/core/formulas/program.h"
#include "trainer/io/table/columns.h"

namespace reachmon::trainer {

// How to get the values that a problem names from a table's rows. Each value
// has a slot, and is a field of the table or a formula over earlier slots.
class RowPlan {
 public:
  // What earlier rows say of a row.
  enum class Past { kUnknown, kDoubtful, kKnown };

  struct Slot {
    std::string name;
    int field = -1;  // Or else it has a formula, and a slot for each operand.
    const Formula* formula = nullptr;
    std::vector<int> operands = {};
  };

  // `table` must outlive the plan.
  RowPlan(DerivedColumns formulas, const Table& table)
      : formulas_(std::move(formulas)), table_(table), finder_(table) {}

  // With kUnknown, a column that uses rate() or past() must be in the table
  // itself. With kDoubtful, it is taken from there if it can be.
  void set_past(Past past) { past_ = past; }

  // With `next`, these are about a transition's next value.
  bool Has(const std::string& name, bool next = false) const;
  absl::StatusOr<int> Add(const std::string& name, Field::Kind kind,
                          bool next = false);
  // An array may have millions, so they get no slots.
  void AddAllColumns() {
    for (int i = 0; i < table_.width(); ++i) fields_.push_back({i});
  }

  const DerivedColumns& formulas() const { return formulas_; }
  const std::vector<Slot>& slots() const { return slots_; }
  const std::vector<Field>& fields() const { return fields_; }
  // For a derived column, it has just the name.
  Column ColumnOf(int slot) const;
  int most_steps_back() const { return most_steps_back_; }
  // The code that fills in the slots that have a formula.
  HostProgram Compile(const schema::Problem& problem) const;

 private:
  std::string Written(const std::string& name, bool next) const;
  bool Derives(const std::string& name, bool next) const;
  absl::Status Lacking(const std::string& name, bool next);

  DerivedColumns formulas_;
  const Table& table_;
  ColumnFinder finder_;
  Past past_ = Past::kUnknown;
  mutable std::map<std::tuple<std::string, bool, Past>, bool> derives_;

  std::vector<Slot> slots_;
  std::vector<Field> fields_;
  std::map<std::tuple<std::string, Field::Kind, bool>, int> slot_of_;
  int most_steps_back_ = 0;
};

// "p_next[0]" for "p[0]", as an array or a list p_next has it, or else nothing.
std::optional<std::string> NextOfElement(const std::string& name);

}  // namespace reachmon::trainer
