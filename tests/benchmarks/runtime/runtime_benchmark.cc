// The runtime beside plain Eigen and the processor's peak; see docs/onboard.md.
#include <cstdio>
#include <map>

#include "benchmark/benchmark.h"
#include "tests/benchmarks/runtime/fma_peak.h"
#include "tests/support/random_model.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/model/model_file.h"

namespace reachmon::test {
namespace {

constexpr int kStates = 6;
constexpr int kFeatures = 128;
constexpr int kHorizon = 5;
constexpr int kOperationsPerState = kFeatures * (kStates + 8);
constexpr int kRows = 4096;

const trainer::HostModel& Model() {
  static const auto model =
      trainer::HostModel::FromProto(RandomModel({kStates, kFeatures, kHorizon}))
          .value();
  return model;
}

// All are safe and outside the target, so that none is answered early.
std::vector<float> States(int rows) {
  trainer::Rng rng(1);
  return RandomNumbers<float>(rows * kStates, rng, 0.7);
}

template <typename Evaluate>
void TimeEach(benchmark::State& run, const Evaluate& evaluate) {
  const std::vector<float> states = States(kRows);
  while (run.KeepRunningBatch(kRows)) {
    for (int row = 0; row < kRows; ++row)
      benchmark::DoNotOptimize(evaluate(&states[row * kStates]));
  }
  run.SetItemsProcessed(run.iterations());
}

void Single(benchmark::State& run) {
  static Monitor<kStates, kFeatures, kHorizon> monitor;
  if (monitor.Load(trainer::AsBytes(Model().bytes())) != LoadStatus::kOk)
    std::abort();
  TimeEach(run, [](const float* x) {
    return monitor.Evaluate(absl::MakeConstSpan(x, kStates));
  });
}

// Only the features and the link: it tests neither the sets nor the support.
// Flattened, or GCC leaves Eigen's smallest helpers as calls.
[[gnu::flatten]] void PlainEigen(benchmark::State& run) {
  using Features = Eigen::Matrix<float, kFeatures, 1>;
  const schema::Model& model = Model().proto();
  const auto two_pi = static_cast<float>(2 * trainer::kPi);
  const Eigen::Matrix<float, kFeatures, kStates> frequencies =
      two_pi * Eigen::Matrix<float, kFeatures, kStates, Eigen::RowMajor>::Map(
                   model.frequencies().data());
  const Features phases = two_pi * Features::Map(model.phases().data());
  const Features coefficients = Features::Map(model.coefficients().data());
  TimeEach(run, [&](const float* x) {
    const auto state = Eigen::Matrix<float, kStates, 1>::Map(x);
    // Eigen vectorises each step only if it is evaluated apart.
    const Features angles = frequencies.lazyProduct(state) + phases;
    const Features features = angles.array().cos();
    const float logit = coefficients.dot(features);
    return 1 / (1 + std::exp(-logit));
  });
}

void Batch(benchmark::State& run) {
  const std::vector<float> states = States(kRows);
  std::vector<Estimate> estimates(kRows);
  while (run.KeepRunningBatch(kRows)) {
    Model().monitor().EvaluateBatch(states, absl::MakeSpan(estimates));
    benchmark::ClobberMemory();
  }
  run.SetItemsProcessed(run.iterations());
}

void Threads(benchmark::State& run) {
  constexpr int kManyRows = 64 * kRows;
  const std::vector<float> states = States(kManyRows);
  trainer::SetThreadCount(static_cast<int>(run.range(0)));
  while (run.KeepRunningBatch(kManyRows))
    benchmark::DoNotOptimize(Model().Evaluate(states));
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

void Run() {
  const auto add = [](const char* name, void (*body)(benchmark::State&)) {
    return benchmark::RegisterBenchmark(name, body)

        ->MinTime(0.02)
        ->Repetitions(15);
  };
  add("single", Single);
  add("eigen", PlainEigen);
  add("batch", Batch);
  add("peak", Peak);
  add("threads", Threads)->UseRealTime()->Arg(1)->Arg(2);
  BestRates rate;
  benchmark::RunSpecifiedBenchmarks(&rate);
  std::printf("n = %d, D = %d\n", kStates, kFeatures);
  std::printf(
      "one evaluation: %.1f ns; plain Eigen: %.1f ns; %.2f times as fast\n",
      1e9 / rate["single"], 1e9 / rate["eigen"],
      rate["single"] / rate["eigen"]);
  std::printf(
      "batch: %.1f ns a state; %.0f%% of a peak of %.1f G multiply-adds a "
      "second\n",
      1e9 / rate["batch"],
      100 * rate["batch"] * kOperationsPerState / rate["peak"],
      rate["peak"] / 1e9);
  std::printf("two threads: %.2f times one\n",
              rate["threads2"] / rate["threads1"]);
}

}  // namespace
}  // namespace reachmon::test

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  reachmon::test::Run();
}
