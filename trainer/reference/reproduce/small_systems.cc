#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/reference/reproduce/experiments.h"
#include "trainer/reference/reproduce/figures.h"
#include "trainer/reference/reproduce/results_table.h"
#include "trainer/reference/reproduce/trial.h"
#include "trainer/reference/systems/integrator.h"
#include "trainer/reference/systems/quadrotor.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

// What the paper reports, as it prints it; empty where it reports nothing.
struct Published {
  const char* max_error = "";
  const char* seconds = "";
};

struct Entry {
  Estimator method;
  Published published = {};
  bool drawn = false;
};

// The noise with which the authors' script draws its samples.
constexpr double kAuthorsDeviation = 0.01;

// Their samples start from a 50 x 50 grid over the sample box.
Dataset AuthorsSample(uint64_t seed) {
  const System system = GaussianIntegrator(kAuthorsDeviation);
  Dataset data;
  data.state = GridStates(system.states, 1, 50);
  data.input.resize(data.size(), 0);
  data.next.resize(data.size(), 2);
  Rng rng(seed, 3);
  for (Index i = 0; i < data.size(); ++i) {
    system.step({data.state.row(i).data(), 2}, {}, rng,
                {data.next.row(i).data(), 2});
  }
  return data;
}

class Experiment {
 public:
  Experiment(const ReproduceOptions& options, Reporter& reporter,
             TableSink print)
      : options_(options), reporter_(reporter), print_(print) {}

  // Each method on one sample, beside the truth and the paper's figures.
  absl::Status Compare(const std::string& title, const Benchmark& benchmark,
                       const Dataset& data, const std::vector<Entry>& entries,
                       const char* published_truth_seconds = "") {
    ResultsTable table(
        absl::StrFormat("%s: M = %d, D = %d, %d steps, %d states", title,
                        data.size(), options_.features(),
                        benchmark.problem.horizon(), benchmark.queries.rows()),
        {"method", "mean probability", "mean error", "max error",
         "paper's max error", "seconds", "paper's seconds", "peak MiB"});
    table.Add({benchmark.truth_name, Decimals(benchmark.truth.mean(), 3), "",
               "", "", Decimals(benchmark.truth_cost.seconds, 2),
               published_truth_seconds,
               Decimals(benchmark.truth_cost.mebibytes, 0)});
    double done = 0;
    std::vector<Trial> to_draw;
    for (const auto& [method, published, drawn] : entries) {
      reporter_.Progress(title, done++ / static_cast<double>(entries.size()));
      ASSIGN_OR_RETURN(const Trial trial, RunTrial(benchmark, data, method));
      table.Add({method.Name(), Decimals(trial.estimates.mean(), 3),
                 Decimals(trial.errors.mean(), 4),
                 Decimals(trial.errors.maxCoeff(), 4), published.max_error,
                 Decimals(trial.cost.seconds, 2), published.seconds,
                 Decimals(trial.cost.mebibytes, 0)});
      if (drawn && !options_.plots.empty()) to_draw.push_back(trial);
    }
    reporter_.Progress(title, 1);
    print_(table.Text());
    if (to_draw.empty()) return absl::OkStatus();
    return WriteFigures(benchmark.system, to_draw, options_);
  }

  // All the methods on a sample of the system as it is stated.
  absl::Status CompareAll(const Benchmark& benchmark, Published kernel = {},
                          Published rff = {}) {
    const Dataset data = Sample(benchmark, Samples(benchmark));
    // The paper's bandwidth is far too narrow for the quadrotor's six states.
    const bool suits = benchmark.system.states.size() < kQuadrotorStates;
    std::vector<Entry> entries = {
        {AsPublished(Estimator::kKernel), kernel, suits},
        {AsPublished(Estimator::kRff), rff, suits}};
    for (const auto kind : {Estimator::kKernel, Estimator::kRff}) {
      entries.push_back({Tuned(kind), {}, !suits});
    }
    entries.push_back({Tuned(Estimator::kLearned), {}, true});
    return Compare(benchmark.system.name, benchmark, data, entries);
  }

