#include "trainer/methods/learned/starts.h"

#include <algorithm>

#include "trainer/core/base/parallel.h"

namespace reachmon::trainer {

StartSampler::StartSampler(const LearnedSystem& system, Heads heads)
    : system_(system), heads_(heads) {
  const int states = system.coordinates.states();
  const int inputs = system.start_size() - states;
  std::vector<Index> rows;
  Rng rng(0);
  for (const Index row : system.domain.sample()) {
    const int head = heads.first + static_cast<int>(rng.Below(heads.count));
    if (system.IsOpen(system.data.state.row(row).data(), head))
      rows.push_back(row);
  }
  if (rows.size() < 3) rows = system.domain.sample();
  open_rows_.resize(static_cast<Index>(rows.size()), system.start_size());
  open_rows_.leftCols(states) = system.data.state(rows, Eigen::all);
  if (inputs > 0)
    open_rows_.rightCols(inputs) = system.data.input(rows, Eigen::all);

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
Matrix StartSampler::Draw(Index count, uint64_t seed, Propose propose) const {
  constexpr int kTries = 200;
  const Matrix& candidates = system_.policy.candidates();
  Matrix starts(count, system_.start_size());
  std::vector<char> found(count);
  ParallelRanges(count, 1024, [&](Index begin, Index end) {
    Vector z(system_.point_size());
    for (Index i = begin; i < end; ++i) {
      Rng rng(seed, i);
      auto start = starts.row(i);
      const int head = heads_.first + static_cast<int>(rng.Below(heads_.count));
      for (int attempt = 0; attempt < kTries && found[i] == 0; ++attempt) {
        propose(i, attempt, rng, start);
        // The candidates matter most, but a filter also asks of inputs between.
        if (candidates.rows() > 0 && rng.Uniform() < 0.4) {
          start.tail(candidates.cols()) =
              candidates.row(rng.Below(candidates.rows()));
        }
        if (!system_.IsOpen(start.data(), head)) continue;
        system_.EncodeStart(start.data(), z.data());
        found[i] = system_.domain.Answers(z.data()) ? 1 : 0;
      }
    }
  });
  std::vector<Index> rows;
  for (Index i = 0; i < count; ++i) {
    if (found[i] != 0) rows.push_back(i);
  }
  return starts(rows, Eigen::all);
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

Matrix StartSampler::Broad(Index count, uint64_t seed) const {
  // In many dimensions the support can be a sliver of its box.
  constexpr int kUniformTries = 60;
  // Queries follow a log's thin tracks, while a table's samples are spread out.
  const Index period = system_.data.episodes.empty() ? 2 : 8;
  return Draw(count, seed, [&](Index i, int attempt, Rng& rng, auto start) {
    const bool wide = i % period == 0;
    if (wide && attempt < kUniformTries) {
      for (Index j = 0; j < start.size(); ++j) {
        start[j] = rng.Uniform(lower_[j], upper_[j]);
      }
    } else {
      Breed(open_rows_,
            wide ? rng.Uniform(0, 1.5) : std::exp2(rng.Uniform(-6, -1.5)), rng,
            start);
    }
  });
}

Matrix StartSampler::Near(const Matrix& parents, Index count,
                          uint64_t seed) const {
  if (parents.rows() == 0) return {0, system_.start_size()};
  return Draw(count, seed, [&](Index, int, Rng& rng, auto start) {
    Breed(parents, std::exp2(rng.Uniform(-4, 0)), rng, start);
    // A few parents would otherwise keep their children in their own span.
    const double blur = std::exp2(rng.Uniform(-10, -4));
    for (Index j = 0; j < start.size(); ++j) {
      start[j] += blur * (upper_[j] - lower_[j]) * rng.Uniform(-1, 1);
    }
  });
}

std::vector<Index> Resample(const VectorF& weights, Index count, Rng& rng) {
  std::vector<Index> drawn;
  const double total = weights.cast<double>().sum();
  if (total <= 0) return drawn;
  double due = rng.Uniform();
  for (Index i = 0; i < weights.size(); ++i) {
    for (due += weights[i] / total * static_cast<double>(count); due >= 1;
         --due) {
      drawn.push_back(i);
    }
  }
  return drawn;
}

}  // namespace reachmon::trainer
