#pragma once

#include <optional>
#include <string>
#include <vector>

#include "trainer/assess/validation/fenced_logs.h"
#include "trainer/cli/command.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/io/fences/read_fence.h"

namespace reachmon::trainer {

// The options that give a model with a frame its fence.
class FenceArguments {
 public:
  std::vector<Argument> After(std::vector<Argument> others) {
    others.insert(
        others.end(),
        {Argument("--fence", &path_,
                  "For a model with a frame: protobuf text, .plan, .waypoints, "
                  "ArduPilot's or PX4's text, GeoJSON or KML"),
         Argument("--origin", &origin_,
                  "LAT,LON of a local position's zero, for a fence in latitude "
                  "and longitude"),
         Argument("--zones", &zones_,
                  "Where to stay, if the fence's file does not say")
             .OneOf({"inside", "outside"}),
         Argument("--unite", &unite_,
                  "To be in any one of the zones to stay in is enough")});
    return others;
  }

  // The same, for a command that draws fences if it is given none.
  std::vector<Argument> DrawingAfter(std::vector<Argument> others) {
    others = After(std::move(others));
    others.insert(
        others.end(),
        {Argument("--fences", &choice_.count,
                  "Without --fence: how many to draw over the flights "
                  "(default: up to 3000)")
             .Range(1, 1e6),
         Argument("--fence-size", &choice_.size,
                  "Their width in metres (default: 6 times the usual way "
                  "within the horizon)")
             .Range(1e-3, 1e5),
         Argument("--seed", &seed_, "Of the drawn fences (default: 1)")
             .Range(0, 2e9)});
    return others;
  }

  absl::Status Read(const schema::Model& model, Reporter& reporter) {
    choice_.seed = seed_;
    if (path_.empty() && (!origin_.empty() || !zones_.empty() || unite_))
      return UsageError("--origin, --zones and --unite need --fence");
    if (!path_.empty()) {
      FenceOptions options;
      options.unite = unite_;
      if (!zones_.empty())
        options.zones = zones_ == "inside" ? Side::kInside : Side::kOutside;
      if (!origin_.empty()) {
        ASSIGN_OR_RETURN(options.origin, ParseOrigin(origin_));
      }
      ASSIGN_OR_RETURN(HostFence fence,
                       ReadFence(path_, model, options, reporter));
      choice_.given = &fence_.emplace(std::move(fence));
    }
    return choice_.Validate(model);
  }

  const std::string& path() const { return path_; }
  // These are for after Read().
  const HostFence* given() const { return choice_.given; }
  const FenceChoice& choice() const { return choice_; }

 private:
  std::string path_;
  std::string origin_;
  std::string zones_;
  bool unite_ = false;
  std::optional<int> seed_;
  std::optional<HostFence> fence_;
  FenceChoice choice_;
};

}  // namespace reachmon::trainer
