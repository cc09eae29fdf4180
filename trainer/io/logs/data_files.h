#pragma once

#include <string>
#include <utility>
#include <vector>

#include "trainer/core/dataset/data_source.h"
#include "trainer/io/logs/read_dataset.h"
#include "trainer/io/npy/npy_stream.h"

namespace reachmon::trainer {

// Files of transitions or logs, as Train() takes them.
class DataFiles : public DataSource {
 public:
  explicit DataFiles(std::vector<std::string> paths)
      : paths_(std::move(paths)) {}

  absl::StatusOr<Dataset> ReadAll(const schema::Problem& problem,
                                  Reporter& reporter) const override {
    return ReadDataset(problem, paths_, reporter);
  }
  absl::StatusOr<std::unique_ptr<RowStream>> Stream(
      Index states) const override {
    return StreamArrays(paths_, states);
  }

 private:
  std::vector<std::string> paths_;
};

}  // namespace reachmon::trainer
