#include "absl/strings/match.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "trainer/cli/command.h"
#include "trainer/core/base/limits.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/files/files.h"
#include "trainer/reference/reproduce/trial.h"
#include "trainer/reference/systems/registry.h"
#include "trainer/reference/systems/swarm.h"
#include "trainer/reference/systems/write_samples.h"

namespace reachmon::trainer {
namespace {

class Simulate : public Command {
 public:
  std::vector<Argument> Arguments() override {
    std::vector<std::string> names;
    for (const System& system : ReferenceSystems()) {
      names.push_back(system.name);
    }
    names.insert(names.end(), {"swarm", "swarm-beta"});
    constexpr int kMaxVehicles = kMaxUnnamedStates / kQuadrotorStates;
    return {
        Argument("SYSTEM", &name_, "The reference system")
            .Required()
            .OneOf(names),
        Argument("-o,--output", &output_,
                 "The data to write: an array if it ends in .npy, or else CSV")
            .Required(),
        Argument("--problem", &problem_, "Also write the problem file here"),
        Argument("--truth", &truth_,
                 "Also write fresh states and their true probabilities here, "
                 "as CSV"),
        Argument("--samples", &samples_,
                 "Independent transitions (default: the system's own number)")
            .Range(1, 2e9),
        Argument("--episodes", &episodes_,
                 "Write a log of this many runs over the horizon instead")
            .Range(1, 2e9),
        Argument("--seed", &seed_, "Seed of the random numbers"),
        Argument("--vehicles", &vehicles_,
                 "Quadrotors in a swarm (default: 170000, which takes 8 MB a "
                 "sample)")
            .Range(1, kMaxVehicles),
        Argument("--independent", &independent_,
                 "Place a swarm's vehicles independently, not in formation")};
  }

  absl::Status Run(Reporter& reporter) override {
    RETURN_IF_ERROR(CheckArguments());
    const System system = ChosenSystem();
    if (!problem_.empty()) RETURN_IF_ERROR(WriteFile(problem_, system.problem));
    if (!truth_.empty()) RETURN_IF_ERROR(WriteTruth(system));
    if (episodes_) {
      return WriteEpisodesCsv(system, *episodes_, seed_, output_, reporter);
    }
    const Index samples = samples_ ? *samples_ : system.samples;
    return IsArray()
               ? WriteTransitionsNpy(system, samples, seed_, output_, reporter)
               : WriteTransitionsCsv(system, samples, seed_, output_, reporter);
  }

 private:
  bool IsSwarm() const { return FindSystem(name_) == nullptr; }
  bool IsArray() const { return absl::EndsWithIgnoreCase(output_, ".npy"); }

  absl::Status CheckArguments() const {
    if (samples_ && episodes_) {
      return UsageError("give --samples or --episodes, not both");
    }
    if (!IsSwarm() && (vehicles_ || independent_)) {
      return UsageError("--vehicles and --independent apply only to a swarm");
    }
    if (IsSwarm() && (episodes_ || !IsArray())) {
      return UsageError(
          "a swarm is written as transitions to an array; end the output's "
          "name in .npy and leave out --episodes");
    }
    if (episodes_ && IsArray()) {
      return UsageError(
          "a .npy array cannot mark episodes; end the output's name in .csv");
    }
    if (!truth_.empty() &&
        (IsSwarm() || FindSystem(name_)->inputs.size() > 0)) {
      return UsageError(
          "--truth applies to neither a swarm nor a system with inputs");
    }
    if (problem_ == output_ || truth_ == output_ ||
        (!truth_.empty() && truth_ == problem_)) {
      return UsageError(
          "--output, --problem and --truth must be different files");
    }
    return absl::OkStatus();
  }

  absl::Status WriteTruth(const System& system) const {
    ASSIGN_OR_RETURN(const Benchmark known, Benchmark::ForErrors(system, {}));
    std::string text = absl::StrJoin(known.problem.state(), ",") + ",truth\n";
    for (Index i = 0; i < known.queries.rows(); ++i) {
      for (const double value : known.queries.row(i)) {
        absl::StrAppendFormat(&text, "%.17g,", value);
      }
      absl::StrAppendFormat(&text, "%.6f\n", known.truth[i]);
    }
    return WriteFile(truth_, text);
  }

  System ChosenSystem() const {
    if (!IsSwarm()) return *FindSystem(name_);
    return Swarm(
        vehicles_.value_or(kPaperVehicles),
        name_ == "swarm" ? QuadrotorNoise::kGaussian : QuadrotorNoise::kBeta,
        independent_ ? Placement::kIndependent : Placement::kFormation);
  }

  std::string name_;
  std::string output_;
  std::string problem_;
  std::string truth_;
  std::optional<int> samples_;
  std::optional<int> episodes_;
  uint64_t seed_ = 1;
  std::optional<int> vehicles_;
  bool independent_ = false;
};

const bool kSimulateRegistered = Register<Simulate>(
    "simulate", "Write samples of a reference system",
    "simulate integrator -o data.csv --problem problem.textproto");

}  // namespace
}  // namespace reachmon::trainer
