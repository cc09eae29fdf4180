#include "trainer/core/base/parallel.h"

#include <sched.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/cleanup/cleanup.h"

namespace reachmon::trainer {
namespace {

thread_local bool inside_loop = false;
// Of the job that this thread works for, if it can be cancelled.
thread_local const std::atomic<bool>* job_cancelled = nullptr;

struct Cancellation : std::exception {};

int AvailableCores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return std::max(1, CPU_COUNT(&cores));
}

// An optimiser starts thousands of loops of about 100 us, and waking a thread
// takes a good part of that. So a waiting thread polls before it sleeps.
template <typename Condition>
bool PollBriefly(Condition done) {
  constexpr int kPolls = 400;
  for (int i = 0; i < kPolls; ++i) {
    if (done()) return true;
    std::this_thread::yield();
  }
  return false;
}

struct Loop {
  Loop(std::ptrdiff_t pieces, absl::FunctionRef<void(std::ptrdiff_t)> work)
      : count(pieces), body(work) {}

  const std::ptrdiff_t count;
  const absl::FunctionRef<void(std::ptrdiff_t)> body;
  const std::atomic<bool>* const cancelled = job_cancelled;
  std::atomic<std::ptrdiff_t> next{0};
  std::atomic<std::ptrdiff_t> finished{0};
  std::exception_ptr failure;
};

// The caller works too, and waits for pieces rather than for threads, so a
// worker that the system leaves waiting delays nobody.
class Pool {
 public:
  explicit Pool(int threads) {
    for (int i = 1; i < threads; ++i)
      workers_.emplace_back([this] { Serve(); });
  }

  ~Pool() {
    Publish(nullptr);
    for (std::thread& worker : workers_) worker.join();
  }

  int size() const { return static_cast<int>(workers_.size()) + 1; }

  void Run(const std::shared_ptr<Loop>& loop) {
    Publish(loop);
    Work(*loop);
    const auto done = [&] { return loop->finished == loop->count; };
    if (!PollBriefly(done)) {
      std::unique_lock lock(mutex_);
      loop_done_.wait(lock, done);
    }
    if (loop->failure) std::rethrow_exception(loop->failure);
  }

 private:
  // A null loop stops the workers.
  void Publish(const std::shared_ptr<Loop>& loop) {
    {
      const std::lock_guard lock(mutex_);
      loop_ = loop;
      ++generation_;
    }
    loop_ready_.notify_all();
  }

  void Serve() {
    for (uint64_t seen = 0;;) {
      const auto ready = [&] { return generation_ != seen; };
      PollBriefly(ready);
      std::unique_lock lock(mutex_);
      loop_ready_.wait(lock, ready);
      seen = generation_;
      const std::shared_ptr<Loop> loop = loop_;
      lock.unlock();
      if (loop == nullptr) return;
      Work(*loop);
    }
  }

  void Work(Loop& loop) {
    inside_loop = true;
    job_cancelled = loop.cancelled;
    for (std::ptrdiff_t i = loop.next++; i < loop.count; i = loop.next++) {
      try {
        StopIfCancelled();
        loop.body(i);
      } catch (...) {  // Such as std::bad_alloc, which the caller reports.
        const std::lock_guard lock(mutex_);
        loop.failure = std::current_exception();
      }
      if (++loop.finished == loop.count) {
        const std::lock_guard lock(mutex_);
        loop_done_.notify_all();
      }
    }
    inside_loop = false;
  }

  std::mutex mutex_;
  std::condition_variable loop_ready_;
  std::condition_variable loop_done_;
  std::shared_ptr<Loop> loop_;
  std::atomic<uint64_t> generation_{0};
  std::vector<std::thread> workers_;
};

std::unique_ptr<Pool>& SharedPool() {
  static auto* const pool =
      new std::unique_ptr<Pool>(std::make_unique<Pool>(AvailableCores()));
  return *pool;
}

}  // namespace

void SetThreadCount(int threads) {
  SharedPool() =
      std::make_unique<Pool>(threads > 0 ? threads : AvailableCores());
}

void ForgetThreads() {
  // To destroy the old pool would wait for its threads.
  [[maybe_unused]] const Pool* const abandoned = SharedPool().release();
  SetThreadCount(1);
}

int ThreadCount() { return SharedPool()->size(); }

void ParallelFor(std::ptrdiff_t count,
                 absl::FunctionRef<void(std::ptrdiff_t)> body) {
  if (inside_loop || count <= 1 || ThreadCount() == 1) {
    for (std::ptrdiff_t i = 0; i < count; ++i) {
      StopIfCancelled();
      body(i);
    }
    return;
  }
  SharedPool()->Run(std::make_shared<Loop>(count, body));
}

absl::Status RunCancellable(const std::atomic<bool>& cancelled,
                            absl::FunctionRef<absl::Status()> job) {
  const absl::Cleanup restore = [outer = job_cancelled] {
    job_cancelled = outer;
  };
  job_cancelled = &cancelled;
  try {
    StopIfCancelled();
    return job();
  } catch (const Cancellation&) {
    return absl::CancelledError("cancelled");
  } catch (const std::bad_alloc&) {
    return absl::ResourceExhaustedError(
        "out of memory; use less data or fewer features");
  }
}

void StopIfCancelled() {
  if (job_cancelled != nullptr && *job_cancelled) throw Cancellation();
}

void ParallelRanges(
    std::ptrdiff_t count, std::ptrdiff_t piece,
    absl::FunctionRef<void(std::ptrdiff_t, std::ptrdiff_t)> body) {
  ParallelFor((count + piece - 1) / piece, [&](std::ptrdiff_t i) {
    body(i * piece, std::min(count, (i + 1) * piece));
  });
}

}  // namespace reachmon::trainer
