#include "trainer/methods/path/walls.h"

#include <algorithm>
#include <cmath>

namespace reachmon::trainer {
namespace {

float Logistic(float logit) {
  return 1 / (1 + std::exp(-std::clamp(logit, -30.0F, 30.0F)));
}

float WeightOf(const PathForecast& forecast, int track) {
  return track == kHeightTrack
             ? 1
             : Logistic(track == 0 ? forecast.scores[0] : -forecast.scores[0]);
}

}  // namespace

// A track's spread at its end, towards a wall.
struct WallTrial::SpreadTowards {
  SpreadTowards(const PathForecast& forecast, int track,
                const std::array<float, 2>& normal) {
    const float* scores = forecast.scores + SpreadScore(track);
    const bool level = track != kHeightTrack;
    const float rest =
        level && !forecast.directed ? (*forecast.shapes)[track].rest : 0;
    value = std::exp(std::clamp(scores[0] + rest, -14.0F, 14.0F));
    if (!level || !forecast.directed) return;
    const float a = scores[1];
    const float b = scores[2];
    const float c = std::sqrt(1 + a * a + b * b);
    const float cosine = normal[0] * normal[0] - normal[1] * normal[1];
    const float sine = 2 * normal[0] * normal[1];
    const float lean = a * cosine + b * sine;
    const float square = std::max(2 * c * (c + lean) - 1, 1e-4F);
    value *= std::sqrt(square);
    log_by_a = (2 * a + a / c * lean + c * cosine) / square;
    log_by_b = (2 * b + b / c * lean + c * sine) / square;
  }

  float value;
  float log_by_a = 0;  // The slopes of its logarithm.
  float log_by_b = 0;
};

// The wall and the node at which a track's depth is least.
struct WallTrial::Nearest {
  float Logit(const TrackShape& shape) const {
    return depth * (1 + shape.bend * std::abs(depth)) /
           (1 + shape.ease * std::abs(depth));
  }

