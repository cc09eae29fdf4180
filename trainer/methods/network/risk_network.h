#pragma once

#include <vector>

#include "absl/types/span.h"
#include "schema/model.pb.h"
#include "trainer/core/base/random.h"
#include "trainer/methods/network/panel.h"

namespace reachmon::trainer {

inline float RiskOf(float odds) { return odds / (1 + odds); }

// A block of points with their chances of failure, a row for each of `steps`
// steps left.
struct Examples {
  Panel points;
  std::vector<int> steps;
  Panel labels;
  Panel weights;  // 0 where there is no label.
  // The weight of the relative error, for labels that resolve small risks.
  float relative = 0;
  // If not 0, each run of this many lanes is one state under rival inputs, and
  // there is one row; see rivals.h.
  int rivals = 0;
  float regret = 0;  // Its weight for each state.
  // Whether only the differences between rivals' labels count.
  bool level_is_free = false;
};

// The model form of schema/model.proto, a product of risks, over points in
// standard units.
class RiskNetwork {
 public:
  // The frequencies, the coefficients, and then a matrix for each risk, with a
  // row (intercept, slopes, gain, tail) for each head.
  using Weights = std::vector<Panel>;
  enum Part { kFrequencies, kCoefficients, kFirstRisk };

  // Random features, and risks that are small everywhere.
  RiskNetwork(int size, int features, int risks, std::vector<int> head_steps,
              Rng& rng);

  int size() const { return weights_[kFrequencies].columns() - 1; }
  int features() const { return weights_[kFrequencies].rows(); }
  int risks() const { return weights_[kCoefficients].rows(); }
  const std::vector<int>& head_steps() const { return head_steps_; }
  Index weight_count() const {
    return Index{features()} * (size() + 1 + risks()) +
           static_cast<Index>(head_steps_.size()) * risks() * (size() + 3);
  }
  const Weights& weights() const { return weights_; }
  Weights& weights() { return weights_; }

  // The two heads around a number of steps, and the share of the later. The
  // last head serves any more steps.
  struct Between {
    int earlier, later;
    float share;
  };
  Between Locate(int steps) const;

  // Gives a risk the score wall . (1, point) at every head.
  void SetWall(int risk, const RowVector& wall);
  // Makes the head at `steps`, if there is one, answer 0 everywhere.
  void Silence(int steps);
  // Undoes any step that made a tail negative.
  void ClampTails();

  // The same with a first row that is no risk, but the lower bound's margin in
  // the log of the odds of failure: a head's level, plus `shape` times the
  // features and the point.
  RiskNetwork WithMargin(const Vector& levels, const RowVector& shape) const;

  // The odds of failure at a block of points, a row for each of `steps`, in
  // this thread's scratch space.
  const Panel& Odds(const Panel& points, absl::Span<const int> steps) const;
  // The features of a block of points, likewise.
  const Panel& Features(const Panel& points) const;
  // The chance of failure at each point, on the caller's thread.
  VectorF Risks(const Eigen::Ref<const MatrixF>& points, int steps) const;
  // The chance of success in double precision: the reference for the runtime's
  // answer.
  double PredictExactly(const RowVector& point, int steps) const;

  // Of the weighted cross-entropy, summed over the block.
  void AddGradient(const Examples& block, Weights& gradient) const;

  // Sets the features, heads and link, for points that are map (1, z).
  void WriteTo(const Matrix& map, schema::Model& model) const;

 private:
  struct Pass;

  Pass& FindFeatures(const Panel& points, bool with_slopes) const;
  RiskBlock FindRisks(const Panel& points, int steps, Pass& pass,
                      float* odds) const;

  std::vector<int> head_steps_;
  Weights weights_;
};

}  // namespace reachmon::trainer
