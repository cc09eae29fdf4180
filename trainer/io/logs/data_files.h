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
  explicit DataFiles(TableSources sources) : sources_(std::move(sources)) {}

  absl::StatusOr<Dataset> ReadAll(const schema::Problem& problem,
                                  Reporter& reporter) const override {
    return ReadDataset(problem, sources_, reporter);
  }
  absl::StatusOr<std::unique_ptr<RowStream>> Stream(
      Index states) const override {
    std::vector<std::string> paths;
    for (const TableSource& source : sources_) paths.push_back(source.path);
    return StreamArrays(paths, states);
  }

 private:
  TableSources sources_;
};

}  // namespace reachmon::trainer
