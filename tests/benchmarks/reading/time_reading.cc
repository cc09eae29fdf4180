// Reads a data set, and prints its transitions and the seconds that it took.
#include <chrono>
#include <cstdio>

#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/logs/read_dataset.h"

namespace reachmon::trainer {
namespace {

absl::Status TimeReading(const std::string& problem_path,
                         const std::string& data_path) {
  ASSIGN_OR_RETURN(const schema::Problem problem, ReadProblem(problem_path));
  Reporter reporter;
  const auto start = std::chrono::steady_clock::now();
  ASSIGN_OR_RETURN(const Dataset data,
                   ReadDataset(problem, {data_path}, reporter));
  const std::chrono::duration<double> time =
      std::chrono::steady_clock::now() - start;
  std::printf("%td %.6f\n", data.size(), time.count());
  return absl::OkStatus();
}

}  // namespace
}  // namespace reachmon::trainer

int main(int argc, char** argv) {
  const absl::Status status =
      argc == 3
          ? reachmon::trainer::TimeReading(argv[1], argv[2])
          : absl::InvalidArgumentError("usage: time_reading PROBLEM DATA");
  if (status.ok()) return 0;
  std::fprintf(stderr, "%s\n", status.ToString().c_str());
  return 1;
}
