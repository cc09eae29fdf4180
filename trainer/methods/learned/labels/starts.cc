#include "trainer/methods/learned/labels/starts.h"

#include <algorithm>

#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {

void Append(Matrix& to, const Matrix& rows) {
  to.conservativeResize(to.rows() + rows.rows(), rows.cols());
  to.bottomRows(rows.rows()) = rows;
}

Matrix Pick(const Matrix& pool, const VectorF& weights, Index count, Rng& rng) {
  std::vector<std::pair<float, Index>> keys;
  for (Index i = 0; i < pool.rows(); ++i) {
    if (weights[i] > 0)
      keys.emplace_back(
          -std::log(static_cast<float>(1 - rng.Uniform())) / weights[i], i);
  }
  count = std::min(count, static_cast<Index>(keys.size()));
  std::nth_element(keys.begin(), keys.begin() + count, keys.end());
  Matrix picked(count, pool.cols());
  for (Index i = 0; i < count; ++i) picked.row(i) = pool.row(keys[i].second);
  return picked;
}

StartSampler::StartSampler(const LearnedSystem& system)
    : system_(system),
      shrinks_(system.start_size() > settings::rounds::kFewCoordinates &&
               ablation::Uses("starts near the middle")) {
  const int states = system.coordinates.states();
  const int inputs = system.chosen_inputs();
  std::vector<Index> rows;
  Rng rng(0);
  for (const Index row : system.domain.sample()) {
    const int left = 1 + static_cast<int>(rng.Below(system.goal.horizon()));
    if (system.IsOpen(system.data.state.row(row).data(), left))
      rows.push_back(row);
  }
  if (rows.size() < 3) rows = system.domain.sample();
  open_rows_.resize(static_cast<Index>(rows.size()), system.start_size());
  open_rows_.leftCols(states) = system.data.state(rows, Eigen::all);
  if (inputs > 0)
    open_rows_.rightCols(inputs) = system.data.input(rows, Eigen::all);

  middle_ = open_rows_.colwise().mean();

  const Membership& support = system.domain.answers();
  lower_ = upper_ = system.coordinates.origin().head(system.start_size());
  lower_.head(states) += support.lower().head(states);
  upper_.head(states) += support.upper().head(states);
  lower_.tail(inputs) += support.lower().tail(inputs);
  upper_.tail(inputs) += support.upper().tail(inputs);
  for (const int angle : system.coordinates.angles()) {
    lower_[angle] = -kPi;
    upper_[angle] = kPi;
  }
}

template <typename Propose>
Matrix StartSampler::Draw(Index count, int steps_left, Rng& rng,
                          Propose propose) const {
  constexpr int kTries = 100;
  const Matrix& candidates = system_.policy.candidates();
  Matrix starts(count, system_.start_size());
  Vector z(system_.point_size());
  Index found = 0;
  for (Index i = 0; i < count; ++i) {
    auto start = starts.row(found);
    for (int attempt = 0; attempt < kTries; ++attempt) {
      propose(i, attempt, start);
      // The candidates matter most, but a filter also asks of inputs between.
      if (candidates.rows() > 0 && rng.Uniform() < 0.4)
        start.tail(candidates.cols()) =
            candidates.row(rng.Below(candidates.rows()));
      system_.dynamics.modes().Snap(start.data());
      if (!system_.IsOpen(start.data(), steps_left)) continue;
      system_.EncodeStart(start.data(), z.data());
      if (!system_.domain.answers().Contains(z.data())) continue;
      ++found;
      break;
    }
  }
  return starts.topRows(found);
}

void StartSampler::Breed(const Matrix& parents, double reach, Rng& rng,
                         Eigen::Ref<RowVector> start) const {
  start = parents.row(rng.Below(parents.rows()));
  const auto from = parents.row(rng.Below(parents.rows()));
  const auto to = parents.row(rng.Below(parents.rows()));
  start += reach * (to - from);
  for (const int angle : system_.coordinates.angles()) {
    const double turn = to[angle] - from[angle];
    start[angle] += reach * (WrapAngle(turn) - turn);
  }
}

Matrix StartSampler::Broad(Index count, int steps_left, Rng& rng) const {
  // In many dimensions the support can be a sliver of its box.
  constexpr int kUniformTries = 20;
  // Queries follow a log's thin tracks, while a table's samples are spread out.
  const Index period = system_.data.episodes.empty() ? 2 : 8;
  const auto size = static_cast<double>(middle_.size());

  return Draw(count, steps_left, rng, [&](Index i, int attempt, auto start) {
    const bool wide = i % period == 0;
    if (wide && attempt < kUniformTries) {
      for (Index j = 0; j < start.size(); ++j)
        start[j] = rng.Uniform(lower_[j], upper_[j]);
    } else {
      Breed(open_rows_,
            wide ? rng.Uniform(0, 1.5) : std::exp2(rng.Uniform(-6, -1.5)), rng,
            start);
    }
    if (!shrinks_ || rng.Uniform() * size < settings::rounds::kFewCoordinates)
      return;
    const double kept = std::pow(size, -rng.Uniform());
    const double shrink = rng.Uniform();
    for (Index j = 0; j < start.size(); ++j) {
      if (rng.Uniform() > kept)
        start[j] = middle_[j] + shrink * (start[j] - middle_[j]);
    }
  });
}

Matrix StartSampler::Near(const Matrix& parents, Index count, int steps_left,
                          Rng& rng) const {
  if (parents.rows() == 0) return {0, system_.start_size()};
  return Draw(count, steps_left, rng, [&](Index, int, auto start) {
    Breed(parents, std::exp2(rng.Uniform(-5, 0)), rng, start);
    // A few parents would otherwise keep their children in their own span.
    const double blur = std::exp2(rng.Uniform(-10, -4));
    for (Index j = 0; j < start.size(); ++j)
      start[j] += blur * (upper_[j] - lower_[j]) * rng.Uniform(-1, 1);
  });
}

}  // namespace reachmon::trainer
