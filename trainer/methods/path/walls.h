#pragma once

#include <array>

#include "trainer/core/base/random.h"
#include "trainer/methods/path/examples.h"

namespace reachmon::trainer {

// Where the scores of schema::Path stand.
inline constexpr int kTrackCount = 3;
inline constexpr int kHeightTrack = 2;
inline constexpr int kMostScores = 18;
constexpr int FirstScoreOf(int track) { return 1 + 7 * track; }
constexpr int NodeScore(int track, int node, int axis) {
  return FirstScoreOf(track) + (track == kHeightTrack ? node : 2 * node + axis);
}
constexpr int SpreadScore(int track) {
  return FirstScoreOf(track) + (track == kHeightTrack ? 2 : 4);
}

// A track's four numbers in schema::Path, or the slopes of a loss by them.
struct TrackShape {
  float bend = 0;
  float ease = 0;
  float middle = 0;
  float rest = 0;
};
using TrackShapes = std::array<TrackShape, kTrackCount>;

// What a model says of one state.
struct PathForecast {
  const float* scores;
  const TrackShapes* shapes;
  bool directed;
};

// A straight wall or two, placed at random round a logged state, and whether
// the vehicle went on to cross one.
//
// A path is fitted by the log loss of these answers, and not by its own
// likelihood: that is the question that it will be asked, and it counts the
// whole way, whatever the path can show of it. The walls depend on the state
// alone, so the loss is least at the true probabilities.
class WallTrial {
 public:
  // The walls stand about where `guide` expects the vehicle to reach. They are
  // a floor or a ceiling if `upright`. `side` is -1 to mirror the way.
  WallTrial(const Examples& examples, Index example, const PathForecast& guide,
            bool upright, float side, Rng& rng);

  bool crossed() const { return crossed_; }
  // That the vehicle does not cross.
  float Probability(const PathForecast& forecast) const;
  // Adds the slopes of the log loss.
  void AddSlopes(const PathForecast& forecast, float* of_scores,
                 TrackShapes& of_shapes) const;

 private:
  struct Wall {
    std::array<float, 2> normal;
    float distance;
  };
  // A node, as weights of the middle one and the last.
  using Node = std::array<float, 2>;
  struct SpreadTowards;
  struct Nearest;

  int first_track() const { return upright_ ? kHeightTrack : 0; }
  int end_track() const { return upright_ ? kTrackCount : kHeightTrack; }
  float Reach(const PathForecast& forecast, int track, const Node& node,
              const Wall& wall) const;
  void Place(const PathForecast& guide, Wall& wall, Rng& rng) const;
  Nearest FindNearest(const PathForecast& forecast, int track) const;

  bool upright_;
  bool crossed_ = false;
  int wall_count_ = 1;
  int node_count_ = 1;
  std::array<Wall, 2> walls_;
  std::array<Node, 2> nodes_;  // The end of the window comes first.
};

}  // namespace reachmon::trainer
