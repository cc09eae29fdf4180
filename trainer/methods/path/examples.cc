#include "trainer/methods/path/examples.h"

#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/statistics.h"

namespace reachmon::trainer {
namespace {

// For each coordinate: 0 if no turn changes it, 1 along the frame, -1 across.
Eigen::RowVectorXf DirectionsOf(const schema::Path& path) {
  std::vector<float> signs = {1};
  for (int t = 3; t < path.terms_size(); t += 3) {
    const float turns = path.terms(t) < schema::Path::ANGLE ? 1 : 0;
    signs.push_back(turns);
    if (path.terms(t) != schema::Path::SCALAR) signs.push_back(-turns);
  }
  return Eigen::RowVectorXf::Map(signs.data(),
                                 static_cast<Index>(signs.size()));
}

std::vector<char> FindSlow(const MatrixF& z,
                           const Eigen::RowVectorXf& directions) {
  constexpr double kSlowShare = 0.02;
  const Eigen::RowVectorXf weights =
      directions.array().abs() / (z.array().square().colwise().mean() + 1e-20F);
  const Vector sizes =
      (z.array().square().matrix() * weights.transpose()).cast<double>();
  const double most = Quantile(sizes, kSlowShare);
  std::vector<char> slow(z.rows());
  for (Index i = 0; i < z.rows(); ++i) slow[i] = sizes[i] <= most ? 1 : 0;
  return slow;
}

// A car's heading is that of its velocity, and a speed may be fixed. What
// rounding leaves of such a coordinate must not pass for a signal, so noise
// drowns it.
void DrownRounding(const Eigen::RowVectorXf& directions, MatrixF& z, Rng& rng) {
  constexpr float kLeastShare = 0.003F;
  const Standardizer standard(z.cast<double>());
  const Eigen::RowVectorXf squares = z.array().square().colwise().mean();
  for (Index j = 0; j < z.cols(); ++j) {
    const Index partner = j == 0 ? 0 : j + static_cast<Index>(directions[j]);
    const double least = kLeastShare * std::sqrt(squares[j] + squares[partner]);
    if (standard.scale[j] >= least) continue;
    for (float& value : z.col(j))
      value += static_cast<float>(least * rng.Normal());
  }
}

}  // namespace

Examples::Examples(const HostModel& model, const Dataset& data, Rng& rng)
    : horizon(model.monitor().horizon()),
      has_height(HostFrame(model).has_height()) {
  constexpr Index kMostRows = 100'000;
  constexpr int kMostMarks = 32;
  const int count = std::min(horizon, kMostMarks);
  for (int k = 1; k <= count; ++k) marks.push_back(k * horizon / count);

  const HostFrame frame(model);
  rows = SampleRows(data, kMostRows, rng);
  z.resize(static_cast<Index>(rows.size()), model.proto().path().coordinates());
  directed.resize(rows.size());
  reached.resize(rows.size());
  offsets.resize(rows.size() * marks.size());
  ParallelRanges(size(), 1024, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const double* state = data.state.row(rows[i]).data();
      const Bearing bearing = frame.BearingOf(state, z.row(i).data());
      directed[i] = bearing.directed ? 1 : 0;
      Index row = rows[i];
      for (int step = 1; step <= horizon && row >= 0; ++step) {
        if (step == marks[reached[i]]) {
          const double* next = data.next.row(row).data();
          const Pair level =
              bearing.Turned(bearing.OffsetTo(frame.PositionOf(next)));
          offsets[i * marks.size() + reached[i]++] = {
              static_cast<float>(level[0]), static_cast<float>(level[1]),
              static_cast<float>(frame.HeightOf(next) - frame.HeightOf(state))};
        }
        row = data.successor.empty() ? -1 : data.successor[row];
      }
    }
  });
  const Eigen::RowVectorXf directions = DirectionsOf(model.proto().path());
  mirror = (directions.array() < 0).select(directions, 1.0F);
  slow = FindSlow(z, directions);
  DrownRounding(directions, z, rng);
}

}  // namespace reachmon::trainer
