#include "trainer/reference/reproduce/meter.h"

#include <malloc.h>

#include <fstream>
#include <string>

namespace reachmon::trainer {

Meter::Meter() {
  malloc_trim(0);
  // See proc(5).
  std::ofstream("/proc/self/clear_refs") << "5";
  start_ = std::chrono::steady_clock::now();
}

Cost Meter::Read() const {
  const std::chrono::duration<double> elapsed =
      std::chrono::steady_clock::now() - start_;
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  double kibibytes = 0;
  status >> kibibytes;
  return {elapsed.count(), kibibytes / 1024};
}

}  // namespace reachmon::trainer
