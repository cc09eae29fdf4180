// The runtime beside plain Eigen and the processor's peak; see
// docs/method/speed.md.
#include <cstdio>
#include <map>

#include "benchmark/benchmark.h"
#include "tests/benchmarks/runtime/fma_peak.h"
#include "tests/benchmarks/runtime/plain_eigen.h"
#include "tests/support/random_model.h"
#include "tests/support/workspace.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/model/model_file.h"
#include "trainer/io/files/documents.h"

namespace reachmon::test {
namespace {

constexpr int kStates = 6;
constexpr int kRows = 4096;

// That of the trained quadrotor.
ModelShape QuadrotorShape() {
  const schema::Model trained =
      trainer::ReadModel(SourcePath("models/quadrotor/model.pb"))
          .value()
          .proto();
  ModelShape shape = ProductShape(kStates, trained.features(), trained.risks(),
                                  trained.horizon(), trained.head_steps_size());
  shape.components = trained.support().components_size();
  return shape;
}

trainer::HostModel Loaded(const ModelShape& shape) {
  return test::Loaded(RandomModel(shape));
}

// The float additions, multiplications and multiply-adds that the formulas need
// for one state, each counted as one. Comparisons, absolute values, integer
// work and moves are not counted, and nor are the sets.
int Operations(const ModelShape& shape) {
  // Four to reduce the phase, five for a polynomial.
  constexpr int kCosine = 9;
  constexpr int kRisk = 14;  // Gain 1, tail 3, exponential 8, odds 2.
  const int n = shape.states;
  const int features = shape.features * (n + kCosine);
  const int support = shape.components * (n * (n + 1) / 2 + n);
  return features + support +
         (shape.link == schema::PRODUCT
              ? shape.risks * (shape.features + n + kRisk)
              : shape.features);
}

// All are safe and outside the target, so that none is answered early.
std::vector<float> States(int rows) {
  trainer::Rng rng(1);
  return RandomNumbers<float>(rows * kStates, rng, 0.7);
}

void Single(benchmark::State& run, const trainer::HostModel* model) {
  const std::vector<float> states = States(kRows);
  while (run.KeepRunningBatch(kRows)) {
    for (int row = 0; row < kRows; ++row) {
      benchmark::DoNotOptimize(model->monitor().Evaluate(
          absl::MakeConstSpan(&states[row * kStates], kStates)));
    }
  }
  run.SetItemsProcessed(run.iterations());
}

void Batch(benchmark::State& run, const trainer::HostModel* model) {
  const std::vector<float> states = States(kRows);
  std::vector<Estimate> estimates(kRows);
  while (run.KeepRunningBatch(kRows)) {
    model->monitor().EvaluateBatch(states, absl::MakeSpan(estimates));
    benchmark::ClobberMemory();
  }
  run.SetItemsProcessed(run.iterations());
}

void Threads(benchmark::State& run, const trainer::HostModel* model) {
  constexpr int kManyRows = 64 * kRows;
  const std::vector<float> states = States(kManyRows);
  trainer::SetThreadCount(static_cast<int>(run.range(0)));
  while (run.KeepRunningBatch(kManyRows))
    benchmark::DoNotOptimize(model->Evaluate(states));
  run.SetItemsProcessed(run.iterations());
}

void Peak(benchmark::State& run) {
  int64_t operations = 0;
  while (run.KeepRunning()) operations += RunMultiplyAdds();
  run.SetItemsProcessed(operations);
}

// Keeps each benchmark's best rate, the one least disturbed by other work.
class BestRates : public benchmark::BenchmarkReporter {
 public:
  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& runs) override {
    for (const Run& run : runs) {
      if (run.run_type != Run::RT_Iteration) continue;
      double& best = rates_[run.run_name.function_name + run.run_name.args];
      best = std::max(best, run.counters.at("items_per_second").value);
    }
  }
  double operator[](const std::string& name) { return rates_[name]; }

 private:
  std::map<std::string, double> rates_;
};

template <typename... Arguments>
auto* Add(const std::string& name, Arguments... arguments) {
  return benchmark::RegisterBenchmark(name.c_str(), arguments...)
      ->MinTime(0.002)
      ->Repetitions(100);
}

void Run() {
  const ModelShape shapes[] = {QuadrotorShape(), {kStates, /*features=*/128}};
  const trainer::HostModel models[] = {Loaded(shapes[0]), Loaded(shapes[1])};
  for (const int i : {0, 1}) {
    Add("single" + std::to_string(i), Single, &models[i]);
    Add("batch" + std::to_string(i), Batch, &models[i]);
  }
  Add("eigen", PlainEigen);
  Add("peak", Peak);
  Add("threads", Threads, &models[0])->UseRealTime()->Arg(1)->Arg(2);
  BestRates rate;
  benchmark::RunSpecifiedBenchmarks(&rate);

  std::printf(
      "| Model | One state (ns) | Speed beside plain Eigen | In a batch (ns) | "
      "Of the peak |\n|---|---|---|---|---|\n");
  for (const int i : {0, 1}) {
    const ModelShape& shape = shapes[i];
    const double single = rate["single" + std::to_string(i)];
    const double batch = rate["batch" + std::to_string(i)];
    const schema::Model& model = models[i].proto();
    std::printf("| %d features, %u rows | %.0f | %.2f | %.0f | %.0f%% |\n",
                shape.features, std::max(model.risks(), 1u), 1e9 / single,
                single / rate["eigen"], 1e9 / batch,
                100 * batch * Operations(shape) / rate["peak"]);
  }
  std::printf("\ntwo threads: %.2f times one\n",
              rate["threads2"] / rate["threads1"]);
}

}  // namespace
}  // namespace reachmon::test

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  reachmon::test::Run();
}
