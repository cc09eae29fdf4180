#include "trainer/core/dataset/dataset.h"

#include <cmath>

#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/problem/checks.h"
#include "trainer/core/problem/problem.h"

namespace reachmon::trainer {
namespace {

absl::Status CheckValues(
    absl::string_view what, const Matrix& values, Index rows, Index columns,
    const google::protobuf::RepeatedPtrField<std::string>& names) {
  if (values.cols() != columns || (columns > 0 && values.rows() != rows)) {
    return Invalid("the ", what, " are ", values.rows(), " x ", values.cols(),
                   ", but should be ", rows, " x ", columns,
                   ": a row for each transition, with the problem's columns");
  }
  if (values.allFinite()) return absl::OkStatus();
  Index at = 0;
  while (std::isfinite(values.data()[at])) ++at;
  const int column = static_cast<int>(at % columns);
  return Invalid(
      "row ", at / columns, " of the ", what, " is ", values.data()[at], " in ",
      names.empty() ? absl::StrCat("column ", column)
                    : absl::StrCat("\"", Printable(names[column]), "\""),
      "; leave that transition out");
}

absl::Status CheckEpisodes(const Dataset& data) {
  const size_t logged = data.episodes.empty() ? 0 : data.size();
  if (data.successor.size() != logged || data.time.size() != logged) {
    return Invalid(
        "with episodes each transition needs a successor and a time, and "
        "without them none does");
  }
  if (data.episodes.empty()) return absl::OkStatus();
  Index row = 0;
  for (; row < std::min(data.episodes[0].begin, data.size()); ++row) {
    if (data.successor[row] != -1) {
      return Invalid("row ", row, " is in no episode, yet has a successor");
    }
  }
  for (size_t e = 0; e < data.episodes.size(); ++e) {
    const Episode& episode = data.episodes[e];
    if (episode.begin != row || episode.end <= row ||
        episode.end > data.size()) {
      return Invalid(
          "episode ", e,
          " must hold rows of the data, from where the one before it ends");
    }
    if (episode.group < 0 || static_cast<size_t>(episode.group) > e) {
      return Invalid("the group of episode ", e,
                     " must be its own index or an earlier one");
    }
    for (; row < episode.end; ++row) {
      const Index successor = data.successor[row];
      if (successor != -1 && (successor <= row || successor >= episode.end)) {
        return Invalid("the successor of row ", row,
                       " is not a later row of its episode");
      }
    }
  }
  if (row == data.size()) return absl::OkStatus();
  return Invalid("the last episode must end with the data");
}

}  // namespace

std::vector<int32_t> Predecessors(const Dataset& data) {
  std::vector<int32_t> before(data.size(), -1);
  for (size_t row = 0; row < data.successor.size(); ++row) {
    if (data.successor[row] >= 0)
      before[data.successor[row]] = static_cast<int32_t>(row);
  }
  return before;
}

double TimeOfStep(const Dataset& data) {
  double total = 0;
  double steps = 0;
  for (size_t row = 0; row < data.successor.size(); ++row) {
    if (data.successor[row] < 0) continue;
    total += data.time[data.successor[row]] - data.time[row];
    ++steps;
  }
  return total / std::max(1.0, steps);
}

std::string NameRow(const Dataset& data, Index row) {
  if (data.source_rows.empty() || data.files.empty())
    return absl::StrCat("transition ", row);
  const int64_t source = data.source_rows[row];
  auto file = data.files.rbegin();
  while (file + 1 != data.files.rend() && file->rows_before > source) ++file;
  return absl::StrCat("data row ", source - file->rows_before + 1, " of ",
                      Printable(file->name));
}

absl::Status ValidateDataset(const schema::Problem& problem,
                             const Dataset& data) {
  const Index states = StateCount(problem);
  RETURN_IF_ERROR(
      CheckValues("states", data.state, data.size(), states, problem.state()));
  RETURN_IF_ERROR(CheckValues("next states", data.next, data.size(), states,
                              problem.state()));
  RETURN_IF_ERROR(CheckValues("inputs", data.input, data.size(),
                              problem.input_size(), problem.input()));
  if (!data.source_rows.empty() &&
      static_cast<Index>(data.source_rows.size()) != data.size()) {
    return Invalid("either each transition has a source row, or none does");
  }
  return CheckEpisodes(data);
}

}  // namespace reachmon::trainer