  float depth;
  const Wall* wall;
  const Node* node;
  float growth;  // The node's share of the spread.
  SpreadTowards spread;
};

WallTrial::WallTrial(const Examples& examples, Index example,
                     const PathForecast& guide, bool upright, float side,
                     Rng& rng)
    : upright_(upright) {
  constexpr double kShareOfShorter = 0.2;
  constexpr double kShareOfCorridors = 0.25;
  absl::Span<const Offset> way = examples.WayOf(example);
  if (rng.Uniform() < kShareOfShorter)
    way = way.first(1 + rng.Below(static_cast<Index>(way.size())));
  const float halves = 2.0F * examples.marks[way.size() - 1] / examples.horizon;
  nodes_ = {halves > 1 ? Node{2 - halves, halves - 1} : Node{halves, 0},
            Node{1, 0}};
  node_count_ = halves > 1 ? 2 : 1;

  const auto angle = static_cast<float>(rng.Uniform(-kPi, kPi));
  walls_[0].normal = upright ? std::array{std::copysign(1.0F, angle), 0.0F}
                             : std::array{std::cos(angle), std::sin(angle)};
  walls_[1].normal = {-walls_[0].normal[0], -walls_[0].normal[1]};
  wall_count_ = rng.Uniform() < kShareOfCorridors ? 2 : 1;
  for (int w = 0; w < wall_count_; ++w) {
    Wall& wall = walls_[w];
    Place(guide, wall, rng);
    for (const Offset& offset : way) {
      crossed_ |=
          (upright ? wall.normal[0] * offset[2]
                   : wall.normal[0] * offset[0] +
                         side * wall.normal[1] * offset[1]) > wall.distance;
    }
  }
}

float WallTrial::Reach(const PathForecast& forecast, int track,
                       const Node& node, const Wall& wall) const {
  if (!upright_ && !forecast.directed) return 0;
  float reach = 0;
  for (int k = 0; k < 2; ++k) {
    for (int axis = 0; axis < (upright_ ? 1 : 2); ++axis)
      reach += node[k] * wall.normal[axis] *
               forecast.scores[NodeScore(track, k, axis)];
  }
  return reach;
}

// By Cauchy's law, whose long tails ask about small risks too.
void WallTrial::Place(const PathForecast& guide, Wall& wall, Rng& rng) const {
  constexpr float kWidth = 3;
  const int track =
      rng.Uniform() < WeightOf(guide, first_track()) ? first_track() : 1;
  const Node& end = nodes_[0];
  const float spread = SpreadTowards(guide, track, wall.normal).value *
                       (end[0] * (*guide.shapes)[track].middle + end[1]);
  const float reach = std::max(Reach(guide, track, end, wall), 0.0F);
  wall.distance = std::abs(reach + kWidth * spread *
                                       std::tan(static_cast<float>(
                                           kPi * rng.Uniform(-0.499, 0.499))));
}

WallTrial::Nearest WallTrial::FindNearest(const PathForecast& forecast,
                                          int track) const {
  // Opposite walls meet the same spread.
  Nearest nearest = {HUGE_VALF,
                     walls_.data(),
                     nodes_.data(),
                     1,
                     {forecast, track, walls_[0].normal}};
  for (int k = 0; k < node_count_; ++k) {
    const float growth =
        nodes_[k][0] * (*forecast.shapes)[track].middle + nodes_[k][1];
    for (int w = 0; w < wall_count_; ++w) {
      const float depth =
          (walls_[w].distance - Reach(forecast, track, nodes_[k], walls_[w])) /
          (growth * nearest.spread.value);
      if (depth < nearest.depth)
        nearest = {depth, &walls_[w], &nodes_[k], growth, nearest.spread};
    }
  }
  // No wild row may pull harder than this.
  constexpr float kDeepest = 100;
  nearest.depth = std::clamp(nearest.depth, -kDeepest, kDeepest);
  return nearest;
}

float WallTrial::Probability(const PathForecast& forecast) const {
  float sum = 0;
  for (int track = first_track(); track < end_track(); ++track)
    sum +=
        WeightOf(forecast, track) *
        Logistic(FindNearest(forecast, track).Logit((*forecast.shapes)[track]));
  return sum;
}

void WallTrial::AddSlopes(const PathForecast& forecast, float* of_scores,
                          TrackShapes& of_shapes) const {
  const float sign = crossed_ ? -1 : 1;
  const int first = first_track();
  const Nearest nearest[] = {
      FindNearest(forecast, first),
      upright_ ? FindNearest(forecast, first) : FindNearest(forecast, 1)};
  // Of what happened: under each track, and that times the track's weight.
  float chance[2] = {};
  float part[2] = {};
  const float weight = WeightOf(forecast, first);
  for (int m = 0; m < end_track() - first; ++m) {
    chance[m] =
        Logistic(sign * nearest[m].Logit((*forecast.shapes)[first + m]));
    part[m] = chance[m] * (m == 0 ? weight : 1 - weight);
  }
  const float total = part[0] + part[1] + 1e-30F;
  if (!upright_) of_scores[0] += weight - part[0] / total;
  for (int m = 0; m < end_track() - first; ++m) {
    const int track = first + m;
    const Nearest& at = nearest[m];
    const TrackShape& shape = (*forecast.shapes)[track];
    const float size = std::abs(at.depth);
    const float below = 1 + shape.ease * size;
    const float by_logit = -sign * part[m] / total * (1 - chance[m]);
    const float by_depth =
        by_logit * (1 + shape.bend * size * (1 + below)) / (below * below);
    const float by_log_spread = -by_depth * at.depth;
    of_shapes[track].bend += by_logit * at.depth * size / below;
    of_shapes[track].ease -= by_logit * at.Logit(shape) * size / below;
    of_shapes[track].middle += by_log_spread * (*at.node)[0] / at.growth;
    of_scores[SpreadScore(track)] += by_log_spread;
    if (!upright_ && !forecast.directed) {
      of_shapes[track].rest += by_log_spread;
      continue;
    }
    const float by_reach = -by_depth / (at.growth * at.spread.value);
    for (int k = 0; k < 2; ++k) {
      for (int axis = 0; axis < (upright_ ? 1 : 2); ++axis)
        of_scores[NodeScore(track, k, axis)] +=
            by_reach * (*at.node)[k] * at.wall->normal[axis];
    }
    if (upright_) continue;
    of_scores[SpreadScore(track) + 1] += by_log_spread * at.spread.log_by_a;
    of_scores[SpreadScore(track) + 2] += by_log_spread * at.spread.log_by_b;
  }
}

}  // namespace reachmon::trainer
