#include "trainer/methods/kernel/recursion.h"

#include <algorithm>
#include <utility>

#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"

namespace reachmon::trainer {
namespace {

constexpr Index kPiece = 1024;
constexpr Index kMostKnownSizes = Index{1} << 24;

}  // namespace

StateBatch StateBatch::Subset(const std::vector<Index>& rows) const {
  StateBatch subset = *this;
  subset.size = static_cast<Index>(rows.size());
  subset.indicator = [rows, whole = indicator](Index row, int steps_left) {
    return whole(rows[row], steps_left);
  };
  subset.point = [rows, whole = point](Index row, int steps_left, int choice,
                                       double* out) {
    whole(rows[row], steps_left, choice, out);
  };
  return subset;
}

StateBatch PlainBatch(const Matrix& points,
                      std::function<Indicator(Index, int)> indicator) {
  StateBatch batch;
  batch.size = points.rows();
  batch.point_size = points.cols();
  batch.indicator = std::move(indicator);
  batch.point = [&points](Index row, int /*steps_left*/, int /*choice*/,
                          double* point) {
    std::copy_n(points.row(row).data(), points.cols(), point);
  };
  return batch;
}

Vector ClampedRatio(const Vector& estimates, const Vector& sizes) {
  return estimates.binaryExpr(sizes, [](double estimate, double size) {
    return size > 0 && estimate > 0 ? std::min(1.0, estimate / size) : 0.0;
  });
}

absl::StatusOr<Vector> ValueFunction::WeightSizes(
    const std::vector<Index>& rows, const Matrix& points, int choice) {
  if (!normalize_) return Vector(Vector::Ones(points.rows()));
  if (batch_.changes_with_step ||
      batch_.size * batch_.choices > kMostKnownSizes) {
    return embedding_.WeightSizes(points);
  }
  known_sizes_.resize(batch_.choices, Vector::Constant(batch_.size, -1));
  Vector& known = known_sizes_[choice];
  if ((known(rows).array() < 0).any()) {
    ASSIGN_OR_RETURN(known(rows), embedding_.WeightSizes(points));
  }
  return Vector(known(rows));
}

absl::StatusOr<Vector> ValueFunction::At(int steps_left,
                                         const Vector& coefficients) {
  std::vector<Indicator> indicators(batch_.size);
  ParallelRanges(batch_.size, kPiece, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      indicators[i] = batch_.indicator(i, steps_left);
    }
  });
  Vector values(batch_.size);
  std::vector<Index> open;
  for (Index i = 0; i < batch_.size; ++i) {
    values[i] = indicators[i] == Indicator::kSuccess ? 1 : 0;
    if (indicators[i] == Indicator::kOpen) open.push_back(i);
  }
  if (open.empty()) return values;

  Matrix points(open.size(), batch_.point_size);
  for (int choice = 0; choice < batch_.choices; ++choice) {
    ParallelRanges(points.rows(), kPiece, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        batch_.point(open[i], steps_left, choice, points.row(i).data());
      }
    });
    ASSIGN_OR_RETURN(const Vector sizes, WeightSizes(open, points, choice));
    values(open) = values(open).cwiseMax(
        ClampedRatio(embedding_.Evaluate(points, coefficients), sizes));
  }
  return values;
}

absl::StatusOr<std::vector<Vector>> RunRecursion(Embedding& embedding,
                                                 const EmbeddedSample& sample,
                                                 double ridge, bool normalize,
                                                 Reporter& reporter) {
  RETURN_IF_ERROR(embedding.SetRidge(ridge, sample.horizon + 1));
  ValueFunction next_values(embedding, normalize, sample.next);
  std::vector<Vector> rows;
  Vector row;
  for (int steps = 0; steps < sample.horizon; ++steps) {
    reporter.Progress("recursion", static_cast<double>(steps) / sample.horizon);
    ASSIGN_OR_RETURN(const Vector values, next_values.At(steps, row));
    ASSIGN_OR_RETURN(row, embedding.Fit(values));
    rows.push_back(row);
  }
  reporter.Progress("recursion", 1);
  return rows;
}

}  // namespace reachmon::trainer
