// Prints the least seconds that the C++ batch takes for a file of doubles.
//
//   time_batch MODEL STATES
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstring>

#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"

int main(int argc, char** argv) {
  namespace trainer = reachmon::trainer;
  constexpr int kRepeats = 5;
  if (argc != 3) return 2;
  const trainer::HostModel model = trainer::ReadModel(argv[1]).value();
  const std::string bytes = trainer::ReadFile(argv[2], SIZE_MAX).value();
  std::vector<double> states(bytes.size() / sizeof(double));
  std::memcpy(states.data(), bytes.data(), states.size() * sizeof(double));
  auto least = std::chrono::duration<double>::max();
  for (int i = 0; i < kRepeats; ++i) {
    const auto start = std::chrono::steady_clock::now();
    model.Evaluate(states);
    least = std::min<decltype(least)>(least,
                                      std::chrono::steady_clock::now() - start);
  }
  std::printf("%.6f\n", least.count());
}
