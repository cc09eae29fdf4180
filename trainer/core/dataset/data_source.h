#pragma once

#include <memory>

#include "absl/status/statusor.h"
#include "absl/types/span.h"
#include "trainer/core/base/reporter.h"
#include "trainer/core/dataset/dataset.h"

namespace reachmon::trainer {

// Transitions that are too wide to hold at once. Any thread may read.
class RowStream {
 public:
  enum class Part { kState, kNext };

  virtual ~RowStream() = default;

  virtual Index rows() const = 0;
  // Whether floats hold the row without loss.
  virtual bool IsSinglePrecision(Index row) const = 0;
  // `into` has the size of a state.
  virtual absl::Status Read(Index row, Part part,
                            absl::Span<float> into) const = 0;
  virtual absl::Status Read(Index row, Part part,
                            absl::Span<double> into) const = 0;
};

// Transitions that are still to be read, in whichever way the method needs.
class DataSource {
 public:
  virtual ~DataSource() = default;

  virtual absl::StatusOr<Dataset> ReadAll(const schema::Problem& problem,
                                          Reporter& reporter) const = 0;
  virtual absl::StatusOr<std::unique_ptr<RowStream>> Stream(
      Index states) const = 0;
};

}  // namespace reachmon::trainer
