#include "gmock/gmock.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/random.h"
#include "trainer/core/numerics/cosine.h"
#include "trainer/core/numerics/minimize.h"

namespace reachmon::trainer {
namespace {

Matrix Uniform(Index rows, Index columns, Rng& rng) {
  return Matrix::NullaryExpr(rows, columns, [&] { return rng.Uniform(-1, 1); });
}

std::vector<const CosineKernels*> RunnableKernels() {
  std::vector<const CosineKernels*> kernels = {&baseline::kCosineKernels};
#ifdef __x86_64__
  if (BestIsa() >= Isa::kAvx2) kernels.push_back(&avx2::kCosineKernels);
  if (BestIsa() >= Isa::kAvx512) kernels.push_back(&avx512::kCosineKernels);
#endif
  return kernels;
}

TEST(CosineKernels, EveryVectorWidthGivesTheSumsAndGradientOfTheFormula) {
  constexpr int kRows = 75;
  constexpr int kSize = 3;
  constexpr int kWaves = 37;
  constexpr int kHeads = 5;
  Rng rng(1);
  const Matrix radians = 4 * Uniform(kSize + 1, kWaves, rng);
  const Matrix coefficients = Uniform(kHeads, kWaves, rng);
  const MatrixF points = Uniform(kRows, kSize, rng).cast<float>();
  const MatrixF labels = Uniform(kRows, kHeads, rng).cwiseAbs().cast<float>();
  const MatrixF weights = Uniform(kRows, kHeads, rng).cwiseAbs().cast<float>();

  Matrix extended(kRows, kSize + 1);
  extended << points.cast<double>(), Vector::Ones(kRows);
  const Matrix phases = extended.lazyProduct(radians);
  const Matrix cosines = phases.array().cos();
  const Matrix sums = cosines.lazyProduct(coefficients.transpose());
  const Matrix errors =
      weights.cast<double>().array() *
      (1 / (1 + (-sums.array()).exp()) - labels.cast<double>().array());
  const Matrix slopes = -2 * kPi * errors.lazyProduct(coefficients).array() *
                        phases.array().sin();

  const CosineSum sum(radians, coefficients);
  std::vector<float> scratch(kCosineBlock *
                             (2 * sum.frequencies.cols() + kHeads));
  for (const CosineKernels* kernels : RunnableKernels()) {
    MatrixF computed(kRows, kHeads);
    kernels->evaluate(sum.Layer(0, kHeads), points.data(), kRows,
                      computed.data(), scratch.data());
    EXPECT_TRUE(computed.cast<double>().isApprox(sums, 1e-5));

    CosineSum gradient(0 * radians, 0 * coefficients);
    kernels->add_gradient(
        sum.Layer(0, kHeads), points.data(), kRows, labels.data(),
        weights.data(),
        {gradient.frequencies.data(), gradient.coefficients.data(),
         gradient.intercepts.data()},
        scratch.data());
    EXPECT_TRUE(gradient.coefficients.leftCols(kWaves).cast<double>().isApprox(
        errors.transpose().lazyProduct(cosines), 1e-4));
    EXPECT_TRUE(gradient.frequencies.leftCols(kWaves).cast<double>().isApprox(
        extended.transpose().lazyProduct(slopes), 1e-4));
    EXPECT_TRUE(gradient.intercepts.cast<double>().isApprox(
        errors.colwise().sum().transpose(), 1e-4));
  }
}

TEST(Minimize, FindsTheFloorOfRosenbrocksValley) {
  Vector x{{-1.2, 1.0}};
  Minimize(
      [](const Eigen::Ref<const Vector>& at, Eigen::Ref<Vector> gradient) {
        const double bend = at[1] - at[0] * at[0];
        gradient << -400 * bend * at[0] - 2 * (1 - at[0]), 200 * bend;
        return 100 * bend * bend + (1 - at[0]) * (1 - at[0]);
      },
      {}, x);
  EXPECT_TRUE(x.isApprox(Vector::Ones(2), 1e-6));
}

#ifdef __x86_64__
TEST(InstructionSets, WideObjectsShareNoSymbolWithOtherCode) {
  const test::Outcome shared = test::Workspace().Shell(R"sh(
      cd "$(dirname "$(command -v reachmon)")/../trainer/CMakeFiles" || exit
      for isa in avx2 avx512; do
        symbols=$(find reachmon_*_$isa.dir -name '*.o' -exec nm -Cg --defined-only {} +) || exit
        grep -q "$isa::kCosineKernels" <<<"$symbols" || exit
        grep -E ' [TW] ' <<<"$symbols" | grep -v "$isa"
      done
      true)sh");
  EXPECT_EQ(shared.exit_code, 0) << shared.err;
  EXPECT_EQ(shared.out, "");
}
#endif

}  // namespace
}  // namespace reachmon::trainer
