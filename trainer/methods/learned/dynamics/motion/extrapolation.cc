#include "trainer/methods/learned/dynamics/motion/extrapolation.h"

#include <numeric>

#include "trainer/core/base/nan.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace extrapolation = settings::extrapolation;

struct Slab {
  Index rows;
  double depth;
};

// The rows from the outermost in, and the slabs from the thinnest.
struct Edge {
  explicit Edge(const Vector& outwardness) : order(outwardness.size()) {
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) {
      return outwardness[a] > outwardness[b];
    });
    const Index size = outwardness.size();
    if (size < 4 * extrapolation::kLeastRows) return;
    // A few wild rows prove nothing of the space that they span.
    const double edge = outwardness[order[extrapolation::kLeastRows / 4]];
    for (const double share : extrapolation::kSlabShares) {
      const Index rows =
          std::max(extrapolation::kLeastRows,
                   static_cast<Index>(share * static_cast<double>(size)));
      slabs.push_back({rows, edge - outwardness[order[rows]]});
    }
  }

  std::vector<Index> order;
  std::vector<Slab> slabs;
};

// One state's centre as a least-squares problem.
class Refit {
 public:
  // `allowance` is an error too small to matter, however small the noise.
  Refit(const MatrixF& regressors, const Vector& targets, double allowance)
      : rows_(regressors.cols(), regressors.rows() + 1),
        terms_(regressors.rows()) {
    rows_ << regressors.transpose().cast<double>(), targets;
    sums_ = Gram(rows_);
    // From here on the target is the residual, with wild ones capped.
    auto residuals = rows_.col(terms_);
    residuals -= rows_.leftCols(terms_) * Solve(sums_);
    const double cap =
        settings::motion::kWildResidual * residuals.cwiseAbs().mean();
    residuals = residuals.cwiseMin(cap).cwiseMax(-cap);
    sums_ = Gram(rows_);
    variance_ = sums_(terms_, terms_) / static_cast<double>(rows_.rows());
    tolerance_ =
        extrapolation::kNoiseShare * extrapolation::kNoiseShare * variance_ +
        allowance * allowance;
    whole_ = Solve(sums_);
  }

  // For each of two opposite edges. Both slabs are held out at once, or a
  // symmetric curve would be learned from the other side.
  Eigen::RowVector2d Depths(const Edge& edge, const Edge& opposite) const {
    const Edge* const edges[] = {&edge, &opposite};
    std::vector<Matrix> outside(2, Matrix::Zero(terms_ + 1, terms_ + 1));
    Eigen::RowVector2d depths(0, 0);
    bool holds[] = {true, true};
    Index taken = 0;
    for (size_t s = 0; s < edge.slabs.size() && (holds[0] || holds[1]); ++s) {
      const Index rows = edge.slabs[s].rows;
      for (int side = 0; side < 2; ++side) {
        const auto order = edges[side]->order.begin();
        outside[side] += Gram(Matrix(rows_(
            std::vector<Index>(order + taken, order + rows), Eigen::all)));
      }
      taken = rows;
      const auto count = static_cast<double>(rows);
      const Vector shift = Solve(sums_ - outside[0] - outside[1]) - whole_;
      for (int side = 0; side < 2; ++side) {
        const double drift =
            shift.dot(outside[side].topLeftCorner(terms_, terms_) * shift) /
            count;
        // A bend that no term caught shows as a bias, beyond three standard
        // errors.
        const double bias = outside[side](0, terms_) / count;
        holds[side] = holds[side] && drift <= tolerance_ &&
                      bias * bias <= tolerance_ + 9 * variance_ / count;
        if (holds[side]) depths[side] = edges[side]->slabs[s].depth;
      }
    }
    return depths;
  }

 private:
  Vector Solve(const Matrix& sums) const {
    Matrix normal = sums.topLeftCorner(terms_, terms_);
    normal.diagonal().array() +=
        1e-9 * sums_.diagonal().head(terms_).array() + 1e-9;
    const std::optional<Cholesky> factor = Cholesky::Factor(normal);
    if (!factor) return Vector::Constant(terms_, kNan);
    return factor->Solve(sums.col(terms_).head(terms_));
  }

  Matrix rows_;
  Index terms_;
  Matrix sums_;
  Vector whole_;
  double variance_ = 0;
  double tolerance_ = 0;
};

}  // namespace

Matrix TrustedDepths(const Motion& motion, const MotionSample& sample,
                     const Vector& scales, const Matrix& axes) {
  std::vector<Edge> edges;
  Matrix depths = Matrix::Zero(axes.cols(), 2);
  for (Index i = 0; i < depths.size(); ++i) {
    const Edge& edge =
        edges.emplace_back((i % 2 == 0 ? -1 : 1) * axes.col(i / 2));
    if (!edge.slabs.empty()) depths.data()[i] = edge.slabs.back().depth;
  }
  std::vector<Matrix> by_state(sample.changes.cols(), depths);
  ParallelFor(sample.changes.cols(), [&](Index j) {
    const StateEquation& equation = motion.equations()[j];
    if (equation.unit() == 0) return;
    const Refit refit(motion.Regressors(static_cast<int>(j), sample.points),
                      sample.changes.col(j).array() - equation.offset(),
                      extrapolation::kAllowance * scales[j]);
    for (Index a = 0; a < axes.cols(); ++a)
      by_state[j].row(a) = refit.Depths(edges[2 * a], edges[2 * a + 1]);
  });
  for (const Matrix& own : by_state) depths = depths.cwiseMin(own);
  return depths;
}

}  // namespace reachmon::trainer
