#pragma once

#include <memory>

#include "absl/strings/str_cat.h"
#include "tests/support/expect_has.h"
#include "tests/support/workspace.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/logs/read_dataset.h"

namespace reachmon::trainer {

inline constexpr char kTimed[] = "log { time: 't' step_seconds: 0.1 }";

class Notes : public Reporter {
 public:
  void Note(absl::string_view message) override {
    absl::StrAppend(&text, message);
  }
  std::string text;
};

class Datasets : public testing::Test {
 protected:
  // For a problem with the one state x. Gives the error's message, if any.
  std::string Load(absl::string_view options,
                   const std::vector<std::string>& files,
                   int64_t budget = kDatasetBudgetBytes) {
    const auto problem = ParseProblem(
        absl::StrCat("state: 'x' kind: STAY_SAFE horizon: 2 "
                     "safe { bound { name: 'x' min: -1 max: 1 } } ",
                     options),
        "problem");
    if (!problem.ok()) return problem.status().ToString();
    problem_ = *problem;
    std::vector<std::string> paths;
    paths.reserve(files.size());
    for (const std::string& text : files) {
      paths.push_back(
          workspace_.Write(absl::StrCat(paths.size(), ".csv"), text));
    }
    notes_ = std::make_unique<Notes>();
    auto data = ReadDataset(*problem, Files(paths), *notes_, budget);
    data_ = data.value_or(Dataset());
    return std::string(data.status().message());
  }

  // The transitions as "1>2 2>3", or the error's message.
  std::string Pairs(absl::string_view options,
                    const std::vector<std::string>& files) {
    std::string text = Load(options, files);
    for (Index row = 0; row < data_.size(); ++row) {
      absl::StrAppend(&text, row > 0 ? " " : "", data_.state(row, 0), ">",
                      data_.next(row, 0));
    }
    return text;
  }

  test::Workspace workspace_;
  std::unique_ptr<Notes> notes_;
  schema::Problem problem_;
  Dataset data_;
};

}  // namespace reachmon::trainer
