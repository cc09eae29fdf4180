#pragma once

#include <map>
#include <random>
#include <vector>

namespace mission {

struct RadioFaults {
  double delay = 0;   // In seconds.
  double jitter = 0;  // Up to so much more, which reorders.
  double loss = 0;    // The shares that are lost, and that come twice.
  double repeats = 0;
};

// One direction of a link.
template <typename Packet>
class Radio {
 public:
  Radio(const RadioFaults& initial, uint64_t seed)
      : faults(initial), random_(seed) {}

  void Send(const Packet& packet, double time) {
    if (Draw() < faults.loss) return;
    for (int copies = Draw() < faults.repeats ? 2 : 1; copies > 0; --copies)
      queue_.emplace(time + faults.delay + faults.jitter * Draw(), packet);
  }

  std::vector<Packet> Receive(double time) {
    std::vector<Packet> packets;
    for (; !queue_.empty() && queue_.begin()->first < time + 1e-6;
         queue_.erase(queue_.begin()))
      packets.push_back(queue_.begin()->second);
    return packets;
  }

  RadioFaults faults;

 private:
  double Draw() { return std::generate_canonical<double, 53>(random_); }

  std::mt19937_64 random_;
  std::multimap<double, Packet> queue_;
};

}  // namespace mission
