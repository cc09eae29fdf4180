#pragma once

#include <memory>
#include <vector>

#include "trainer/python/job.h"

namespace reachmon::trainer {

// Memory that NumPy can take over, with no copy.
struct Block {
  template <typename T>
  explicit Block(std::vector<T> values) {
    const auto held = std::make_shared<std::vector<T>>(std::move(values));
    held->reserve(1);  // A buffer is never null.
    size = static_cast<py::ssize_t>(held->size() * sizeof(T));
    bytes = {held, held->data()};
  }

  std::shared_ptr<void> bytes;
  py::ssize_t size;
};

}  // namespace reachmon::trainer
