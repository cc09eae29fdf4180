#include "trainer/io/logs/problem_columns.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/checks.h"
#include "trainer/core/problem/frame.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/text/cell.h"

namespace reachmon::trainer {
namespace {

constexpr char kEpisode[] = "episode";

// Gives each name in the problem its slot.
class Binder {
 public:
  Binder(const schema::Problem& problem, DerivedColumns formulas,
         std::unique_ptr<Table> table)
      : problem_(problem),
        table_(std::move(table)),
        plan_(std::move(formulas), *table_) {}

  absl::Status BindStates() {
    const int states = StateCount(problem_);
    if (table_->columns().empty()) {
      if (table_->width() == states) return BindArray();
      return Error("the array has ", table_->width(),
                   " columns, but the model has ", states,
                   " states; save one row for each state vector");
    }
    const std::string& time = problem_.log().time();
    if (time.empty()) {
      plan_.set_past(RowPlan::Past::kDoubtful);
    } else if (plan_.Has(time)) {
      plan_.set_past(RowPlan::Past::kKnown);
    }
    RETURN_IF_ERROR(AddStates(/*next=*/false));
    if (plan_.most_steps_back() == 0) return absl::OkStatus();
    // The past must end where it did in training, as far as the table shows.
    roles_.skips_rows = false;
    RETURN_IF_ERROR(AddKeep(/*required=*/false, /*next=*/false));
    RETURN_IF_ERROR(AddTime());
    RETURN_IF_ERROR(AddSelect(/*required=*/false));
    return AddEpisode();
  }

  absl::Status BindRecording() {
    if (table_->columns().empty()) return BindTransitionArray();
    ASSIGN_OR_RETURN(const bool is_log, IsLog());
    // The time comes first, as the first field picks the topic of the rows. It
    // and the selection are found before there is a past to look back on.
    if (is_log) {
      RETURN_IF_ERROR(AddTime());
      plan_.set_past(RowPlan::Past::kKnown);
    }
    RETURN_IF_ERROR(AddStates(/*next=*/false));
    for (const std::string& name : problem_.input()) {
      ASSIGN_OR_RETURN(roles_.values.emplace_back(),
                       plan_.Add(name, Field::kNumber));
    }
    if (!is_log) RETURN_IF_ERROR(AddStates(/*next=*/true));
    // A log must have every column that `log` names. A transition table need
    // not, but where it has one, a bound holds at both ends.
    RETURN_IF_ERROR(AddKeep(/*required=*/is_log, /*next=*/false));
    if (!is_log) RETURN_IF_ERROR(AddKeep(/*required=*/false, /*next=*/true));
    RETURN_IF_ERROR(AddSelect(/*required=*/is_log));
    roles_.merges_topics = roles_.time >= 0 && table_->MergesTopics();
    return is_log ? AddEpisode() : absl::OkStatus();
  }

  absl::StatusOr<ProblemRows> Finish() && {
    if (plan_.fields().empty())
      return Error("the formulas use no column of the file");
    RETURN_IF_ERROR(table_->Select(plan_.fields()));
    return ProblemRows(problem_, std::move(table_), std::move(plan_),
                       std::move(roles_));
  }

 private:
  template <typename... Parts>
  absl::Status Error(const Parts&... cause) const {
    return Invalid(table_->name(), ": ", Printable(absl::StrCat(cause...)));
  }

  absl::Status BindArray() {
    plan_.AddAllColumns();
    return absl::OkStatus();
  }

  absl::Status BindTransitionArray() {
    const schema::Log& log = problem_.log();
    if (!log.time().empty() || log.has_keep() || log.select_size() > 0) {
      return Error(
          "the problem has a `log`, which cannot apply to an array with no "
          "names; save a time series by name with numpy.savez, or remove `log` "
          "if each row is a transition");
    }
    const int states = StateCount(problem_);
    const int width = 2 * states + problem_.input_size();
    if (table_->width() == width) return BindArray();
    return Error("the array has ", table_->width(),
                 " columns, but the problem needs ", width, ": ", states,
                 " states, ", problem_.input_size(), " inputs and ", states,
                 " next states");
  }

  // Read as a log, a table of transitions would pair rows that have nothing to
  // do with each other. So whatever looks like one must be one.
  absl::StatusOr<bool> IsLog() const {
    std::vector<std::string> names(problem_.state().begin(),
                                   problem_.state().end());
    for (const std::string& state : problem_.state()) {
      for (std::string& source : SourcesOf(plan_.formulas(), state))
        names.push_back(std::move(source));
    }
    const auto has = [&](const std::string& name) {
      return plan_.Has(name) &&
             std::count(names.begin(), names.end(), name) == 0 &&
             IndexOf(problem_.input(), name) < 0;
    };
    for (const std::string& name : names) {
      if (has(name + "_next") || has(NextOfElement(name).value_or(name)))
        return false;
    }
    for (const std::string& name : names) {
      for (const std::string& other :
           {"next_" + name, "next" + name, name + "next", name + ".next",
            name + "-next", name + "'"}) {
        if (!has(other)) continue;
        return Error("the column \"", other,
                     "\" looks like a next state; name it \"", name,
                     "_next\", or remove it if the table is a log");
      }
    }
    return true;
  }

