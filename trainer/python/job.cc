#include "trainer/python/job.h"

#include <unistd.h>

#include <chrono>
#include <future>
#include <mutex>

namespace reachmon::trainer {
namespace {

// Holds a job's messages until the thread with the GIL takes them.
class Mailbox : public Reporter {
 public:
  void Note(absl::string_view message) override { Post("note", message); }

  void Deliver(const py::object& listener) {
    std::unique_lock lock(mutex_);
    const auto letters = std::exchange(letters_, {});
    const auto [stage, done] = std::exchange(progress_, {});
    lock.unlock();
    for (const auto& [method, text] : letters)
      listener.attr(method)(ToText(text));
    if (!stage.empty()) listener.attr("progress")(stage, done);
  }

 private:
  void ShowWarning(absl::string_view message) override {
    Post("warn", message);
  }
  void ShowProgress(absl::string_view stage, double done) override {
    const std::lock_guard lock(mutex_);
    progress_ = {std::string(stage), done};
  }
  void Post(const char* method, absl::string_view text) {
    const std::lock_guard lock(mutex_);
    letters_.emplace_back(method, text);
  }

  std::mutex mutex_;
  std::vector<std::pair<const char*, std::string>> letters_;
  std::pair<std::string, double> progress_;
};

// At exit, Python ends a daemon thread that asks for the GIL, by unwinding it.
// That would free Python's objects without the GIL, so the thread stays here.
void TakeGil(PyThreadState* thread) {
  try {
    PyEval_RestoreThread(thread);
  } catch (...) {
    while (true) pause();
  }
}

}  // namespace

py::str ToText(absl::string_view text) {
  return py::bytes(text.data(), text.size()).attr("decode")("utf-8", "replace");
}

void Raise(const absl::Status& status) {
  if (status.ok()) return;
  PyObject* type = PyExc_ValueError;
  if (absl::IsResourceExhausted(status)) type = PyExc_MemoryError;
  if (absl::IsUnavailable(status)) type = PyExc_OSError;
  PyErr_SetObject(type, ToText(status.message()).ptr());
  throw py::error_already_set();
}

void RunJob(const py::object& listener,
            absl::FunctionRef<absl::Status(Reporter&)> job) {
  constexpr std::chrono::milliseconds kPatience(50);
  Mailbox mailbox;
  std::future<absl::Status> result = std::async(std::launch::async, [&] {
    return RunCancellable(mailbox.cancelled(), [&] { return job(mailbox); });
  });
  const auto wait = [&] {
    PyThreadState* const thread = PyEval_SaveThread();
    const bool ready = result.wait_for(kPatience) == std::future_status::ready;
    TakeGil(thread);
    return ready;
  };
  try {
    for (bool done = false; !done;) {
      done = wait();
      mailbox.Deliver(listener);
      if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    }
  } catch (const std::exception&) {
    mailbox.Cancel();
    while (!wait()) continue;
    throw;
  }
  Raise(result.get());
}

}  // namespace reachmon::trainer
