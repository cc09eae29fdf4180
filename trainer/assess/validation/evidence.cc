#include "trainer/assess/validation/evidence.h"

#include <algorithm>
#include <limits>

#include "reachmon/internal/projection.h"
#include "trainer/assess/validation/timeline.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/provenance.h"
#include "trainer/core/problem/policy.h"

namespace reachmon::trainer {
namespace {

// A logged input is rounded, so it may be off by this share of the input's
// range and, for a constant, by this share of its size.
constexpr double kRangeTolerance = 0.01;
constexpr double kSizeTolerance = 1e-4;
// Rounding of the state can reorder candidates that are this close.
constexpr float kTiedProbability = 0.002F;

// Tells whether a row's input is the policy's. One to a thread.
class InputJudge {
 public:
  InputJudge(const HostModel& model, const Policy& policy,
             const RowVector& tolerance)
      : monitor_(model.monitor()),
        policy_(policy),
        tolerance_(tolerance),
        wanted_(tolerance.size()),
        each_(monitor_.candidates()),
        workspace_(monitor_.workspace_size()) {}

  bool Follows(const Dataset& data, Index row, int step) {
    const absl::Span<const double> state(data.state.row(row).data(),
                                         data.state.cols());
    const auto is_logged = [&](const auto& input) {
      return ((data.input.row(row) - input).array().abs() <= tolerance_.array())
          .all();
    };
    if (policy_.is_fixed()) {
      policy_.Input(step, state.data(), wanted_.data());
      return is_logged(wanted_);
    }
    const Decision best =
        monitor_.Best(state, monitor_.horizon() - step, absl::MakeSpan(each_),
                      absl::MakeSpan(workspace_));
    for (size_t i = 0; i < each_.size(); ++i) {
      if (each_[i].probability >=
              best.estimate.probability - kTiedProbability &&
          is_logged(policy_.candidates().row(i))) {
        return true;
      }
    }
    return false;
  }

 private:
  const DynamicMonitor& monitor_;
  const Policy& policy_;
  const RowVector& tolerance_;
  RowVector wanted_;
  std::vector<Estimate> each_;
  std::vector<float> workspace_;
};

// The z of unnamed states, which is all that their training keeps of them.
Matrix WideCoordinates(const schema::Model& model, const Matrix& states) {
  MatrixF z(states.rows(), model.projection().coordinates());
  ParallelFor(states.rows(), [&](Index row) {
    internal::Project(states.row(row).data(), model.origin().data(),
                      states.cols(), model.projection().seed(), z.cols(),
                      z.row(row).data());
  });
  return z.cast<double>();
}

}  // namespace

Evidence::Evidence(const HostModel& model, const Dataset& data,
                   std::unique_ptr<FencedLogs> fences)
    : model_(model),
      logs_(data),
      fences_(std::move(fences)),
      data_(fences_ ? fences_->data() : data),
      goal_(fences_ ? Goal(fences_->AsSafeSet(model)) : Goal(model.proto())),
      windows_(data_, goal_) {
  CompareInputs();
}

absl::StatusOr<std::unique_ptr<Evidence>> Evidence::Gather(
    const HostModel& model, const Dataset& data, const FenceChoice& choice,
    bool as_trials) {
  RETURN_IF_ERROR(choice.Validate(model.proto()));
  if (model.proto().link() != schema::PATH)
    return std::make_unique<Evidence>(model, data);
  ASSIGN_OR_RETURN(FencedLogs fences,
                   FencedLogs::Make(model, data, choice, as_trials));
  return std::unique_ptr<Evidence>(new Evidence(
      model, data, std::make_unique<FencedLogs>(std::move(fences))));
}

void Evidence::CompareInputs() {
  const Policy policy(problem());
  if (!policy.uses_inputs()) return;
  is_timed_ =
      horizon() > 1 && (policy.is_best_of() || policy.changes_with_step());

  // A row of a table is the last step of a run.
  step_.assign(data_.size(), horizon() - 1);
  for (const Episode& episode : data_.episodes) {
    for (const Moment& moment : Timeline(problem(), data_, episode)) {
      if (moment.row < 0) continue;
      step_[moment.row] = static_cast<int>(
          std::min<Index>(moment.step(), horizon() - (is_timed_ ? 0 : 1)));
    }
  }

  const RowVector tolerance =
      kRangeTolerance * (data_.input.colwise().maxCoeff() -
                         data_.input.colwise().minCoeff()) +
      kSizeTolerance * data_.input.cwiseAbs().colwise().maxCoeff();
  std::vector<char> matters(data_.size());
  departs_.resize(data_.size());
  ParallelRanges(data_.size(), 1024, [&](Index begin, Index end) {
    InputJudge judge(model_, policy, tolerance);
    for (Index row = begin; row < end; ++row) {
      const int step = step_[row];
      if (step == horizon()) continue;
      // Under a tube and a steady policy, a row serves at any step.
      if ((is_timed_ || !goal_.changes_with_step()) &&
          !goal_.Judge(step, data_.state.row(row).data()).open) {
        continue;
      }
      matters[row] = 1;
      departs_[row] = judge.Follows(data_, row, step) ? 0 : 1;
    }
  });
  departing_share_ =
      std::count(departs_.begin(), departs_.end(), 1) /
      std::max<double>(1, std::count(matters.begin(), matters.end(), 1));
}

std::optional<std::string> Evidence::FindTrainingData() const {
  const schema::Model& model = model_.proto();
  Dataset z;
  if (model.has_projection()) {
    z.state = WideCoordinates(model, data_.state);
    z.next = WideCoordinates(model, data_.next);
  }
  const std::optional<Index> row =
      FindTrainingRow(model.provenance(), model.has_projection() ? z : logs_);
  return row ? std::optional(NameRow(logs_, *row)) : std::nullopt;
}

absl::Status Evidence::CheckShowsEndings() const {
  if (!goal_.is_unbounded() || table_rows() == 0) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "a transition table shows one step, but an `unbounded` model answers for "
      "whole paths; give logs of episodes that run to their end");
}

