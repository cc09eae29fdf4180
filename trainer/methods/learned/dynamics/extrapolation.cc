#include "trainer/methods/learned/dynamics/extrapolation.h"

#include <limits>
#include <numeric>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace outer = settings::extrapolation;

struct Slab {
  Index rows;
  double depth;
};

// The rows from the outermost in, and the slabs from the thinnest.
struct Edge {
  explicit Edge(const Vector& outwardness) : order(outwardness.size()) {
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](Index a, Index b) { return outwardness[a] > outwardness[b]; });
    const Index size = outwardness.size();
    if (size < 4 * outer::kLeastRows) return;
    // A few wild rows prove nothing of the space that they span.
    const double edge = outwardness[order[outer::kLeastRows / 4]];
    for (const double share : outer::kSlabShares) {
      const Index rows = std::max(outer::kLeastRows, static_cast<Index>(share * static_cast<double>(size)));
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
      : rows_(regressors.cols(), regressors.rows() + 1), terms_(regressors.rows()) {
    rows_ << regressors.transpose().cast<double>(), targets;
    sums_ = Gram(rows_);
    // From here on the target is the residual, with wild ones capped.
    auto residuals = rows_.col(terms_);
    residuals -= rows_.leftCols(terms_) * Solve(sums_);
    const double cap = settings::motion::kWildResidual * residuals.cwiseAbs().mean();
    residuals = residuals.cwiseMin(cap).cwiseMax(-cap);
    sums_ = Gram(rows_);
    variance_ = sums_(terms_, terms_) / static_cast<double>(rows_.rows());
    tolerance_ = outer::kNoiseShare * outer::kNoiseShare * variance_ + allowance * allowance;
    whole_ = Solve(sums_);
  }

  double Depth(const Edge& edge) const {
    Matrix outside = Matrix::Zero(terms_ + 1, terms_ + 1);
    Index taken = 0;
    double depth = 0;
    for (const Slab& slab : edge.slabs) {
      const std::vector<Index> more(edge.order.begin() + taken, edge.order.begin() + slab.rows);
      outside += Gram(Matrix(rows_(more, Eigen::all)));
      taken = slab.rows;
      const auto count = static_cast<double>(taken);
      const Vector shift = Solve(sums_ - outside) - whole_;
      const double drift = shift.dot(outside.topLeftCorner(terms_, terms_) * shift) / count;
      // A bend that no term caught shows as a bias, beyond three standard errors.
      const double bias = outside(0, terms_) / count;
      if (!(drift <= tolerance_) || bias * bias > tolerance_ + 9 * variance_ / count) break;
      depth = slab.depth;
    }
    return depth;
  }

 private:
  Vector Solve(const Matrix& sums) const {
    Matrix normal = sums.topLeftCorner(terms_, terms_);
    normal.diagonal().array() += 1e-9 * sums_.diagonal().head(terms_).array() + 1e-9;
    const std::optional<Cholesky> factor = Cholesky::Factor(normal);
    if (!factor) return Vector::Constant(terms_, std::numeric_limits<double>::quiet_NaN());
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

Vector TrustedDepths(const Motion& motion, const MotionSample& sample, const Vector& scales, const Matrix& outwardness) {
  std::vector<Edge> edges;
  for (const auto column : outwardness.colwise()) edges.emplace_back(column);
  const Index states = sample.changes.cols();
  Matrix depths(states, outwardness.cols());
  ParallelFor(states, [&](Index j) {
    const StateEquation& equation = motion.equations()[j];
    std::optional<Refit> refit;
    if (equation.unit() > 0) refit.emplace(motion.Regressors(static_cast<int>(j), sample.points), sample.changes.col(j).array() - equation.offset(), outer::kAllowance * scales[j]);
    for (Index b = 0; b < depths.cols(); ++b) {
      const Edge& edge = edges[b];
      depths(j, b) = edge.slabs.empty() ? 0 : refit ? refit->Depth(edge) : edge.slabs.back().depth;
    }
  });
  return depths.colwise().minCoeff();
}

}  // namespace reachmon::trainer
