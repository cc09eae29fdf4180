#include "trainer/methods/learned/domain.h"

#include "absl/strings/str_format.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/support/support.h"
#include "trainer/methods/learned/dynamics/transition_model.h"

namespace reachmon::trainer {
namespace {

constexpr Index kSampleRows = 50'000;

// The corners of a box of inputs are candidates, so no ellipsoid may cut them.
Membership BoxAround(const Matrix& points, const std::vector<int>& groups) {
  schema::Support support = FitSupport(points, groups);
  support.clear_components();
  return Membership(support);
}

// The box grows, and the ellipsoids stay.
schema::Support Widened(schema::Support support) {
  constexpr float kMargin = 0.25F;
  for (int j = 0; j < support.lower_size(); ++j) {
    const float slack = kMargin * (support.upper(j) - support.lower(j));
    support.set_lower(j, support.lower(j) - slack);
    support.set_upper(j, support.upper(j) + slack);
  }
  return support;
}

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

Domain::Domain(const Coordinates& coordinates, const Policy& policy,
               const Dataset& data, Reporter& reporter)
    : state_size_(coordinates.state_size()) {
  Rng rng(0);
  sample_ = SampleIndices(data.size(), kSampleRows, rng);
  const Matrix z = EncodeRows(coordinates, data, sample_);
  const std::vector<int> groups = GroupsOf(data, sample_);

  Matrix seen(2 * z.rows(), state_size_);
  seen << z.leftCols(state_size_),
      coordinates.Encode(data.next(sample_, Eigen::all));
  std::vector<int> twice = groups;
  twice.insert(twice.end(), groups.begin(), groups.end());
  const schema::Support visited = FitSupport(seen, twice);
  states_ = Membership(visited);
  fringe_ = Membership(Widened(visited));
  if (policy.uses_inputs()) FitInputs(z, groups);

  support_ = FitSupport(
      policy.is_best_of() ? z : Matrix(z.leftCols(state_size_)), groups);
  if (policy.is_fixed()) FitUnderPolicy(coordinates, policy, data, reporter);
  answers_ = Membership(support_);
}

void Domain::FitInputs(const Matrix& z, const std::vector<int>& groups) {
  const Matrix inputs = z.rightCols(z.cols() - state_size_);
  inputs_ = BoxAround(inputs, groups);
  Matrix design(z.rows(), state_size_ + 1);
  design << z.leftCols(state_size_), Vector::Ones(z.rows());
  Matrix normal = Gram(design);
  normal.diagonal().array() += 1e-9 * normal.diagonal().array() + 1e-200;
  usual_input_ = Cholesky::Factor(normal)->Solve(
      Product(design, inputs, Form::kFirstTransposed));
  // A policy that repeats the data's own must pass, rounding and all.
  const RowVector slack = 1e-3 * (inputs_.upper() - inputs_.lower());
  Matrix deviations = inputs - design * usual_input_;
  for (Index i = 0; i < deviations.rows(); ++i) {
    deviations.row(i) += (i % 2 == 0 ? 1 : -1) * slack;
  }
  deviations_ = BoxAround(deviations, groups);
}

bool Domain::HasInput(const double* z) const {
  const double* const input = z + state_size_;
  double deviation[kMaxInputs];
  for (Index j = 0; j < usual_input_.cols(); ++j) {
    deviation[j] = input[j] - usual_input_(state_size_, j);
    for (int i = 0; i < state_size_; ++i)
      deviation[j] -= z[i] * usual_input_(i, j);
  }
  return inputs_.Contains(input) && deviations_.Contains(deviation);
}

void Domain::FitUnderPolicy(const Coordinates& coordinates,
                            const Policy& policy, const Dataset& data,
                            Reporter& reporter) {
  constexpr size_t kLeastRows = 20;
  const Matrix states = data.state(sample_, Eigen::all);
  const Matrix z = coordinates.Encode(states, policy.Inputs(0, states));
  std::vector<Index> covered;
  for (Index i = 0; i < z.rows(); ++i) {
    if (HasInput(z.row(i).data())) covered.push_back(sample_[i]);
  }
  const double missing = 1 - static_cast<double>(covered.size()) /
                                 static_cast<double>(sample_.size());
  if (missing < 0.02) return;
  reporter.Warn(absl::StrFormat(
      "at %.0f%% of the data's states the policy asks for an input that the "
      "data does not have there; the model never calls those states safe. "
      "Record data with such inputs, or saturate the policy",
      100 * missing));
  // One support serves every step, so only a steady policy can narrow it.
  if (policy.changes_with_step()) return;
  if (covered.size() < kLeastRows) return MakeEmpty(support_);
  support_ = FitSupport(coordinates.Encode(data.state(covered, Eigen::all)),
                        GroupsOf(data, covered));
}

}  // namespace reachmon::trainer
