#include "trainer/methods/kernel/waves.h"

#include <boost/random/sobol.hpp>
#include <cmath>
#include <vector>

#include "trainer/core/base/random.h"

namespace reachmon::trainer {

MatrixF DrawWaves(Index size, double sigma, Index count, uint64_t seed) {
  const Index pairs = (size + 1) / 2;
  std::vector<uint64_t> shifts(1 + 2 * pairs);
  Rng rng(seed);
  for (uint64_t& shift : shifts) shift = rng();
  boost::random::sobol sequence(shifts.size());

  MatrixF waves(count, size + 1);
  for (auto wave : waves.rowwise()) {
    auto shift = shifts.begin();
    // In [0, 1).
    const auto uniform = [&] {
      return static_cast<double>((sequence() ^ *shift++) >> 11) * 0x1p-53;
    };
    wave[size] = static_cast<float>(uniform());
    for (Index i = 0; i < size; i += 2) {  // Box and Muller's transform.
      const double radius =
          std::sqrt(-2 * std::log(1 - uniform())) / (2 * kPi * sigma);
      const double angle = 2 * kPi * uniform();
      wave[i] = static_cast<float>(radius * std::cos(angle));
      if (i + 1 < size)
        wave[i + 1] = static_cast<float>(radius * std::sin(angle));
    }
  }
  return waves;
}

}  // namespace reachmon::trainer
