#include "trainer/methods/kernel/cosine_sums.h"

#include <algorithm>
#include <vector>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/kernel/cosine_sums_isa.h"

namespace reachmon::trainer {
namespace {

// Up to kPanelWidth rows, as columns padded with zeros.
MatrixF AsColumns(const ConstViewF& rows) {
  MatrixF panel = MatrixF::Zero(rows.cols(), kPanelWidth);
  panel.leftCols(rows.rows()) = rows.transpose();
  return panel;
}

}  // namespace

MatrixF CosineTable(const ConstViewF& a, const ConstViewF& b) {
  const MatrixF rows = a;
  MatrixF table(a.rows(), b.rows());
  ParallelRanges(b.rows(), kPanelWidth, [&](Index begin, Index end) {
    const MatrixF panel = AsColumns(b.middleRows(begin, end - begin));
    const PhasePairs pairs = {a.cols(), panel.data(), rows.data(), a.rows()};
    const auto fill = REACHMON_KERNELS(kCosineSumKernels).fill_table;
    if (end - begin == kPanelWidth) {
      fill(pairs, table.data() + begin, table.cols());
    } else {
      MatrixF padded(a.rows(), kPanelWidth);
      fill(pairs, padded.data(), kPanelWidth);
      table.rightCols(end - begin) = padded.leftCols(end - begin);
    }
  });
  return table;
}

Vector CosineSums(const MatrixF& a, const MatrixF& b, const Vector& weights) {
  const VectorF rounded = weights.cast<float>();
  Vector sums(a.rows());
  ParallelRanges(a.rows(), kPanelWidth, [&](Index begin, Index end) {
    const MatrixF panel = AsColumns(a.middleRows(begin, end - begin));
    double padded[kPanelWidth] = {};
    REACHMON_KERNELS(kCosineSumKernels)
        .add_sums({a.cols(), panel.data(), b.data(), b.rows()}, rounded.data(),
                  padded, nullptr);
    std::copy_n(padded, end - begin, &sums[begin]);
  });
  return sums;
}

RoundTrip CosineRoundTrip(const MatrixF& a, const MatrixF& b,
                          const Vector& weights) {
  constexpr Index kMostRows = 8192;
  constexpr Index kPiece = 8 * kPanelWidth;
  RoundTrip trip;
  if (b.rows() > kMostRows) {
    trip.there = CosineSums(a, b, weights);
    trip.back = CosineSums(b, a, trip.there);
    return trip;
  }
  const CosineSumKernels& kernels = REACHMON_KERNELS(kCosineSumKernels);
  const VectorF rounded = weights.cast<float>();
  trip.there.resize(a.rows());
  MatrixF backs((a.rows() + kPiece - 1) / kPiece, b.rows());
  ParallelRanges(a.rows(), kPiece, [&](Index begin, Index end) {
    struct alignas(kMostLanes * sizeof(float)) Line {
      float values[kMostLanes];
    };
    thread_local std::vector<Line> scratch;
    scratch.resize(b.rows() * (kPanelWidth / kMostLanes + 1));
    auto* table = reinterpret_cast<float*>(scratch.data());
    auto parts = RowMatrix<float>::Map(table + b.rows() * kPanelWidth, b.rows(),
                                       kMostLanes);
    parts.setZero();
    for (Index first = begin; first < end; first += kPanelWidth) {
      const Index width = std::min(kPanelWidth, end - first);
      const MatrixF panel = AsColumns(a.middleRows(first, width));
      double sums[kPanelWidth] = {};
      kernels.add_sums({a.cols(), panel.data(), b.data(), b.rows()},
                       rounded.data(), sums, table);
      std::copy_n(sums, width, &trip.there[first]);
      float factors[kPanelWidth] = {};
      std::copy_n(sums, width, factors);
      kernels.add_parts(table, b.rows(), factors, parts.data());
    }
    backs.row(begin / kPiece) = parts.rowwise().sum();
  });
  trip.back = backs.cast<double>().colwise().sum();
  return trip;
}

}  // namespace reachmon::trainer
