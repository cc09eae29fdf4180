#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "examples/mission/pilot.h"
#include "examples/mission/stand_in/radio.h"

namespace mission {

// The fence, the weather, the pilot and the link all follow from the seed.
struct Mission {
  explicit Mission(uint64_t number);

  uint64_t seed;
  Rng rng;
  Field field;
  RadioFaults link;
};

class Supervisor {
 public:
  virtual ~Supervisor() = default;
  // Returns whether the vehicle is in its hold mode.
  virtual bool Step(double time, const Motion& motion) = 0;
  // The pilot leaves that mode.
  virtual void TakeBack() {}
};
using Supervision = std::function<std::unique_ptr<Supervisor>(const Mission&)>;

struct Moment {
  Motion motion;
  bool is_held;
};
// A minute, in ticks. The pilot takes the vehicle back 4 s into each hold.
std::vector<Moment> Fly(const mjModel& model, const Mission& mission,
                        Supervisor& supervisor);

struct Tally {
  void Add(const Field& field, const std::vector<Moment>& flight);
  double overridden() const { return 1.0 * held / ticks; }

  int missions = 0;
  int breaches = 0;           // Each time that a fence is crossed.
  int after_taking_back = 0;  // Of those, within 5 s of the pilot's doing so.
  int ticks = 0;
  int held = 0;
};

}  // namespace mission
