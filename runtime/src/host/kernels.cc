// Runs each kernel in the widest vectors that the processor has.
#include "../kernels.h"

#include "../fold.h"
#include "dispatch.h"
#include "reachmon/internal/projection.h"
#include "single.h"

namespace reachmon::internal {

std::array<uint32_t, 1> Kernels::NearestComponent(const Model& model,
                                                  const float* z,
                                                  uint32_t offset,
                                                  uint32_t groups) {
  return WithWidestVectors([&](auto width) {
    return SingleKernels<width>::NearestComponent(model, z, offset, groups);
  });
}

std::array<float, 1> Kernels::SumFeatures(const Model& model, const float* z,
                                          const float* coefficients) {
  return WithWidestVectors([&](auto width) {
    return SingleKernels<width>::SumFeatures(model, z, coefficients);
  });
}

void Kernels::SumRisks(const Model& model, const float* z, float* sums) {
  WithWidestVectors(
      [&](auto width) { SingleKernels<width>::SumRisks(model, z, sums); });
}

void Kernels::JoinRisks(const Model& model, const float* z, uint32_t steps_left,
                        Values<1>& values) {
  WithWidestVectors([&](auto width) {
    SingleKernels<width>::JoinRisks(model, z, steps_left, values);
  });
}

void Kernels::SumFeaturesOfRows(const Model& model, const float* z,
                                absl::Span<Estimate> sums) {
  WithWidestVectors([&](auto width) {
    SingleKernels<width>::SumFeaturesOfRows(model, z, sums);
  });
}

template <typename Scalar>
void Project(const Scalar* state, const float* origin, size_t size,
             uint64_t seed, uint32_t coordinates, float* z) {
  WithWidestVectors(
      [=](auto /*width*/) { Fold(state, origin, size, seed, coordinates, z); });
}

template void Project(const float*, const float*, size_t, uint64_t, uint32_t,
                      float*);
template void Project(const double*, const float*, size_t, uint64_t, uint32_t,
                      float*);

}  // namespace reachmon::internal
