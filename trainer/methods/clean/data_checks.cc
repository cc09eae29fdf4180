#include "trainer/methods/clean/data_checks.h"

#include <algorithm>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/random.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/base/text.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/core/problem/frame.h"
#include "trainer/core/problem/policy.h"

namespace reachmon::trainer {
namespace {

// Beyond this a difference of two values could overflow the model's float32.
constexpr double kLargestValue = 1e30;

absl::Status CheckAmount(const schema::Problem& problem, const Dataset& data,
                         Reporter& reporter) {
  const int size = problem.state_size() + problem.input_size();
  const size_t needed = std::max(20, 4 * (size + 1));
  const size_t ample = std::max(200, 25 * size);
  absl::flat_hash_set<uint64_t> distinct;
  for (Index i = 0; i < data.size() && distinct.size() < ample; ++i) {
    distinct.insert(TransitionHash(data, i));
  }
  if (distinct.size() < needed) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "too little data: %d distinct transitions, but this problem needs at "
        "least %d, and a good model many more",
        distinct.size(), needed));
  }
  if (distinct.size() < ample) {
    reporter.Warn(absl::StrFormat(
        "only %d distinct transitions: the probabilities will be rough",
        distinct.size()));
  }
  return absl::OkStatus();
}

absl::Status CheckMagnitudes(
    const google::protobuf::RepeatedPtrField<std::string>& names,
    const Matrix& values) {
  const RowVector largest = values.cwiseAbs().colwise().maxCoeff();
  for (int j = 0; j < largest.size(); ++j) {
    if (largest[j] <= kLargestValue) continue;
    return absl::InvalidArgumentError(absl::StrFormat(
        "\"%s\" reaches %g, which is too large for a float32 model; if that "
        "marks a missing value, leave the cell empty",
        Printable(names[j]), largest[j]));
  }
  return absl::OkStatus();
}

// Radians pass a whole turn only if they are never wrapped. They then start
// within one, and wind on in small steps, mostly one way.
bool LooksLikeDegrees(const Dataset& data, int angle) {
  constexpr double kTurn = 1.1 * 2 * kPi;
  const Vector values = data.state.col(angle);
  if (Quantile(values.cwiseAbs(), 0.99) < kTurn) return false;
  const Vector changes = data.next.col(angle) - values;
  if (changes.cwiseAbs().maxCoeff() > kTurn || data.episodes.empty())
    return true;
  double wound = 0;
  for (const Episode& episode : data.episodes) {
    if (std::abs(values[episode.begin]) > kTurn) return true;
    wound += std::abs(
        changes.segment(episode.begin, episode.end - episode.begin).sum());
  }
  return 2 * wound < changes.cwiseAbs().sum();
}

void WarnOfDegrees(const schema::Problem& problem, const Dataset& data,
                   Reporter& reporter) {
  for (int angle = 0; angle < problem.state_size(); ++angle) {
    if (!IsInRadians(problem, problem.state(angle)) ||
        !LooksLikeDegrees(data, angle))
      continue;
    reporter.Warn(absl::StrFormat(
        "the angle \"%s\" runs from %.4g to %.4g, which looks like degrees, "
        "but is read as radians; if it is in degrees, make the state a "
        "`column` with the formula radians(...), or multiply it by pi / 180 "
        "(0.0174533), or every answer will be wrong",
        Printable(problem.state(angle)), data.state.col(angle).minCoeff(),
        data.state.col(angle).maxCoeff()));
  }
}

// The motion is smooth in an input, which is a guess where that is a gear or a
// code.
void WarnOfInputsBetweenLevels(const schema::Problem& problem,
                               const Dataset& data, Reporter& reporter) {
  constexpr size_t kMostLevels = 8;
  constexpr Index kStates = 64;
  constexpr double kRounding = 1e-4;
  const Policy policy(problem);
  if (!policy.uses_inputs()) return;
  Matrix asked = policy.candidates();
  if (policy.is_fixed()) {
    Rng rng(0);
    const Matrix states =
        data.state(SampleIndices(data.size(), kStates, rng), Eigen::all);
    const int steps =
        policy.changes_with_step() ? static_cast<int>(problem.horizon()) : 1;
    asked.resize(steps * states.rows(), data.input.cols());
    for (int step = 0; step < steps; ++step)
      asked.middleRows(step * states.rows(), states.rows()) =
          policy.Inputs(step, states);
  }
  for (int i = 0; i < data.input.cols(); ++i) {
    const std::set<double> levels = FewValues({&data.input}, i, kMostLevels);
    if (levels.size() < 2) continue;
    const double slack = kRounding * (*levels.rbegin() - *levels.begin());
    for (const double value : asked.col(i)) {
      const auto above = levels.lower_bound(value - slack);
      if (above == levels.begin() || above == levels.end() ||
          *above <= value + slack)
        continue;
      reporter.Warn(absl::StrFormat(
          "\"%s\" takes only %d values in the data, and the policy asks for "
          "one between them, %g, whose effect is interpolated; unless the "
          "system is linear in it, record data with such inputs",
          Printable(problem.input(i)), levels.size(), value));
      break;
    }
  }
}

absl::Status CheckSetsAreMet(const schema::Model& model, const Dataset& data,
                             Reporter& reporter) {
  const Goal goal(model);
  std::vector<int> steps;
  for (const auto* tube : {&model.safe(), &model.target()}) {
    for (const schema::Region& region : *tube) {
      steps.push_back(static_cast<int>(region.from_step()));
    }
  }
  bool open = false;
  bool reached = false;
  bool left = false;
  for (Index i = 0; i < data.size() && !(open && reached && left); ++i) {
    for (const int step : steps) {
      open = open || goal.Judge(step, data.state.row(i).data()).open;
      const Goal::Standing next = goal.Judge(step, data.next.row(i).data());
      reached = reached || next.success;
      left = left || !next.success;
    }
  }
  if (!open) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "no transition starts inside the safe set%s, so there is nothing to "
        "learn; check the sets and their units",
        goal.success_lasts() ? " and outside the target" : ""));
  }
  if (!reached) {
    reporter.Warn(absl::StrFormat(
        "no sample ever reaches the %s, so the data shows no success; check "
        "the set and its units",
        goal.has_target() ? "target" : "safe set"));
  } else if (!left && !goal.has_target()) {
    reporter.Warn(
        "no sample ever leaves the safe set, so the data shows no failure; a "
        "high probability says only that none was seen");
  }
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckTrainingData(const schema::Model& model, const Dataset& data,
                               Reporter& reporter) {
  const schema::Problem& problem = model.problem();
  RETURN_IF_ERROR(CheckAmount(problem, data, reporter));
  RETURN_IF_ERROR(CheckMagnitudes(problem.state(), data.state));
  RETURN_IF_ERROR(CheckMagnitudes(problem.state(), data.next));
  if (data.input.cols() > 0) {
    RETURN_IF_ERROR(CheckMagnitudes(problem.input(), data.input));
  }
  WarnOfDegrees(problem, data, reporter);
  WarnOfInputsBetweenLevels(problem, data, reporter);
  if (problem.has_frame()) return absl::OkStatus();
  return CheckSetsAreMet(model, data, reporter);
}

}  // namespace reachmon::trainer
