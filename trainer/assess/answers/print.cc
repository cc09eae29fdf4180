#include "trainer/assess/answers/print.h"

#include <algorithm>
#include <limits>
#include <vector>

#include "absl/functional/function_ref.h"
#include "absl/strings/str_cat.h"
#include "trainer/core/base/invalid.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/outcomes/joint.h"
#include "trainer/io/text/csv_writer.h"

namespace reachmon::trainer {
namespace {

using Batch = absl::Span<const double>;

// Calls `use` at least once, with rows that lie end to end. `outputs` is how
// many estimates a row makes, which also take memory.
absl::Status ForEachBatch(ProblemRows& states, size_t width, size_t outputs,
                          absl::FunctionRef<absl::Status(Batch)> use) {
  constexpr size_t kBatchValues = 1 << 17;
  const size_t capacity = std::max<size_t>(kBatchValues / (width + outputs), 1);
  std::vector<double> values;
  for (size_t rows = capacity; rows == capacity;) {
    values.clear();
    for (rows = 0; rows < capacity; ++rows) {
      ASSIGN_OR_RETURN(const bool more, states.AppendNext(values));
      if (!more) break;
    }
    RETURN_IF_ERROR(use(values));
  }
  return absl::OkStatus();
}

// Without a fence, only their estimates are set.
std::vector<FenceEstimate> AnswersTo(const Question& question,
                                     const HostModel& model, Batch batch) {
  if (question.fence != nullptr)
    return question.fence->Check(model, batch, question.query);
  std::vector<FenceEstimate> answers;
  for (const Estimate& estimate :
       model.Evaluate(batch, question.query.steps_left))
    answers.push_back({estimate});
  return answers;
}

class EstimatePrinter {
 public:
  EstimatePrinter(const HostModel& model, const Question& question,
                  ExtraColumns extra)
      : model_(model),
        question_(question),
        profile_steps_(extra.profile ? question.query.steps_left : 0),
        lower_(extra.lower),
        inputs_(model.monitor().candidates() > 0 ? model.monitor().inputs()
                                                 : 0) {}

  int outputs() const { return 1 + profile_steps_; }

  absl::Status Print(Batch batch) {
    // Only now, so that a fault in the first rows leaves the output empty.
    if (!std::exchange(has_header_, true)) RETURN_IF_ERROR(PrintHeader());
    const HostFence* fence = question_.fence;
    std::vector<FenceEstimate> answers;
    std::vector<Decision> decisions;
    if (inputs_ > 0) {
      decisions = model_.Best(batch, question_.query.steps_left);
    } else {
      answers = AnswersTo(question_, model_, batch);
      for (const FenceEstimate& answer : answers)
        decisions.emplace_back().estimate = answer.estimate;
    }
    const std::vector<Estimate> profiles =
        fence != nullptr ? fence->Profile(model_, batch, profile_steps_)
                         : model_.Profile(batch, profile_steps_);
    for (size_t row = 0; row < decisions.size(); ++row) {
      const Decision& decision = decisions[row];
      Append(decision.estimate);
      if (model_.proto().has_certificate()) {
        out_.Text(decision.estimate.accepted ? "1" : "0");
      }
      for (size_t i = 0; i < inputs_; ++i) {
        out_.Number(decision.input.empty()
                        ? std::numeric_limits<float>::quiet_NaN()
                        : decision.input[i]);
      }
      for (int step = 0; step < profile_steps_; ++step) {
        Append(profiles[row * profile_steps_ + step]);
      }
      if (lower_) out_.Number(decision.estimate.lower);
      if (fence != nullptr) PrintRoom(*fence, answers[row], out_);
      RETURN_IF_ERROR(out_.EndRow());
    }
    return absl::OkStatus();
  }

