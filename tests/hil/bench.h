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

}  // namespace reachmon::hil
