#include "long_call.hpp"

#include <chrono>
#include <exception>
#include <future>

namespace tabopt::python {

void LongCall::report(const Progress& progress) {
  const std::lock_guard lock(mutex_);
  progress_ = progress;
}

void LongCall::poll() {
  const Progress now = [this] {
    const std::lock_guard lock(mutex_);
    return progress_;
  }();
  if (!stopped_ && !nb::cast<bool>(watcher_(now.done, now.total, now.best))) stopped_ = true;
}

void LongCall::supervise(const std::function<void()>& work) {
  std::future<void> result = std::async(std::launch::async, work);
  std::exception_ptr raised;
  for (bool running = true; running;) {
    running = unlocked([&] { return result.wait_for(std::chrono::milliseconds(100)); }) !=
              std::future_status::ready;
    try {
      // Also after the last wait, or a late Ctrl-C would be raised in place of the result.
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      if (running) poll();
    } catch (const nb::python_error& error) {
      stopped_ = true;
      if (!error.matches(PyExc_KeyboardInterrupt) && !raised) raised = std::current_exception();
    }
  }
  if (raised) std::rethrow_exception(raised);
  result.get();
}

}  // namespace tabopt::python
