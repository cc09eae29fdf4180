#include "reachmon/estimate.h"

namespace reachmon {

const char* StatusName(Status status) {
  switch (status) {
    case Status::kNotLoaded:
      return "not_loaded";
    case Status::kOk:
      return "ok";
    case Status::kReached:
      return "reached";
    case Status::kUnsafe:
      return "unsafe";
    case Status::kOutOfSupport:
      return "out_of_support";
    case Status::kInvalidState:
      return "invalid_state";
    case Status::kBadArgument:
      return "bad_argument";
  }
  return "unknown";
}

const char* StatusName(LoadStatus status) {
  switch (status) {
    case LoadStatus::kOk:
      return "ok";
    case LoadStatus::kTruncated:
      return "truncated";
    case LoadStatus::kCorrupt:
      return "corrupt";
    case LoadStatus::kNewerFormat:
      return "newer_format";
    case LoadStatus::kTooLarge:
      return "too_large";
    case LoadStatus::kInconsistent:
      return "inconsistent";
    case LoadStatus::kNotFinite:
      return "not_finite";
    case LoadStatus::kMalformed:
      return "malformed";
    case LoadStatus::kWrongStates:
      return "wrong_states";
    case LoadStatus::kBadStorage:
      return "bad_storage";
  }
  return "unknown";
}

}  // namespace reachmon
