#pragma once

#include <matio.h>

#include "absl/status/statusor.h"

namespace reachmon::trainer {

// matio, loaded on first use. It brings some seventy libraries with it, and
// linking them would add tens of milliseconds to every command.
struct MatioLibrary {
  // The library stays loaded.
  static absl::StatusOr<const MatioLibrary*> Load();

  decltype(&Mat_LogInitFunc) set_log;
  decltype(&Mat_Open) open;
  decltype(&Mat_Close) close;
  decltype(&Mat_GetVersion) version;
  decltype(&Mat_VarReadNextInfo) next_variable;
  decltype(&Mat_VarFree) free_variable;
  decltype(&Mat_VarGetNumberOfFields) field_count;
  decltype(&Mat_VarGetStructFieldnames) field_names;
  decltype(&Mat_VarGetStructFieldByIndex) field;
  decltype(&Mat_VarReadData) read_slab;
  decltype(&Mat_VarReadDataLinear) read_linear;
};

}  // namespace reachmon::trainer
