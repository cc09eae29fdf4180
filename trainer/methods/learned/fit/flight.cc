#include "trainer/methods/learned/fit/flight.h"

namespace reachmon::trainer {

Flight::Flight(const Simulation& simulation, Matrix starts, int steps_left,
               Rng& rng) {
  simulation.system.steering->Choose(simulation.network, steps_left, starts);
  Panel shocks;
  for (int left = steps_left; left > 0 && starts.rows() > 0; --left) {
    stops_.push_back({starts, left});
    steps_ += static_cast<double>(starts.rows());
    PathBlock paths(simulation, starts, left);
    paths.DrawShocks(rng, shocks);
    paths.Step(shocks, left - 1, rng);
    starts = paths.OpenStarts(starts.rows());
  }
}

std::vector<Flight::Stop> Flight::Sample(Index count, Rng& rng) const {
  std::vector<Stop> picked;
  double due = rng.Uniform();
  for (const Stop& stop : stops_) {
    due += static_cast<double>(count * stop.starts.rows()) / steps_;
    while (static_cast<double>(picked.size() + 1) <= due)
      picked.push_back(stop);
  }
  return picked;
}

}  // namespace reachmon::trainer
