#pragma once

#include <pybind11/pybind11.h>

#include <type_traits>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "trainer/core/base/reporter.h"

namespace reachmon::trainer {

namespace py = pybind11;

// Bytes that are not UTF-8, as a damaged file gives, are replaced.
py::str ToText(absl::string_view text);

// Throws the Python exception that stands for a failure.
void Raise(const absl::Status& status);

// Runs `job` on a thread of its own, without the GIL. This thread passes its
// messages on to `listener`, and stops it on Ctrl-C or if the listener throws.
void RunJob(const py::object& listener,
            absl::FunctionRef<absl::Status(Reporter&)> job);

// The same for a job that gives a StatusOr.
template <typename Job>
auto ResultOf(const py::object& listener, const Job& job) {
  std::invoke_result_t<Job, Reporter&> result;
  RunJob(listener, [&](Reporter& reporter) {
    result = job(reporter);
    return result.status();
  });
  return *std::move(result);
}

}  // namespace reachmon::trainer
