#pragma once

#include <atomic>
#include <cstddef>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"

namespace reachmon::trainer {

// The default is every core that the process may use, which 0 restores. Not to
// be called while a ParallelFor runs.
void SetThreadCount(int threads);
int ThreadCount();
// For the child of a fork, which has only the thread that forked.
void ForgetThreads();

// Runs body(0), ..., body(count - 1) on all threads, in any order. A nested
// call runs on its caller's thread. Several jobs may call it at once.
//
// Results must not depend on the thread count. So split work into pieces of a
// fixed size, give each its own output and Rng stream, and sum them in order.
void ParallelFor(std::ptrdiff_t count,
                 absl::FunctionRef<void(std::ptrdiff_t)> body);

// Runs body(begin, end) over [0, count) in pieces of at most `piece`.
void ParallelRanges(
    std::ptrdiff_t count, std::ptrdiff_t piece,
    absl::FunctionRef<void(std::ptrdiff_t, std::ptrdiff_t)> body);

// Runs a job that `cancelled` can stop, and gives its status, or says that it
// was cancelled or ran out of memory. Each piece of a ParallelFor is a place to
// stop, so numerical code needs no checks of its own.
absl::Status RunCancellable(const std::atomic<bool>& cancelled,
                            absl::FunctionRef<absl::Status()> job);

// Unwinds to RunCancellable() if this thread's job was cancelled.
void StopIfCancelled();

}  // namespace reachmon::trainer
