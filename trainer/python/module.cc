// reachmon._core, which the package beside it calls; _core.pyi has its types.
#include <google/protobuf/util/json_util.h>
#include <pthread.h>
#include <pybind11/stl.h>

#include "trainer/assess/answers/export.h"
#include "trainer/assess/answers/watch.h"
#include "trainer/assess/report/report.h"
#include "trainer/assess/validation/certificate.h"
#include "trainer/assess/validation/model_checks.h"
#include "trainer/assess/validation/validate.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/model/describe.h"
#include "trainer/io/files/documents.h"
#include "trainer/io/files/files.h"
#include "trainer/io/logs/data_files.h"
#include "trainer/io/logs/problem_columns.h"
#include "trainer/methods/train.h"
#include "trainer/python/block.h"
#include "trainer/python/fences.h"
#include "trainer/python/job.h"
#include "trainer/python/tables.h"

namespace reachmon::trainer {
namespace {

using Listener = const py::object&;
using Seconds = std::optional<double>;

template <typename T>
T ValueOf(absl::StatusOr<T> result) {
  Raise(result.status());
  return *std::move(result);
}

// The package lays its arrays over these.
static_assert(sizeof(Estimate) == 12 && offsetof(Estimate, status) == 4 &&
              offsetof(Estimate, accepted) == 5 &&
              offsetof(Estimate, lower) == 8);

template <typename T>
absl::Span<const T> RowsOf(const HostModel& model,
                           const py::buffer_info& states) {
  if (states.format != py::format_descriptor<T>::format() ||
      states.size % model.monitor().states() != 0 ||
      PyBuffer_IsContiguous(states.view(), 'C') == 0) {
    throw py::value_error("the states are not whole rows of floats");
  }
  return {static_cast<const T*>(states.ptr), static_cast<size_t>(states.size)};
}

template <typename Work>
auto Compute(Listener listener, const Work& work) {
  return ResultOf(listener, [&](Reporter& /*reporter*/) {
    return absl::StatusOr<decltype(work())>(work());
  });
}

Block EstimatesOf(const std::vector<FenceEstimate>& answers) {
  std::vector<Estimate> estimates;
  estimates.reserve(answers.size());
  for (const FenceEstimate& answer : answers)
    estimates.push_back(answer.estimate);
  return Block(std::move(estimates));
}

py::dict ToDict(const Quantities& quantities) {
  py::dict named;
  for (const Quantity& quantity : quantities)
    named[quantity.name.c_str()] = quantity.value;
  return named;
}

HostModel TrainModel(const schema::Problem& problem, const TableSources& data,
                     bool rff, std::optional<int> features,
                     std::optional<int> risks, uint64_t seed, double effort,
                     bool extrapolate, Listener listener) {
  const TrainOptions options = {rff ? Method::kRff : Method::kLearned,
                                features,
                                seed,
                                risks,
                                effort,
                                extrapolate,
                                {}};
  return ResultOf(
      listener, [&](Reporter& reporter) -> absl::StatusOr<HostModel> {
        ASSIGN_OR_RETURN(schema::Model model,
                         Train(problem, DataFiles(data), options, reporter));
        return HostModel::FromProto(std::move(model));
      });
}

Block ReadStates(const HostModel& model, const TableSource& table,
                 Listener listener) {
  return ResultOf(listener, [&](Reporter& reporter) -> absl::StatusOr<Block> {
    RETURN_IF_ERROR(CheckListsStates(model, "the model"));
    ASSIGN_OR_RETURN(ProblemRows rows,
                     OpenStates(model.proto().problem(), table, reporter));
    std::vector<double> values;
    for (bool more = true; more;) {
      ASSIGN_OR_RETURN(more, rows.AppendNext(values));
    }
    return Block(std::move(values));
  });
}

Block Evaluate(const HostModel& model, const py::buffer& states,
               std::optional<int> asked, Listener listener) {
  Raise(CheckTakesFence(model.proto(), /*has_fence=*/false));
  const int steps = ValueOf(StepsLeft(asked, model));
  const auto evaluate = [&](auto rows) {
    return Block(
        Compute(listener, [&] { return model.Evaluate(rows, steps); }));
  };
  const py::buffer_info info = states.request();
  return info.format == "f" ? evaluate(RowsOf<float>(model, info))
                            : evaluate(RowsOf<double>(model, info));
}

// The estimates, and the rooms.
py::tuple Check(const HostModel& model, const py::buffer& states,
                std::optional<int> asked, const HostFence& fence,
                float threshold, float age, Listener listener) {
  const FenceQuery query = {ValueOf(StepsLeft(asked, model)), threshold, age};
  const py::buffer_info info = states.request();
  const auto rows = RowsOf<double>(model, info);
  const std::vector<FenceEstimate> answers =
      Compute(listener, [&] { return fence.Check(model, rows, query); });
  return py::make_tuple(EstimatesOf(answers), RoomsOf(fence, answers));
}

std::pair<Block, int> Profile(const HostModel& model, const py::buffer& states,
                              std::optional<int> asked, const HostFence* fence,
                              Listener listener) {
  Raise(CheckTakesFence(model.proto(), fence != nullptr));
  const int steps = ValueOf(StepsLeft(asked, model));
  const py::buffer_info info = states.request();
  const auto rows = RowsOf<double>(model, info);
  const auto profile = [&] {
    return fence != nullptr ? fence->Profile(model, rows, steps)
                            : model.Profile(rows, steps);
  };
  return {Block(Compute(listener, profile)), steps};
}

std::pair<Block, Block> Best(const HostModel& model, const py::buffer& states,
                             std::optional<int> asked, Listener listener) {
  if (model.monitor().candidates() == 0)
    throw py::value_error(
        "the model chooses no input; train it with a `best_of` policy");
  const int steps = ValueOf(StepsLeft(asked, model));
  const py::buffer_info info = states.request();
  const auto rows = RowsOf<double>(model, info);
  return Compute(listener, [&] {
    std::vector<Estimate> estimates;
    std::vector<float> inputs;
    for (const Decision& decision : model.Best(rows, steps)) {
      estimates.push_back(decision.estimate);
      for (int i = 0; i < model.monitor().inputs(); ++i)
        inputs.push_back(decision.input.empty() ? NAN : decision.input[i]);
    }
    return std::pair(Block(std::move(estimates)), Block(std::move(inputs)));
  });
}

// The episodes' names, the estimates, six numbers for each step, and any rooms.
py::tuple WatchLogs(const HostModel& model, const TableSources& logs,
                    std::optional<double> threshold, std::optional<int> steps,
                    bool lower, std::optional<int> hold, bool latch,
                    bool advisory_drift, const HostFence* fence,
                    Listener listener) {
  const WatchOptions options = {
      threshold, steps, lower,         hold.value_or(WatchOptions().hold_steps),
      latch,     fence, advisory_drift};
  std::map<std::string, int> episodes;
  std::vector<FenceEstimate> answers;
  std::vector<std::array<double, 6>> numbers;
  const auto take = [&](const WatchedStep& step) {
    const int episode =
        episodes.emplace(step.episode, episodes.size()).first->second;
    const auto number = [](auto value) { return static_cast<double>(value); };
    answers.push_back({step.result.estimate, step.room});
    numbers.push_back({number(episode), number(step.row), step.time,
                       number(step.result.late), number(step.result.drift),
                       number(step.result.fallback)});
    return absl::OkStatus();
  };
  RunJob(listener, [&](Reporter& reporter) {
    RETURN_IF_ERROR(CheckListsStates(model, "the model"));
    return Watch(model, logs, options, take, reporter);
  });
  py::list names(episodes.size());
  for (const auto& [name, number] : episodes) names[number] = ToText(name);
  return py::make_tuple(
      names, EstimatesOf(answers), Block(std::move(numbers)),
      fence != nullptr ? py::object(RoomsOf(*fence, answers)) : py::none());
}

// The quantities of each horizon, and the bins of the last.
py::tuple ValidateModel(const HostModel& model, const TableSources& logs,
                        std::optional<int> asked, Seconds from, Seconds until,
                        const std::optional<std::string>& report,
                        const FenceChoice& fences,
                        const std::optional<std::string>& against,
                        Listener listener) {
  const int steps = ValueOf(StepsLeft(asked, model));
  Raise(fences.Validate(model.proto()));
  std::vector<Scores> scores;
  std::optional<RuleComparison> rules;
  RunJob(listener, [&](Reporter& reporter) {
    const schema::Problem& problem = model.proto().problem();
    ASSIGN_OR_RETURN(const UserRule rule, UserRule::Parse(against, problem));
    ASSIGN_OR_RETURN(const Dataset data,
                     rule.Read(logs, from, until, reporter));
    ASSIGN_OR_RETURN(
        const auto evidence,
        Evidence::Gather(model, data, fences, /*as_trials=*/false));
    ASSIGN_OR_RETURN(scores, Validate(*evidence, steps, reporter));
    rules = RulesFor(*evidence, scores, rule, reporter);
    if (!report) return absl::OkStatus();
    ReportOptions options = {"the model", {}, reporter.warnings(), {}, rules};
    for (const TableSource& log : logs) options.data_names.push_back(log.path);
    RETURN_IF_ERROR(CheckNotAnInput(*report, options.data_names));
    if (fences.given != nullptr)
      RETURN_IF_ERROR(CheckNotAnInput(*report, {fences.given->name()}));
    ASSIGN_OR_RETURN(const std::string page,
                     Report(*evidence, scores, options));
    return WriteFile(*report, page);
  });
  py::list horizons;
  for (const Quantities& row : ScoreRows(scores, rules))
    horizons.append(ToDict(row));
  py::list bins;
  for (const Bin& bin : scores.back().bins) {
    bins.append(ToDict({{"windows", bin.windows},
                        {"estimate", bin.estimate},
                        {"success", bin.success.value},
                        {"success_low", bin.success.low},
                        {"success_high", bin.success.high}}));
  }
  return py::make_tuple(horizons, bins);
}

py::tuple Certify(const HostModel& model, const TableSources& logs, double risk,
                  std::optional<double> confidence, bool per_episode,
                  std::optional<int> warning, std::optional<int> steps,
                  std::optional<int> span, Seconds from, Seconds until,
                  const FenceChoice& fences, Listener listener) {
  const CertificateRequest request = {risk,    confidence, per_episode,
                                      warning, steps,      span};
  Raise(request.Validate());
  Raise(fences.Validate(model.proto()));
  const CertifiedModel certified = ResultOf(
      listener, [&](Reporter& reporter) -> absl::StatusOr<CertifiedModel> {
        ASSIGN_OR_RETURN(
            const Dataset data,
            ReadHeldOut(model.proto().problem(), logs, from, until, reporter));
        ASSIGN_OR_RETURN(
            const auto evidence,
            Evidence::Gather(model, data, fences, /*as_trials=*/true));
        return CertifyModel(*evidence, request, reporter);
      });
  return py::make_tuple(py::bytes(certified.bytes),
                        ToDict(certified.quantities));
}

// The middle and the two ends of each state in the data, unless the model is
// wide or has a frame.
std::vector<std::array<double, 3>> Ranges(const HostModel& model) {
  const schema::Model& proto = model.proto();
  const int states = model.monitor().states();
  if (proto.has_projection() || proto.has_path() ||
      proto.support().lower_size() < states || proto.origin_size() < states)
    return {};
  std::vector<std::array<double, 3>> ranges;
  for (int j = 0; j < states; ++j) {
    const double origin = proto.origin(j);
    ranges.push_back({origin, origin + proto.support().lower(j),
                      origin + proto.support().upper(j)});
  }
  for (const uint32_t angle : proto.angles()) ranges.at(angle) = {0, -kPi, kPi};
  return ranges;
}

py::str AsJson(const schema::Problem& problem) {
  google::protobuf::util::JsonPrintOptions options;
  options.preserve_proto_field_names = true;
  std::string json;
  if (!google::protobuf::util::MessageToJsonString(problem, &json, options)
           .ok())
    throw py::value_error("the problem cannot be read");
  return ToText(json);
}

void Define(py::module_& module) {
  ThreadCount();  // So that no fork finds the threads half made.
  pthread_atfork(nullptr, nullptr, ForgetThreads);
  module.attr("version") = REACHMON_VERSION;
  py::list statuses;
  for (uint8_t code = 0; code <= static_cast<uint8_t>(Status::kBadArgument);
       ++code)
    statuses.append(StatusName(static_cast<Status>(code)));
  module.attr("statuses") = statuses;
  py::class_<Block>(module, "Block", py::buffer_protocol())
      .def_buffer([](Block& block) {
        return py::buffer_info(static_cast<uint8_t*>(block.bytes.get()),
                               block.size);
      });
  const py::class_<TableSource> table(module, "Table");
  module.def("file_table",
             [](const std::string& path) { return TableSource(path); });
  module.def("numbers_table", NumbersTable);
  module.def("text_table", TextTable);

  py::class_<schema::Problem>(module, "Problem")
      .def("json", AsJson)
      .def("text", [](const schema::Problem& problem) {
        return ToText(DescribeProblem(problem));
      });
  module.def("parse_problem", [](const std::string& text) {
    return ValueOf(ParseProblem(text, "the problem"));
  });
  module.def("read_problem", [](const std::string& path) {
    return ValueOf(ReadProblem(path));
  });

  const py::class_<HostFence> fence(module, "Fence");
  py::class_<FenceChoice>(module, "FenceChoice")
      .def(py::init<const HostFence*, std::optional<int>, std::optional<double>,
                    std::optional<uint64_t>>(),
           py::keep_alive<1, 2>());

  py::class_<HostModel>(module, "Model")
      .def("to_bytes",
           [](const HostModel& model) { return py::bytes(model.bytes()); })
      .def("problem",
           [](const HostModel& model) { return model.proto().problem(); })
      .def("states",
           [](const HostModel& model) { return model.monitor().states(); })
      .def("inputs",
           [](const HostModel& model) { return model.monitor().inputs(); })
      .def("horizon",
           [](const HostModel& model) { return model.monitor().horizon(); })
      .def("describe",
           [](const HostModel& model) { return ToText(DescribeModel(model)); })
      .def("save",
           [](const HostModel& model, const std::string& path) {
             Raise(WriteFile(path, model.bytes()));
           })
      .def("export",
           [](const HostModel& model, const std::string& path,
              const std::string& name, bool standalone, Listener listener) {
             RunJob(listener, [&](Reporter& reporter) {
               return ExportModel(model, {path, name, standalone}, reporter);
             });
           })
      .def("ranges", Ranges)
      .def("read_states", ReadStates)
      .def("fence", MakeFence)
      .def("evaluate", Evaluate)
      .def("check", Check)
      .def("profile", Profile)
      .def("best", Best)
      .def("watch", WatchLogs)
      .def("validate", ValidateModel)
      .def("certify", Certify);
  module.def("parse_model", [](const std::string& bytes) {
    return ValueOf(HostModel::FromBytes(bytes, "the model"));
  });
  module.def("read_model",
             [](const std::string& path) { return ValueOf(ReadModel(path)); });
  module.def("train", TrainModel);
}

}  // namespace
}  // namespace reachmon::trainer

PYBIND11_MODULE(_core, module) { reachmon::trainer::Define(module); }
