#pragma once

#include <array>

#include "companion/flight/feed.h"
#include "companion/flight/vehicle.h"

namespace reachmon::companion {

// So many metres north and east of a point that is near.
GlobePoint Moved(const GlobePoint& point, double north, double east);

// Ties a model's own position and height to the globe and to home, by where the
// vehicle is in both. That needs no knowledge of their zeros, and follows an
// estimator that resets them.
class Tie {
 public:
  // The model must have a frame, and outlive the tie.
  explicit Tie(const LiveModel& model) : model_(model) {}

  // Returns whether the tie has moved.
  bool Update(const Sample& sample, const Vehicle& vehicle, double now);

  bool knows_place() const { return !std::isnan(point_.latitude); }
  // It will not stay tied, as when the axes are the wrong way round.
  bool Slips(double now) const { return now - moves_[0] < 10; }

  // In the model's coordinates.
  std::array<double, 2> PlaceOf(const GlobePoint& point) const;
  double HeightOf(double above_home) const { return above_home + home_height_; }

 private:
  const LiveModel& model_;
  GlobePoint point_;
  std::array<double, 2> place_ = {};
  double home_height_ = 0;
  std::array<double, 4> moves_ = {kLongAgo, kLongAgo, kLongAgo, kLongAgo};
};

}  // namespace reachmon::companion
