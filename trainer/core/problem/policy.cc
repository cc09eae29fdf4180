#include "trainer/core/problem/policy.h"

#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/checks.h"

namespace reachmon::trainer {
namespace {

using google::protobuf::RepeatedField;
using google::protobuf::RepeatedPtrField;

absl::Status CheckOptional(const RepeatedField<double>& values, int expected,
                           absl::string_view what) {
  return CheckNumbers(values, values.empty() ? 0 : expected, what);
}

absl::Status CheckInputs(const RepeatedPtrField<schema::Input>& list,
                         int inputs, absl::string_view what) {
  for (const schema::Input& input : list) {
    RETURN_IF_ERROR(CheckNumbers(input.value(), inputs, what));
  }
  return absl::OkStatus();
}

absl::Status CheckFeedback(const schema::Problem& problem) {
  const schema::Feedback& feedback = problem.policy().feedback();
  const int states = problem.state_size();
  const int inputs = problem.input_size();
  if (feedback.law().empty()) return Invalid("`feedback` needs a `law`");
  if (feedback.law_size() != 1 &&
      feedback.law_size() != static_cast<int>(problem.horizon())) {
    return Invalid("`feedback` has ", feedback.law_size(),
                   " laws but needs one, or one for each of the ",
                   problem.horizon(), " steps");
  }
  for (const schema::AffineLaw& law : feedback.law()) {
    RETURN_IF_ERROR(
        CheckNumbers(law.gain(), inputs * states, "`gain` (inputs x states)"));
    RETURN_IF_ERROR(CheckOptional(law.offset(), inputs, "`offset`"));
    RETURN_IF_ERROR(CheckOptional(law.reference(), states, "`reference`"));
  }
  RETURN_IF_ERROR(CheckOptional(feedback.min(), inputs, "`min` of `feedback`"));
  RETURN_IF_ERROR(CheckOptional(feedback.max(), inputs, "`max` of `feedback`"));
  for (int i = 0; i < std::min(feedback.min_size(), feedback.max_size()); ++i) {
    RETURN_IF_ERROR(CheckOrder(feedback.min(i), feedback.max(i), "`feedback`"));
  }
  return absl::OkStatus();
}

absl::Status CheckBestOf(const schema::Problem& problem) {
  const schema::BestOf& best_of = problem.policy().best_of();
  if (best_of.candidate().empty() == best_of.grid().empty()) {
    return Invalid("`best_of` needs either `candidate`s or a `grid`");
  }
  RETURN_IF_ERROR(
      CheckInputs(best_of.candidate(), problem.input_size(), "a `candidate`"));
  double count = std::max(1, best_of.candidate_size());
  std::vector<int> axes(problem.input_size());
  for (const schema::GridAxis& axis : best_of.grid()) {
    ASSIGN_OR_RETURN(const int input,
                     Resolve(problem.input(), axis.name(), "input", "`grid`"));
    ++axes[input];
    const std::string what = absl::StrCat("the grid of \"", axis.name(), "\"");
    RETURN_IF_ERROR(CheckOrder(axis.min(), axis.max(), what));
    if (!FitsFloat(axis.min()) || !FitsFloat(axis.max()) || axis.count() == 0 ||
        (axis.count() == 1) != (axis.min() == axis.max())) {
      return Invalid(what,
                     " needs finite ends and a `count` of at least 2, or of 1 "
                     "where min equals max");
    }
    count *= axis.count();
  }
  if (!best_of.grid().empty() &&
      std::count(axes.begin(), axes.end(), 1) != problem.input_size()) {
    return Invalid("`best_of` needs exactly one `grid` for each input");
  }
  if (count > kMaxCandidates) {
    return Invalid("`best_of` has ", count, " candidates, above the limit of ",
                   kMaxCandidates);
  }
  return absl::OkStatus();
}

Vector VectorOr(const RepeatedField<double>& values, int size, double absent) {
  if (values.empty()) return Vector::Constant(size, absent);
  return Eigen::Map<const Vector>(values.data(), size);
}

Matrix Candidates(const schema::Problem& problem) {
  const schema::BestOf& best_of = problem.policy().best_of();
  const int inputs = problem.input_size();
  Index count = best_of.grid().empty() ? best_of.candidate_size() : 1;
  for (const schema::GridAxis& axis : best_of.grid()) count *= axis.count();
  Matrix candidates(count, inputs);
  for (int i = 0; i < best_of.candidate_size(); ++i) {
    candidates.row(i) = VectorOr(best_of.candidate(i).value(), inputs, 0);
  }
  std::vector<const schema::GridAxis*> axes(best_of.grid_size());
  for (const schema::GridAxis& axis : best_of.grid()) {
    axes[IndexOf(problem.input(), axis.name())] = &axis;
  }
  Index period = count;
  for (size_t j = 0; j < axes.size(); ++j) {
    const schema::GridAxis& axis = *axes[j];
    period /= axis.count();
    for (Index i = 0; i < count; ++i) {
      const double along = static_cast<double>(i / period % axis.count()) /
                           std::max(1U, axis.count() - 1);
      candidates(i, static_cast<Index>(j)) =
          (1 - along) * axis.min() + along * axis.max();
    }
  }
  return candidates;
}

}  // namespace

absl::Status CheckPolicy(const schema::Problem& problem) {
  if (!problem.has_policy()) return absl::OkStatus();
  const schema::Policy& policy = problem.policy();
  const int inputs = problem.input_size();
  if (inputs == 0) return Invalid("a `policy` needs `input` columns");
  if (policy.has_constant()) {
    return CheckNumbers(policy.constant().value(), inputs, "`constant`");
  }
  if (policy.has_open_loop()) {
    const auto& steps = policy.open_loop().step();
    if (steps.size() != static_cast<int>(problem.horizon())) {
      return Invalid("`open_loop` has ", steps.size(),
                     " steps but the horizon is ", problem.horizon());
    }
    return CheckInputs(steps, inputs, "a `step` of `open_loop`");
  }
  if (policy.has_feedback()) return CheckFeedback(problem);
  if (policy.has_best_of()) return CheckBestOf(problem);
  return Invalid(
      "`policy` needs `constant`, `open_loop`, `feedback` or `best_of`");
}

Policy::Policy(const schema::Problem& problem)
    : candidates_(Candidates(problem)) {
  const schema::Policy& policy = problem.policy();
  const int states = problem.state_size();
  const int inputs = problem.input_size();
  const auto add_constant = [&](const schema::Input& input) {
    laws_.push_back({Matrix::Zero(inputs, states),
                     VectorOr(input.value(), inputs, 0), Vector::Zero(states)});
  };
  if (policy.has_constant()) add_constant(policy.constant());
  for (const schema::Input& step : policy.open_loop().step())
    add_constant(step);
  for (const schema::AffineLaw& law : policy.feedback().law()) {
    laws_.push_back(
        {Eigen::Map<const Matrix>(law.gain().data(), inputs, states),
         VectorOr(law.offset(), inputs, 0),
         VectorOr(law.reference(), states, 0)});
  }
  constexpr double kNoLimit = std::numeric_limits<float>::max();
  min_ = VectorOr(policy.feedback().min(), inputs, -kNoLimit);
  max_ = VectorOr(policy.feedback().max(), inputs, kNoLimit);
  for (const std::string& name : problem.state()) {
    is_angle_.push_back(IndexOf(problem.angle(), name) >= 0 ? 1 : 0);
  }
}

void Policy::Input(int step, const double* state, double* input) const {
  const Law& law = laws_[changes_with_step() ? step : 0];
  for (Index i = 0; i < law.gain.rows(); ++i) {
    double sum = law.offset[i];
    for (Index j = 0; j < law.gain.cols(); ++j) {
      const double error = state[j] - law.reference[j];
      sum += law.gain(i, j) * (is_angle_[j] != 0 ? WrapAngle(error) : error);
    }
    input[i] = std::clamp(sum, min_[i], max_[i]);
  }
}

Matrix Policy::Inputs(int step, const Matrix& states) const {
  Matrix inputs(states.rows(), min_.size());
  for (Index i = 0; i < states.rows(); ++i) {
    Input(step, states.row(i).data(), inputs.row(i).data());
  }
  return inputs;
}

absl::Status Policy::WriteTo(const Coordinates& coordinates,
                             schema::Model& model) const {
  model.mutable_candidates()->Assign(candidates_.data(),
                                     candidates_.data() + candidates_.size());
  for (const Law& law : laws_) {
    for (const int angle : coordinates.angles()) {
      if (law.gain.col(angle).isZero(0)) continue;
      return Invalid("this method cannot export feedback on the angle \"",
                     model.problem().state(angle),
                     "\"; use option `method` learned");
    }
    const Vector offset =
        law.offset +
        law.gain * (coordinates.origin().head(law.gain.cols()) - law.reference);
    schema::InputLaw& out = *model.add_input_laws();
    out.mutable_gain()->Assign(law.gain.data(),
                               law.gain.data() + law.gain.size());
    out.mutable_offset()->Assign(offset.begin(), offset.end());
    out.mutable_min()->Assign(min_.begin(), min_.end());
    out.mutable_max()->Assign(max_.begin(), max_.end());
  }
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
