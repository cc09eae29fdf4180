#pragma once

#include "tests/support/random_model.h"
#include "tests/support/workspace.h"
#include "toolchains/hil/emulator.h"
#include "toolchains/hil/target.h"
#include "trainer/io/files/documents.h"

namespace reachmon::hil {

inline schema::Model ReferenceModel(const std::string& system) {
  return trainer::ReadModel(test::SourcePath("models/" + system + "/model.pb"))
      .value()
      .proto();
}

// An emulated target for tests. A failure throws, and so fails the test.
class Bench {
 public:
  explicit Bench(const std::string& name)
      : emulator_(Emulator::Start(name).value()),
        target_(Link::Open(emulator_->device()).value()) {}

  Target& target() { return target_; }

  void Load(const schema::Model& model) {
    const absl::Status status =
        target_.Load(trainer::HostModel::FromProto(model).value());
    if (!status.ok()) throw absl::BadStatusOrAccess(status);
  }
  Reply Evaluate(absl::Span<const float> state) {
    return target_.Ask(Operation::kEvaluate, state).value();
  }

 private:
  std::unique_ptr<Emulator> emulator_;
  Target target_;
};

// Feeds the three signals of test::ModelWithFormulas() twice in each step.
// Target compares each answer with the host's.
inline void ExerciseDeriver(Target& target) {
  GuardOptions options;
  options.period = 100;
  ASSERT_OK(target.Arm(options));
  trainer::Rng rng(9);
  int learned = 0;
  for (uint32_t time = 0; time < 1500; time += 50) {
    const auto reply =
        target.Derive(test::RandomNumbers<float>(3, rng, 0.6), time);
    ASSERT_OK(reply);
    const Status status = EstimateOf(*reply).status;
    EXPECT_EQ(status == Status::kInvalidState, time < 200);
    learned += status == Status::kOk ? 1 : 0;
  }
  EXPECT_GT(learned, 15);
}

}  // namespace reachmon::hil
