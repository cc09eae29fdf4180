#include "trainer/reference/systems/write_samples.h"

#include <algorithm>
#include <charconv>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/files/files.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

constexpr Index kNumbersPerWrite = 1 << 16;

// Writes `header`, then the bytes that `encode(first, count)` gives for
// consecutive pieces of the samples.
absl::Status Stream(const std::string& path, const std::string& header,
                    Index samples, Index numbers_per_sample,
                    absl::FunctionRef<std::string(Index, Index)> encode,
                    Reporter& reporter) {
  ASSIGN_OR_RETURN(OutputFile file, OutputFile::Create(path));
  RETURN_IF_ERROR(file.Write(header));
  const Index piece = std::max<Index>(1, kNumbersPerWrite / numbers_per_sample);
  const Index batch = piece * 2 * ThreadCount();
  for (Index first = 0; first < samples; first += batch) {
    const Index count = std::min(batch, samples - first);
    std::vector<std::string> pieces((count + piece - 1) / piece);
    ParallelRanges(count, piece, [&](Index begin, Index end) {
      pieces[begin / piece] = encode(first + begin, end - begin);
    });
    for (const std::string& bytes : pieces) RETURN_IF_ERROR(file.Write(bytes));
    reporter.Progress("simulating", static_cast<double>(first + count) /
                                        static_cast<double>(samples));
  }
  return file.Commit();
}

// Each cell is followed by a comma, and reads back as the same double.
void AppendCells(const Matrix& matrix, Index row, std::string& text) {
  for (const double value : matrix.row(row)) {
    char digits[32];
    text.append(digits, std::to_chars(digits, std::end(digits), value).ptr);
    text += ',';
  }
}

std::vector<std::string> StatesAndInputs(const schema::Problem& problem) {
  std::vector<std::string> names(problem.state().begin(),
                                 problem.state().end());
  names.insert(names.end(), problem.input().begin(), problem.input().end());
  return names;
}

// Version 1 of the format: the data begins at a multiple of 64 bytes.
std::string NpyHeader(size_t item_bytes, Index rows, Index columns) {
  constexpr int kTextBytes = 118;
  const std::string text = absl::StrFormat(
      "{'descr': '<f%d', 'fortran_order': False, 'shape': (%d, %d), }",
      item_bytes, rows, columns);
  return absl::StrFormat("\x93NUMPY%c%c%c%c%-*s\n", 1, 0, kTextBytes, 0,
                         kTextBytes - 1, text);
}

template <typename Scalar>
absl::Status WriteNpy(const System& system, Index count, uint64_t seed,
                      const std::string& path, Reporter& reporter) {
  const Index states = system.states.size();
  const Index columns = 2 * states + system.inputs.size();
  const auto encode = [&](Index first, Index rows) {
    const Dataset data = SampleTransitions(system, rows, seed, first);
    RowMatrix<Scalar> array(rows, columns);
    array.leftCols(states) = data.state.cast<Scalar>();
    array.middleCols(states, data.input.cols()) = data.input.cast<Scalar>();
    array.rightCols(states) = data.next.cast<Scalar>();
    return std::string(reinterpret_cast<const char*>(array.data()),
                       array.size() * sizeof(Scalar));
  };
  return Stream(path, NpyHeader(sizeof(Scalar), count, columns), count, columns,
                encode, reporter);
}

}  // namespace

absl::Status WriteTransitionsCsv(const System& system, Index count,
                                 uint64_t seed, const std::string& path,
                                 Reporter& reporter) {
  ASSIGN_OR_RETURN(const schema::Problem problem,
                   ParseProblem(system.problem, system.name));
  std::vector<std::string> names = StatesAndInputs(problem);
  for (const std::string& name : problem.state()) {
    names.push_back(name + "_next");
  }
  const auto encode = [&](Index first, Index rows) {
    const Dataset data = SampleTransitions(system, rows, seed, first);
    std::string text;
    for (Index row = 0; row < rows; ++row) {
      AppendCells(data.state, row, text);
      AppendCells(data.input, row, text);
      AppendCells(data.next, row, text);
      text.back() = '\n';
    }
    return text;
  };
  return Stream(path, absl::StrJoin(names, ",") + "\n", count,
                static_cast<Index>(names.size()), encode, reporter);
}

absl::Status WriteEpisodesCsv(const System& system, Index count, uint64_t seed,
                              const std::string& path, Reporter& reporter) {
  ASSIGN_OR_RETURN(const schema::Problem problem,
                   ParseProblem(system.problem, system.name));
  const std::vector<std::string> names = StatesAndInputs(problem);
  const int rows_each = static_cast<int>(problem.horizon()) + 1;
  const auto encode = [&](Index first, Index episodes) {
    const Dataset data =
        SampleEpisodes(system, episodes, rows_each, seed, nullptr, first);
    std::string text;
    for (Index row = 0; row < data.size(); ++row) {
      absl::StrAppend(&text, first + row / rows_each, ",");
      AppendCells(data.state, row, text);
      AppendCells(data.input, row, text);
      text.back() = '\n';
    }
    return text;
  };
  return Stream(path, absl::StrCat("episode,", absl::StrJoin(names, ","), "\n"),
                count, rows_each * static_cast<Index>(names.size()), encode,
                reporter);
}

absl::Status WriteTransitionsNpy(const System& system, Index count,
                                 uint64_t seed, const std::string& path,
                                 Reporter& reporter) {
  return system.states.size() > kMaxNamedStates
             ? WriteNpy<float>(system, count, seed, path, reporter)
             : WriteNpy<double>(system, count, seed, path, reporter);
}

}  // namespace reachmon::trainer