 private:
  absl::Status PrintHeader() {
    std::vector<std::string> names = {"probability", "status"};
    if (model_.proto().has_certificate()) names.emplace_back("accepted");
    const auto first_input = static_cast<std::ptrdiff_t>(names.size());
    for (int step = 1; step <= profile_steps_; ++step) {
      names.push_back(absl::StrCat("probability_", step));
      names.push_back(absl::StrCat("status_", step));
    }
    if (lower_) names.emplace_back("lower");
    if (question_.fence != nullptr)
      names.insert(names.end(), std::begin(kRoomColumns),
                   std::end(kRoomColumns));
    const schema::Problem& problem = model_.proto().problem();
    for (int i = 0; i < static_cast<int>(inputs_); ++i) {
      std::string name = i < problem.input_size() ? problem.input(i) : "input";
      // An input that is called "status" must not hide the status.
      while (std::count(names.begin(), names.end(), name) > 0) name += "_input";
      names.insert(names.begin() + first_input + i, name);
    }
    for (const std::string& name : names) out_.Text(name);
    return out_.EndRow();
  }

  void Append(const Estimate& estimate) {
    out_.Number(estimate.probability);
    out_.Text(StatusName(estimate.status));
  }

  const HostModel& model_;
  const Question& question_;
  const int profile_steps_;
  const bool lower_;
  const size_t inputs_;
  CsvWriter out_;
  bool has_header_ = false;
};

void WarnOfDoubtfulRows(const Joint& joint, Reporter& reporter) {
  if (joint.invalid > 0) {
    reporter.Warn(absl::StrCat(joint.invalid, " of ", joint.rows,
                               " rows have a missing or infinite value, and "
                               "count as certain failures"));
  }
  if (joint.out_of_support > 0) {
    reporter.Warn(absl::StrCat(
        joint.out_of_support, " of ", joint.rows,
        " rows are out of support; their estimates are part of the joint "
        "figures, which are therefore not to be trusted"));
  }
}

}  // namespace

void PrintRoom(const HostFence& fence, const FenceEstimate& answer,
               CsvWriter& out) {
  const bool placed = IsPlaced(answer);
  out.Number(placed ? answer.room.clearance
                    : std::numeric_limits<float>::quiet_NaN());
  out.Text(placed ? fence.NameOf(answer.room.zone) : "");
  out.Number(answer.room.time_to_risk);
}

absl::Status PrintEstimates(const HostModel& model, ProblemRows& states,
                            const Question& question, ExtraColumns extra,
                            Reporter& reporter) {
  const int steps = question.query.steps_left;
  const schema::Model& proto = model.proto();
  if (proto.has_certificate() &&
      proto.certificate().steps() != static_cast<uint32_t>(steps)) {
    reporter.Warn(
        absl::StrCat("the certificate holds for ", proto.certificate().steps(),
                     " steps left, so no state is accepted at ", steps));
  }
  EstimatePrinter printer(model, question, extra);
  return ForEachBatch(states, model.monitor().states(), printer.outputs(),
                      [&](Batch batch) { return printer.Print(batch); });
}

absl::Status PrintJoint(const HostModel& model, ProblemRows& states,
                        const Question& question, Reporter& reporter) {
  Joint joint;
  RETURN_IF_ERROR(
      ForEachBatch(states, model.monitor().states(), 1, [&](Batch batch) {
        for (const FenceEstimate& answer : AnswersTo(question, model, batch))
          joint.Add(answer.estimate);
        return absl::OkStatus();
      }));
  if (joint.rows == 0) {
    return Invalid(states.name(),
                   ": there are no rows, and so no vehicles to combine");
  }
  WarnOfDoubtfulRows(joint, reporter);
  CsvWriter out;
  for (const char* name :
       {"log10_probability", "expected_failures", "weakest_row",
        "weakest_probability", "status", "rows", "unsafe_rows",
        "out_of_support_rows", "invalid_rows"}) {
    out.Text(name);
  }
  RETURN_IF_ERROR(out.EndRow());
  out.Number(joint.log10_probability);
  out.Number(joint.expected_failures);
  out.Text(absl::StrCat(joint.weakest_row));
  out.Number(joint.weakest_probability);
  out.Text(StatusName(joint.status()));
  for (const int64_t count :
       {joint.rows, joint.unsafe, joint.out_of_support, joint.invalid}) {
    out.Text(absl::StrCat(count));
  }
  return out.EndRow();
}

}  // namespace reachmon::trainer
