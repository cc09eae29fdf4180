#include "tests/support/random_systems.h"

#include "tests/support/system_parts.h"

namespace reachmon::test {
namespace {

// Of about unit size, at the state x.
struct KindOfNoise {
  const char* name;
  double (*draw)(In x, trainer::Rng& rng);
};

double Exponential(trainer::Rng& rng) { return -std::log(1 - rng.Uniform()); }

constexpr KindOfNoise kKindsOfNoise[] = {
    {"gaussian", [](In, trainer::Rng& rng) { return rng.Normal(); }},
    {"skewed", [](In, trainer::Rng& rng) { return Exponential(rng) - 1; }},
    {"heavy",
     [](In, trainer::Rng& rng) {
       return rng.Normal() / std::sqrt(Exponential(rng) + Exponential(rng));
     }},
    {"uneven",
     [](In x, trainer::Rng& rng) {
       return (0.4 + 1.5 * x[1] * x[1]) * rng.Normal();
     }},
    {"lopsided",
     [](In x, trainer::Rng& rng) {
       return std::copysign(1, x[0]) * (Exponential(rng) - 1);
     }},
    {"jumping", [](In x, trainer::Rng& rng) {
       const bool on_ledge = std::hypot(x[0] - 0.3, x[1] + 0.2) < 0.12;
       return rng.Normal() + (on_ledge && rng.Uniform() < 0.5 ? 15 : 0);
     }}};

}  // namespace

trainer::System RandomSystem(int number) {
  using trainer::Matrix;
  trainer::Rng rng(number);
  const KindOfNoise noise = kKindsOfNoise[number % std::size(kKindsOfNoise)];
  const int size = 2 + static_cast<int>(rng.Below(5));
  const auto random = [&]() -> Matrix {
    return Matrix::NullaryExpr(size, size, [&] { return rng.Normal(); }) /
           std::sqrt(size);
  };
  const Matrix spin = random();
  const Matrix identity = Matrix::Identity(size, size);
  const Matrix drift = identity + 0.15 * (spin - spin.transpose());
  const Matrix gain = identity + 0.5 * random();
  const double deviation = rng.Uniform(0.04, 0.09);
  std::string safe;
  for (int i = 0; i < size; ++i) safe += Bound(i, -1, 1);
  return {absl::StrCat(noise.name, "_", number),
          absl::StrCat(NumberedStates(size), "kind: STAY_SAFE horizon: ",
                       6 + rng.Below(15), " safe { ", safe, "}"),
          trainer::Box::Around(Repeat({1.1}, size)),
          {},
          2000 * size,
          [=](In x, In, trainer::Rng& shocks, Out y) {
            const auto state = trainer::Vector::Map(x.data(), size);
            for (int i = 0; i < size; ++i) {
              y[i] = drift.row(i).dot(state) -
                     0.15 * Clip(gain.row(i).dot(state), 0.5) +
                     0.05 * x[(i + 1) % size] * x[(i + 2) % size] +
                     deviation * noise.draw(x, shocks);
            }
          }};
}

}  // namespace reachmon::test
