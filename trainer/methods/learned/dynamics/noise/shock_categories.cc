#include "trainer/methods/learned/dynamics/noise/shock_categories.h"

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {

Categories ShockCategories(const MatrixF& shocks) {
  namespace noise = settings::noise;
  constexpr double kGaussianMedian = 0.6745;  // Of a deviation's size.
  constexpr double kRounding = 1e-3;
  const Index states = shocks.cols();
  const Index products =
      states <= noise::kMostCorrelated ? states * (states - 1) / 2 : 0;
  Categories categories =
      Categories::Zero(shocks.rows(), 1 + states + products);
  Index filled = 1;
  const auto add_bins = [&](const Vector& values) {
    for (const double share : noise::kBinEdges)
      categories.col(filled).array() +=
          (values.array() > Quantile(values, share)).cast<uint8_t>();
    ++filled;
  };
  for (Index j = 0; j < states; ++j) {
    const Vector values = shocks.col(j).cast<double>();
    add_bins(values);
    for (Index k = 0; k < j && products > 0; ++k)
      add_bins(values.cwiseProduct(shocks.col(k).cast<double>()));
    const Vector sizes = (values.array() - Quantile(values, 0.5)).abs();
    const double jump = std::max(
        kRounding, noise::kJump * Quantile(sizes, 0.5) / kGaussianMedian);
    categories.col(0) = (sizes.array() > jump).select(1, categories.col(0));
  }
  return categories;
}

}  // namespace reachmon::trainer
