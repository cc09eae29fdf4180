// Runs each kernel in the widest vectors that the processor has.
#include "../kernels.h"

#include "../../kernels/fold.h"
#include "../../kernels/host/single.h"

namespace reachmon::internal {

void Kernels::NearestEllipsoid(const Model* model, size_t first, size_t groups,
                               const float* z, uint32_t* nearest) {
  WithWidestVectors([&](auto width) {
    SingleKernels<width>::NearestEllipsoid(model, first, groups, z, nearest);
  });
}

void Kernels::SumFeatures(const Model* model, const float* z, size_t row,
                          float* sum) {
  WithWidestVectors([&](auto width) {
    SingleKernels<width>::SumFeatures(model, z, row, sum);
  });
}

void Kernels::SumFeaturesOfRows(const Model* model, const float* z,
                                absl::Span<Estimate> sums) {
  WithWidestVectors([&](auto width) {
    SingleKernels<width>::SumFeaturesOfRows(model, z, sums);
  });
}

void Kernels::SumRisks(const Model* model, const float* z, float* sums) {
  WithWidestVectors(
      [&](auto width) { SingleKernels<width>::SumRisks(model, z, sums); });
}

void Kernels::JoinRisks(const Model* model, const float* z, size_t left,
                        float* rank, float* margin) {
  WithWidestVectors([&](auto width) {
    SingleKernels<width>::JoinRisks(model, z, left, rank, margin);
  });
}

void Kernels::ScoreRisks(const Model* model, float* z) {
  WithWidestVectors(
      [&](auto width) { SingleKernels<width>::ScoreRisks(model, z); });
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
