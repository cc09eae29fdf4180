#include "trainer/io/logs/problem_columns.h"

#include <limits>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/table/columns.h"

namespace reachmon::trainer {
namespace {

constexpr char kNextSuffix[] = "_next";
constexpr char kEpisode[] = "episode";

template <typename... Parts>
absl::Status Error(const Table& table, const Parts&... cause) {
  return absl::InvalidArgumentError(absl::StrCat(table.name(), ": ", cause...));
}

std::vector<Field> FirstColumns(int count) {
  std::vector<Field> fields(count);
  for (int i = 0; i < count; ++i) fields[i].column = i;
  return fields;
}

// Builds a list of fields from names.
class FieldList {
 public:
  FieldList(const schema::Problem& problem, const Table& table,
            std::vector<Field>& fields)
      : problem_(problem), table_(table), finder_(table), fields_(fields) {}

  bool Has(absl::string_view name) const { return finder_.Has(name); }
  int size() const { return static_cast<int>(fields_.size()); }

  absl::Status Add(absl::string_view name, Field::Kind kind) {
    ASSIGN_OR_RETURN(const int column, finder_.Find(name));
    fields_.push_back({column, kind});
    return absl::OkStatus();
  }

  absl::Status AddStates(absl::string_view suffix) {
    if (problem_.state().empty()) {
      return Error(table_,
                   "the problem's states have no names, so its data "
                   "must be a .npy array");
    }
    for (const std::string& name : problem_.state()) {
      RETURN_IF_ERROR(Add(absl::StrCat(name, suffix), Field::kMeasurement));
      const Column& column = table_.columns()[fields_.back().column];
      if (IndexOf(problem_.angle(), name) >= 0 &&
          (absl::StartsWithIgnoreCase(column.unit, "deg") ||
           column.unit == "\u00B0")) {
        return Error(table_, "the column \"", Printable(column.name),
                     "\" is in degrees, but an angle must be in radians; "
                     "convert it");
      }
    }
    return absl::OkStatus();
  }

 private:
  const schema::Problem& problem_;
  const Table& table_;
  ColumnFinder finder_;
  std::vector<Field>& fields_;
};

// Read as a log, a table of transitions would pair rows that have nothing to do
// with each other. So whatever looks like one must be one.
absl::StatusOr<bool> HasNextStates(const schema::Problem& problem,
                                   const Table& table, const FieldList& list) {
  const auto has = [&](const std::string& name) {
    return list.Has(name) && IndexOf(problem.state(), name) < 0 &&
           IndexOf(problem.input(), name) < 0;
  };
  for (const std::string& name : problem.state()) {
    if (has(name + kNextSuffix)) return true;
  }
  for (const std::string& name : problem.state()) {
    for (const std::string& other :
         {"next_" + name, "next" + name, name + "next", name + ".next",
          name + "-next", name + "'"}) {
      if (!has(other)) continue;
      return Error(table, "the column \"", Printable(other),
                   "\" looks like a next state; name it \"", Printable(name),
                   kNextSuffix, "\", or remove it if the table is a log");
    }
  }
  return false;
}

// A log must have every column that `keep` names. A transition table need not,
// but where it has one, the bound holds at both ends.
absl::Status AddKeep(const schema::Problem& problem, FieldList& list,
                     Recording& recording) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  for (const schema::Bound& bound : problem.log().keep().bound()) {
    std::vector<std::string> names = {bound.name()};
    if (!recording.is_log()) names.push_back(bound.name() + kNextSuffix);
    for (const std::string& name : names) {
      if (!recording.is_log() && !list.Has(name)) continue;
      recording.keep.push_back({list.size(),
                                bound.has_min() ? bound.min() : -kInfinity,
                                bound.has_max() ? bound.max() : kInfinity});
      RETURN_IF_ERROR(list.Add(
          name, name == problem.log().time() ? Field::kTime : Field::kNumber));
    }
  }
  return absl::OkStatus();
}

absl::Status FindNamedFields(const schema::Problem& problem,
                             Recording& recording) {
  FieldList list(problem, *recording.table, recording.fields);
  ASSIGN_OR_RETURN(const bool has_next,
                   HasNextStates(problem, *recording.table, list));
  // The time comes first, as the first field picks a ULog file's rows.
  if (!has_next && !problem.log().time().empty()) {
    recording.time = list.size();
    RETURN_IF_ERROR(list.Add(problem.log().time(), Field::kTime));
  }
  recording.state = list.size();
  RETURN_IF_ERROR(list.AddStates(""));
  for (const std::string& name : problem.input()) {
    RETURN_IF_ERROR(list.Add(name, Field::kNumber));
  }
  if (has_next) {
    recording.next = list.size();
    RETURN_IF_ERROR(list.AddStates(kNextSuffix));
  }
  RETURN_IF_ERROR(AddKeep(problem, list, recording));
  if (!has_next && list.Has(kEpisode)) {
    recording.episode = list.size();
    RETURN_IF_ERROR(list.Add(kEpisode, Field::kLabel));
  }
  return absl::OkStatus();
}

TableHints HintsFor(const schema::Problem& problem, int row_length) {
  return {{problem.state().begin(), problem.state().end()}, row_length};
}

}  // namespace

absl::StatusOr<std::unique_ptr<Table>> OpenStates(
    const schema::Problem& problem, const std::string& path,
    Reporter& reporter) {
  const int states = StateCount(problem);
  ASSIGN_OR_RETURN(std::unique_ptr<Table> table,
                   OpenTable(path, HintsFor(problem, states), reporter));
  std::vector<Field> fields;
  if (!table->columns().empty()) {
    RETURN_IF_ERROR(FieldList(problem, *table, fields).AddStates(""));
  } else if (table->width() == states) {
    fields = FirstColumns(states);
  } else {
    return Error(*table, "the array has ", table->width(),
                 " columns, but the model has ", states,
                 " states; save one row for each state vector");
  }
  RETURN_IF_ERROR(table->Select(fields));
  return table;
}

absl::StatusOr<Recording> OpenRecording(const schema::Problem& problem,
                                        const std::string& path,
                                        Reporter& reporter) {
  const int states = StateCount(problem);
  const int width = 2 * states + problem.input_size();
  Recording recording;
  ASSIGN_OR_RETURN(recording.table,
                   OpenTable(path, HintsFor(problem, width), reporter));
  if (!recording.table->columns().empty()) {
    RETURN_IF_ERROR(FindNamedFields(problem, recording));
  } else if (recording.table->width() == width) {
    recording.fields = FirstColumns(width);
    recording.state = 0;
    recording.next = width - states;
  } else {
    return Error(*recording.table, "the array has ", recording.table->width(),
                 " columns, but the problem needs ", width, ": ", states,
                 " states, ", problem.input_size(), " inputs and ", states,
                 " next states");
  }
  RETURN_IF_ERROR(recording.table->Select(recording.fields));
  return recording;
}

}  // namespace reachmon::trainer
