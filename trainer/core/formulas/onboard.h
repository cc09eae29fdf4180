#pragma once

#include <optional>
#include <string>
#include <vector>

#include "schema/model.pb.h"
#include "trainer/core/formulas/derived_columns.h"

namespace reachmon::trainer {

// How a vehicle gets a model's state, and any input, from raw signals.
struct OnboardFormulas {
  // Nothing if none of those is derived, or if a formula is faulty.
  static std::optional<OnboardFormulas> Of(const schema::Model& model);
  // The same in every case, with the columns `more` as further states.
  static OnboardFormulas For(const schema::Model& model,
                             const DerivedColumns& columns,
                             const std::vector<std::string>& more);

  // The doubles of a deriver's memory: so many, and so many more for each
  // sample in a step. The library's also holds the program.
  struct Memory {
    size_t fixed;
    size_t for_each_sample;
  };
  Memory MemoryFor(bool library) const;

  // In the order in which the states and then the inputs first use them.
  // Firmware relies on that order.
  std::vector<std::string> signals;
  size_t measured;  // How many of them the problem's states use.
  schema::Formulas code;
};

}  // namespace reachmon::trainer