  absl::Status AddTime() {
    if (problem_.log().time().empty()) return absl::OkStatus();
    plan_.set_past(RowPlan::Past::kUnknown);
    ASSIGN_OR_RETURN(roles_.time,
                     plan_.Add(problem_.log().time(), Field::kTime));
    return absl::OkStatus();
  }

  absl::Status AddEpisode() {
    if (!plan_.Has(kEpisode)) return absl::OkStatus();
    ASSIGN_OR_RETURN(roles_.episode, plan_.Add(kEpisode, Field::kLabel));
    return absl::OkStatus();
  }

  absl::Status AddStates(bool next) {
    if (problem_.state().empty())
      return Error(
          "the problem's states have no names, so its data must be a .npy "
          "array");
    for (const std::string& name : problem_.state()) {
      ASSIGN_OR_RETURN(roles_.values.emplace_back(),
                       plan_.Add(name, Field::kMeasurement, next));
      const Column column = plan_.ColumnOf(roles_.values.back());
      if (IsInRadians(problem_, name) &&
          (absl::StartsWithIgnoreCase(column.unit, "deg") ||
           column.unit == "\u00B0")) {
        return Error("the column \"", column.name,
                     "\" is in degrees, but an angle must be in radians; make "
                     "the state a `column` with the formula \"radians(`",
                     name, "`)\"");
      }
    }
    return absl::OkStatus();
  }

  absl::Status AddKeep(bool required, bool next) {
    for (const schema::Bound& bound : problem_.log().keep().bound()) {
      if (!required && !plan_.Has(bound.name(), next)) continue;
      const bool is_time = bound.name() == problem_.log().time();
      ASSIGN_OR_RETURN(
          const int slot,
          plan_.Add(bound.name(), is_time ? Field::kTime : Field::kNumber,
                    next));
      roles_.keep.push_back({slot, LowerEnd(bound), UpperEnd(bound)});
    }
    return absl::OkStatus();
  }

  absl::Status AddSelect(bool required) {
    plan_.set_past(RowPlan::Past::kUnknown);
    for (const schema::Select& select : problem_.log().select()) {
      if (!required && !plan_.Has(select.name())) continue;
      ASSIGN_OR_RETURN(const int slot, plan_.Add(select.name(), Field::kLabel));
      roles_.select.push_back({slot, {}});
      for (const std::string& word : select.equals()) {
        roles_.select.back().equals.push_back(
            {word, ParseCell(word, DecimalMark::kPoint).value});
      }
    }
    return absl::OkStatus();
  }

  const schema::Problem& problem_;
  std::unique_ptr<Table> table_;
  RowPlan plan_;
  RowRoles roles_;
};

TableHints HintsFor(const schema::Problem& problem,
                    const DerivedColumns& formulas) {
  const schema::Log& log = problem.log();
  TableHints hints;
  for (const std::string& state : problem.state()) {
    for (std::string& source : SourcesOf(formulas, state))
      hints.names.push_back(std::move(source));
  }
  hints.others.assign(problem.input().begin(), problem.input().end());
  hints.others.emplace_back(kEpisode);
  if (!log.time().empty()) hints.others.push_back(log.time());
  for (const schema::Bound& bound : log.keep().bound())
    hints.others.push_back(bound.name());
  for (const schema::Select& select : log.select())
    hints.others.push_back(select.name());
  for (const auto& [name, formula] : formulas) {
    for (const Formula::Operand& operand : formula.operands) {
      if (formulas.count(operand.column) == 0)
        hints.others.push_back(operand.column);
    }
  }
  hints.time = log.time();
  hints.ticks_per_second = DeclaredTicksPerSecond(log);
  hints.date_order = static_cast<DateOrder>(log.date_order());
  return hints;
}

absl::StatusOr<ProblemRows> Open(const schema::Problem& problem,
                                 const TableSource& source, bool states_only,
                                 Reporter& reporter) {
  ASSIGN_OR_RETURN(DerivedColumns formulas, ParseColumns(problem));
  TableHints hints = HintsFor(problem, formulas);
  const int states = StateCount(problem);
  hints.row_length = states_only ? states : 2 * states + problem.input_size();
  ASSIGN_OR_RETURN(std::unique_ptr<Table> table, source.Open(hints, reporter));
  Binder binder(problem, std::move(formulas), std::move(table));
  RETURN_IF_ERROR(states_only ? binder.BindStates() : binder.BindRecording());
  return std::move(binder).Finish();
}

}  // namespace

absl::StatusOr<ProblemRows> OpenStates(const schema::Problem& problem,
                                       const TableSource& source,
                                       Reporter& reporter) {
  return Open(problem, source, /*states_only=*/true, reporter);
}

absl::StatusOr<ProblemRows> OpenRecording(const schema::Problem& problem,
                                          const TableSource& source,
                                          Reporter& reporter) {
  return Open(problem, source, /*states_only=*/false, reporter);
}

}  // namespace reachmon::trainer