bool Evidence::Departs(Index row, int steps_left) const {
  if (departs_.empty()) return false;
  for (int left = goal_.is_unbounded() ? std::numeric_limits<int>::max()
                                       : steps_left;
       left > 0 && row >= 0; --left) {
    if (!goal_.Judge(goal_.StepAt(left), data_.state.row(row).data()).open)
      break;
    if (departs_[row] != 0) return true;
    row = data_.successor.empty() ? -1 : data_.successor[row];
  }
  return false;
}

Estimate Evidence::Evaluate(const double* state, int steps_left) const {
  const DynamicMonitor& monitor = model_.monitor();
  const auto values = absl::MakeConstSpan(state, monitor.states());
  if (!fences_) {
    std::vector<float> workspace(monitor.workspace_size());
    return monitor.Evaluate(values, steps_left, absl::MakeSpan(workspace));
  }
  const FenceQuery query = {steps_left, /*threshold=*/0,
                            static_cast<float>(fences_->AgeOf(state))};
  return monitor.Check(fences_->FenceOf(state).onboard(), values, query)
      .estimate;
}

std::vector<Estimate> Evidence::Evaluate(absl::Span<const double* const> states,
                                         int steps_left) const {
  if (fences_) {
    std::vector<Estimate> estimates(states.size());
    ParallelRanges(states.size(), 1024, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i)
        estimates[i] = Evaluate(states[i], steps_left);
    });
    return estimates;
  }
  constexpr size_t kNumbersPerBatch = 1 << 17;
  const size_t width = data_.state.cols();
  const size_t batch = std::max<size_t>(8, kNumbersPerBatch / width);
  std::vector<Estimate> estimates;
  std::vector<double> rows;
  for (size_t first = 0; first < states.size(); first += batch) {
    rows.clear();
    for (const double* state : states.subspan(first, batch)) {
      rows.insert(rows.end(), state, state + width);
    }
    const std::vector<Estimate> part = model_.Evaluate(rows, steps_left);
    estimates.insert(estimates.end(), part.begin(), part.end());
  }
  return estimates;
}

}  // namespace reachmon::trainer
