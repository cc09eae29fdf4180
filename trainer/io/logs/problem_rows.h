#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "schema/problem.pb.h"
#include "trainer/io/logs/held_value.h"
#include "trainer/io/logs/row_plan.h"

namespace reachmon::trainer {

// The slots that have a part to play, with -1 for what is lacking.
struct RowRoles {
  struct Bound {
    int slot;
    double min;
    double max;
  };
  struct Word {
    std::string text;
    double number;  // NaN unless the text spells one.
  };
  struct Choice {
    int slot;
    std::vector<Word> equals;
  };

  int time = -1;
  int episode = -1;
  // The states, the inputs and any next states.
  std::vector<int> values;
  std::vector<Bound> keep;
  std::vector<Choice> select;
  // Where a table merges topics, only those of the first state are rows.
  bool merges_topics = false;
  // Otherwise a row outside `select` is given too, but has no past and is in
  // none.
  bool skips_rows = true;
};

// A table's rows as a problem sees them: selected, filled in from other topics,
// and with their derived columns.
class ProblemRows {
 public:
  // The plan's fields are selected in `table`. `problem` outlives the rows.
  ProblemRows(const schema::Problem& problem, std::unique_ptr<Table> table,
              RowPlan plan, RowRoles roles);

  const std::string& name() const { return table_->name(); }
  bool has_names() const { return !table_->columns().empty(); }
  bool has_time() const { return roles_.time >= 0; }
  bool is_log() const;
  // Of values()[i].
  Column ColumnOf(size_t i) const;

  // Returns false after the last row.
  absl::StatusOr<bool> Next();
  // The same, and appends the row's values.
  absl::StatusOr<bool> AppendNext(std::vector<double>& rows);
  // The rows of the file so far, and how many of them were skipped.
  int64_t rows_read() const { return rows_read_; }
  int64_t unselected() const { return unselected_; }
  int64_t of_other_topics() const { return of_other_topics_; }

  // The rest describe the row that Next() last gave.

  const std::vector<double>& values() const { return values_; }
  // The time in the file's unit, and how many of those make a second.
  double stamp() const { return slots_[roles_.time]; }
  double ticks_per_second() const {
    return ticks_per_second_ > 0 ? ticks_per_second_ : 1;
  }
  // It is empty with no `episode` column, and nothing where that has no value.
  std::optional<std::string> Episode() const;
  bool AfterBreak() const { return after_break_; }
  // A missing value breaks no bound.
  bool BreaksKeep() const;
  // The slot of what is missing among the time, the first `needed` values and
  // the columns of `keep`.
  std::optional<int> FindMissing(int needed) const;
  Column ColumnOfSlot(int slot) const { return plan_.ColumnOf(slot); }

 private:
  absl::StatusOr<bool> TakeRow();
  absl::Status FindTimeUnit();
  // Returns whether the row is one of the leading topic.
  bool HoldValues();
  // Fills in the slots, as if the row had no past.
  void Compute();
  bool IsChosen(const RowRoles::Choice& choice) const;
  std::optional<std::string> TextOf(int slot) const;

  const schema::Problem* problem_;
  std::unique_ptr<Table> table_;
  RowPlan plan_;
  HostProgram program_;
  RowRoles roles_;
  int leader_ = 0;  // A field.

  std::vector<double> fields_;
  std::vector<double> slots_;
  std::vector<double> values_;
  double ticks_per_second_ = 0;  // Until a stamp shows it.
  bool after_break_ = false;
  std::vector<HeldValue> held_;  // For each field.
  std::optional<std::string> held_episode_;
  struct Track {
    HostProgram::History history;
    double rows = 0;
  };
  absl::flat_hash_map<std::optional<std::string>, Track> tracks_;

  int64_t rows_read_ = 0;
  int64_t unselected_ = 0;
  int64_t of_other_topics_ = 0;
};

// Of a cell of the `episode` column, from its text or else its number. It is
// nothing where the cell has no value.
std::optional<std::string> EpisodeLabel(std::optional<std::string> label,
                                        double number);

// 0 if the problem leaves the unit open.
double DeclaredTicksPerSecond(const schema::Log& log);

}  // namespace reachmon::trainer
