#pragma once

#include "absl/status/statusor.h"
#include "absl/strings/str_cat.h"
#include "schema/model.pb.h"

namespace reachmon::trainer {

// Says what is wrong with the safe set or the target, if anything.
absl::Status CheckSets(const schema::Problem& problem);

// The part of a model that a problem fixes: the problem itself, kind,
// states, horizon, angles, and the sets or the frame with their names resolved.
// It fails unless the problem is valid.
absl::StatusOr<schema::Model> StartModel(const schema::Problem& problem);

// Notes in the provenance something that the trainer was given or chose.
inline void AddSetting(schema::Model& model, const char* name,
                       const absl::AlphaNum& value) {
  auto* setting = model.mutable_provenance()->add_settings();
  setting->set_name(name);
  setting->set_value(std::string(value.Piece()));
}

}  // namespace reachmon::trainer