  absl::Status Grow(const Benchmark& benchmark) {
    const Index usual = Samples(benchmark);
    ResultsTable by_samples(
        benchmark.system.name + ": mean error as M grows, cross-validated",
        {"M", "exact kernel", "Algorithm 1", "learned"});
    const std::vector<Index> sizes =
        options_.quick ? std::vector<Index>{100, 300}
                       : std::vector<Index>{100, 300, 1000, 2500, 5000};
    for (const Index size : sizes) {
      reporter_.Progress(
          "growing M",
          static_cast<double>(size) / static_cast<double>(sizes.back() + 1));
      const Dataset data = Sample(benchmark, size);
      ResultsTable::Row row = {absl::StrCat(size)};
      for (const auto kind :
           {Estimator::kKernel, Estimator::kRff, Estimator::kLearned}) {
        RETURN_IF_ERROR(AddError(benchmark, data, Tuned(kind), row));
      }
      by_samples.Add(row);
    }

    ResultsTable by_features(
        absl::StrCat(benchmark.system.name,
                     ": mean error of Algorithm 1 as D grows, M = ", usual),
        {"D", "paper's settings", "cross-validated"});
    const Dataset data = Sample(benchmark, usual);
    for (const int features : {15, 150, 1500, kPaperFeatures}) {
      if (features > options_.features()) break;
      ResultsTable::Row row = {absl::StrCat(features)};
      for (Estimator method :
           {AsPublished(Estimator::kRff), Tuned(Estimator::kRff)}) {
        method.options.features = features;
        RETURN_IF_ERROR(AddError(benchmark, data, method, row));
      }
      by_features.Add(row);
    }
    reporter_.Progress("growing M", 1);
    print_(by_samples.Text() + by_features.Text());
    return absl::OkStatus();
  }

  Estimator AsPublished(Estimator::Kind kind) const {
    return Estimator::AsPublished(kind, options_);
  }
  Estimator Tuned(Estimator::Kind kind) const {
    return Estimator::Tuned(kind, options_);
  }

 private:
  Index Samples(const Benchmark& benchmark) const {
    return options_.quick ? 400 : benchmark.system.samples;
  }
  Dataset Sample(const Benchmark& benchmark, Index size) const {
    return SampleTransitions(benchmark.system, size, options_.seed);
  }
  static absl::Status AddError(const Benchmark& benchmark, const Dataset& data,
                               const Estimator& method,
                               ResultsTable::Row& row) {
    ASSIGN_OR_RETURN(const Trial trial, RunTrial(benchmark, data, method));
    row.push_back(Decimals(trial.errors.mean(), 4));
    return absl::OkStatus();
  }

  const ReproduceOptions& options_;
  Reporter& reporter_;
  TableSink print_;
};

}  // namespace

absl::Status ReproduceIntegrator(const ReproduceOptions& options,
                                 Reporter& reporter, TableSink print) {
  Experiment experiment(options, reporter, print);
  ASSIGN_OR_RETURN(const Benchmark gaussian,
                   Benchmark::ForErrors(GaussianIntegrator(), options));
  Estimator as_printed = experiment.AsPublished(Estimator::kKernel);
  as_printed.options.normalize = false;
  RETURN_IF_ERROR(experiment.Compare(
      "integrator as its authors sample it (noise 0.01, truth for 0.1)",
      gaussian, AuthorsSample(options.seed),
      {{experiment.AsPublished(Estimator::kKernel), {"0.0748", "2.30"}},
       {experiment.AsPublished(Estimator::kRff), {"0.0907", "22.94"}},
       {as_printed}},
      "65.78"));
  RETURN_IF_ERROR(experiment.CompareAll(gaussian));
  RETURN_IF_ERROR(experiment.Grow(gaussian));
  for (const System& system : {BetaIntegrator(), ExponentialIntegrator()}) {
    ASSIGN_OR_RETURN(const Benchmark benchmark,
                     Benchmark::ForErrors(system, options));
    RETURN_IF_ERROR(experiment.CompareAll(benchmark));
  }
  return absl::OkStatus();
}

absl::Status ReproduceQuadrotor(const ReproduceOptions& options,
                                Reporter& reporter, TableSink print) {
  Experiment experiment(options, reporter, print);
  ASSIGN_OR_RETURN(const Benchmark gaussian,
                   Benchmark::ForErrors(Quadrotor(), options));
  RETURN_IF_ERROR(experiment.CompareAll(gaussian, {"", "0.62"}, {"", "15.24"}));
  if (!options.quick) RETURN_IF_ERROR(experiment.Grow(gaussian));
  ASSIGN_OR_RETURN(
      const Benchmark beta,
      Benchmark::ForErrors(Quadrotor(QuadrotorNoise::kBeta), options));
  return experiment.CompareAll(beta);
}

}  // namespace reachmon::trainer
