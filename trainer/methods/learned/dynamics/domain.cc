#include "trainer/methods/learned/dynamics/domain.h"

#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/support/holes.h"
#include "trainer/core/support/support.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/learned/dynamics/motion/extrapolation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

constexpr Index kSampleRows = 50'000;

// A box with its one ellipsoid far outside it holds nothing.
void MakeEmpty(schema::Support& support) {
  support.mutable_components()->DeleteSubrange(1,
                                               support.components_size() - 1);
  schema::Support::Component& component = *support.mutable_components(0);
  const float width = support.upper(0) - support.lower(0);
  for (float& entry : *component.mutable_factor()) entry = 0;
  component.set_factor(0, 1 / width);
  component.set_center(0, support.upper(0) + 3 * width);
}

}  // namespace

Domain::Domain(const Coordinates& coordinates, int point_size,
               const Policy& policy, const Dataset& data,
               const TransitionModel& dynamics)
    : state_size_(coordinates.state_size()) {
  Rng rng(0);
  sample_ = SampleIndices(data.size(), kSampleRows, rng);
  const Matrix z = EncodeRows(coordinates, data, sample_);
  const std::vector<int> groups = Select(dynamics.groups(), sample_);

  Matrix seen(2 * z.rows(), state_size_);
  seen << z.leftCols(state_size_),
      coordinates.Encode(data.next(sample_, Eigen::all));
  std::vector<int> twice = groups;
  twice.insert(twice.end(), groups.begin(), groups.end());
  states_ = BlockRegion(FitSupport(seen, twice), dynamics.standard());
  if (ablation::Uses("paths past the edge")) ExtendStates(data, dynamics);
  if (policy.uses_inputs()) FitInputs(z, groups, dynamics.standard());

  support_ = FitSupport(z.leftCols(point_size), groups);
  if (policy.is_fixed()) FitUnderPolicy(coordinates, policy, data, dynamics);
  AddHoles(coordinates, z.leftCols(state_size_), groups, support_);
  answers_ = Membership(support_);
  answered_points_ = BlockRegion(support_, dynamics.standard());
}

void Domain::ExtendStates(const Dataset& data,
                          const TransitionModel& dynamics) {
  Rng rng(0);
  std::vector<Index> rows =
      SampleIndices(data.size(), settings::extrapolation::kRows, rng);
  const MotionSample sample = dynamics.Sample(data, dynamics.folds(), rows);
  // The last axis is the distance from the ellipsoids' centres.
  Matrix axes(sample.points.rows(), state_size_ + 1);
  axes << sample.points.leftCols(state_size_).cast<double>(),
      states_.Radii(sample.points);
  const Matrix depths = TrustedDepths(
      dynamics.motion(), sample,
      Standardizer(data.state(rows, Eigen::all)).scale.transpose(), axes);
  states_.Widen(depths.col(0).head(state_size_),
                depths.col(1).head(state_size_), depths(state_size_, 1));
}

// The inputs must lie in their box, and stray from the data's own policy, as a
// linear map of the state, no further than the data's did.
void Domain::FitInputs(const Matrix& z, const std::vector<int>& groups,
                       const Standardizer& standard) {
  const Index count = z.cols() - state_size_;
  const Matrix inputs = z.rightCols(count);
  Matrix design(z.rows(), 1 + state_size_);
  design << Vector::Ones(z.rows()), z.leftCols(state_size_);
  Matrix normal = Gram(design);
  normal.diagonal().array() += 1e-9 * normal.diagonal().array() + 1e-200;
  const Matrix usual = Cholesky::Factor(normal)->Solve(
      Product(design, inputs, Form::kFirstTransposed));
  Matrix map = Matrix::Zero(2 * count, 1 + z.cols());
  map.rightCols(count) = Matrix::Identity(count, count).replicate(2, 1);
  map.bottomLeftCorner(count, 1 + state_size_) = -usual.transpose();

  // A policy that repeats the data's own must pass, rounding and all.
  const RowVector slack =
      1e-3 * (inputs.colwise().maxCoeff() - inputs.colwise().minCoeff());
  Matrix values(z.rows(), 2 * count);
  values << inputs, inputs - Product(design, usual);
  for (Index i = 0; i < values.rows(); ++i)
    values.row(i).tail(count) += (i % 2 == 0 ? 1 : -1) * slack;
  // The corners of a box of inputs are candidates, so no ellipsoid may cut
  // them.
  inputs_ = BlockRegion(FitSupport(values, groups), map, standard);
}

void Domain::FitUnderPolicy(const Coordinates& coordinates,
                            const Policy& policy, const Dataset& data,
                            const TransitionModel& dynamics) {
  constexpr size_t kLeastRows = 20;
  const Matrix states = data.state(sample_, Eigen::all);
  const MatrixF points =
      dynamics.standard()(coordinates.Encode(states, policy.Inputs(0, states)))
          .cast<float>();
  VectorF known = VectorF::Ones(points.rows() + kLanes);
  std::vector<Index> covered;
  for (Index i = 0; i < points.rows(); ++i) {
    if (i % kLanes == 0) inputs_.Restrict(BlockOfPoints(points, i), &known[i]);
    if (known[i] > 0) covered.push_back(sample_[i]);
  }
  const double missing = 1 - static_cast<double>(covered.size()) /
                                 static_cast<double>(sample_.size());
  if (missing < 0.02) return;
  unexplored_share_ = missing;
  // One support serves every step, so only a steady policy can narrow it.
  if (policy.changes_with_step()) return;
  if (covered.size() < kLeastRows) return MakeEmpty(support_);
  support_ = FitSupport(coordinates.Encode(data.state(covered, Eigen::all)),
                        Select(dynamics.groups(), covered));
}

}  // namespace reachmon::trainer
