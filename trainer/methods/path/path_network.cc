#include "trainer/methods/path/path_network.h"

#include <Eigen/Cholesky>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/dense.h"

namespace reachmon::trainer {
namespace {

constexpr float kLeastMiddle = 0.05F;
constexpr float kMiddleRange = 0.9F;

// Kingma and Ba's method, for one matrix.
class Adam {
 public:
  explicit Adam(MatrixF& values)
      : values_(values),
        mean_(MatrixF::Zero(values.rows(), values.cols())),
        square_(mean_) {}

  void Step(const MatrixF& slopes, float rate) {
    constexpr float kMeanMemory = 0.9F;
    constexpr float kSquareMemory = 0.99F;
    mean_ += (1 - kMeanMemory) * (slopes - mean_);
    square_.array() +=
        (1 - kSquareMemory) * (slopes.array().square() - square_.array());
    known_ += (1 - kSquareMemory) * (1 - known_);
    values_.array() -=
        rate * mean_.array() / ((square_.array() / known_).sqrt() + 1e-6F);
  }

 private:
  MatrixF& values_;
  MatrixF mean_;
  MatrixF square_;
  float known_ = 0;
};

MatrixF Times(const MatrixF& a, const MatrixF& b, Form form = Form::kPlain) {
  MatrixF product =
      MatrixF::Zero(form == Form::kFirstTransposed ? a.cols() : a.rows(),
                    form == Form::kSecondTransposed ? b.rows() : b.cols());
  AddProduct(a, b, form, 1, product);
  return product;
}

// Adds the slopes of the loss at some trials of one example.
void TryWalls(const Examples& examples, Index example, float side,
              const PathForecast& forecast, float* of_scores,
              TrackShapes& of_shapes, Rng& rng) {
  constexpr int kLevelTrials = 6;
  constexpr int kUprightTrials = 2;
  for (int trial = examples.has_height ? -kUprightTrials : 0;
       trial < kLevelTrials; ++trial) {
    WallTrial(examples, example, forecast, /*upright=*/trial < 0, side, rng)
        .AddSlopes(forecast, of_scores, of_shapes);
  }
  if (!forecast.directed || examples.slow[example] == 0) return;
  // These teach only what rest does to the spread.
  const PathForecast resting = {forecast.scores, forecast.shapes,
                                /*directed=*/false};
  float unwanted[kMostScores] = {};
  TrackShapes slopes;
  for (int trial = 0; trial < kLevelTrials; ++trial)
    WallTrial(examples, example, resting, /*upright=*/false, side, rng)
        .AddSlopes(resting, unwanted, slopes);
  for (int track = 0; track < kTrackCount; ++track)
    of_shapes[track].rest += slopes[track].rest;
}

}  // namespace

PathNetwork::PathNetwork(const Examples& examples,
                         const std::vector<Index>& fitted,
                         const PathFitOptions& options) {
  Rng rng(options.seed);
  FitBase(examples, fitted, options.mirrored);
  Start(options.features, rng);
  Learn(examples, fitted, options, rng);
}

MatrixF PathNetwork::Standard(const MatrixF& z) const {
  MatrixF standard(z.rows(), 1 + z.cols());
  standard << VectorF::Ones(z.rows()),
      standard_(z.cast<double>()).cast<float>();
  return standard;
}

MatrixF PathNetwork::Hidden(const MatrixF& standard,
                            const MatrixF& phases) const {
  MatrixF hidden(standard.rows(), weights_.rows());
  hidden << phases.array().cos().matrix(), standard;
  return hidden;
}

MatrixF PathNetwork::Scores(const MatrixF& standard,
                            const MatrixF& hidden) const {
  return Times(standard, base_) + Times(hidden, weights_) * unit_.asDiagonal();
}

MatrixF PathNetwork::Scores(const MatrixF& z) const {
  const MatrixF standard = Standard(z);
  return Scores(standard, Hidden(standard, Times(standard, frequencies_)));
}

// A way that is cut short is drawn out to the horizon here, since this is only
// where the learning starts.
void PathNetwork::FitBase(const Examples& examples,
                          const std::vector<Index>& fitted, bool mirrored) {
  const auto count = static_cast<Index>(fitted.size());
  MatrixF z = examples.z(fitted, Eigen::all);
  Matrix nodes(count, 6);  // For each axis in turn, the middle and the end.
  for (Index i = 0; i < count; ++i) {
    const absl::Span<const Offset> way = examples.WayOf(fitted[i]);
    const bool flipped = mirrored && i % 2 == 1;
    if (flipped) z.row(i).array() *= examples.mirror.array();
    for (Index k = 0; k < 2; ++k) {
      const size_t mark =
          std::min(way.size() - 1, (examples.marks.size() - 1) / (2 - k));
      const double scale =
          (k + 1.0) * examples.horizon / 2 / examples.marks[mark];
      for (Index axis = 0; axis < 3; ++axis)
        nodes(i, 2 * axis + k) =
            (flipped && axis == 1 ? -scale : scale) * way[mark][axis];
    }
  }
  // A jump of the position must not set the scale.
  constexpr double kWildShare = 0.01;
  for (auto column : nodes.colwise()) {
    const double most = 2 * Quantile(column.cwiseAbs(), 1 - kWildShare);
    if (most > 0) column = column.cwiseMin(most).cwiseMax(-most);
  }
  standard_ = Standardizer(z.cast<double>());
  const Matrix standard = Standard(z).cast<double>();
  Matrix normal = Gram(standard);
  normal.diagonal().array() += 1e-4 * static_cast<double>(count);
  const Matrix slopes =
      normal.llt().solve(Product(standard, nodes, Form::kFirstTransposed));
  const RowVector misses =
      (nodes - standard * slopes).array().square().colwise().mean();

  const int tracks = examples.has_height ? kTrackCount : kHeightTrack;
  base_ = MatrixF::Zero(standard.cols(), examples.has_height
                                             ? kMostScores
                                             : FirstScoreOf(kHeightTrack));
  unit_ = Eigen::RowVectorXf::Ones(base_.cols());
  for (int track = 0; track < tracks; ++track) {
    const bool upright = track == kHeightTrack;
    constexpr double kLeastMiss = 1e-4;
    const double miss =
        kLeastMiss +
        std::sqrt(upright ? misses[5] : (misses[1] + misses[3]) / 2);
    for (int k = 0; k < 2; ++k) {
      for (int axis = 0; axis < (upright ? 1 : 2); ++axis) {
        const int score = NodeScore(track, k, axis);
        base_.col(score) =
            slopes.col((upright ? 4 : 2 * axis) + k).cast<float>();
        unit_[score] = static_cast<float>(miss * (k + 1) / 2);
      }
    }
    // That of a logistic law with this deviation.
    base_(0, SpreadScore(track)) = static_cast<float>(std::log(0.55 * miss));
  }
}

void PathNetwork::Start(int features, Rng& rng) {
  const Index inputs = base_.rows();
  frequencies_.resize(inputs, features);
  for (float& value : frequencies_.reshaped())
    value = static_cast<float>(rng.Normal() / std::sqrt(inputs - 1));
  for (float& phase : frequencies_.row(0))
    phase = static_cast<float>(rng.Uniform(-kPi, kPi));
  weights_ = MatrixF::Zero(features + inputs, base_.cols());
  // The branches begin apart, or they would stay together.
  for (int track = 0; track < kHeightTrack; ++track) {
    const float side = track == 0 ? 1 : -1;
    for (int k = 0; k < 2; ++k)
      weights_(features, NodeScore(track, k, 1)) = 0.5F * side;
    weights_(features, SpreadScore(track)) = 0.3F * side - 0.3F;
  }
  free_shapes_.resize(kTrackCount, 4);
  free_shapes_.rowwise() = Eigen::RowVector4f(-2, -2, -0.5F, 0);
  SetShapes();
}

void PathNetwork::SetShapes() {
  constexpr float kWidest = 6;
  free_shapes_ = free_shapes_.cwiseMin(kWidest).cwiseMax(-kWidest);
  for (int track = 0; track < kTrackCount; ++track) {
    const auto free = free_shapes_.row(track);
    shapes_[track] = {std::exp(free[0]), std::exp(free[1]),
                      kLeastMiddle + kMiddleRange / (1 + std::exp(-free[2])),
                      free[3]};
  }
}

PathNetwork::Slopes PathNetwork::SlopesOf(const Examples& examples,
                                          const std::vector<Index>& batch,
                                          bool mirrored, Rng& rng) const {
  MatrixF z = examples.z(batch, Eigen::all);
  const Index flipped = mirrored ? z.rows() / 2 : 0;
  z.topRows(flipped) *= examples.mirror.asDiagonal();
  const MatrixF standard = Standard(z);
  const MatrixF phases = Times(standard, frequencies_);
  const MatrixF hidden = Hidden(standard, phases);
  const MatrixF scores = Scores(standard, hidden);

  MatrixF of_scores = MatrixF::Zero(z.rows(), scores.cols());
  TrackShapes of_shapes;
  for (Index i = 0; i < z.rows(); ++i) {
    TryWalls(examples, batch[i], i < flipped ? -1 : 1,
             {scores.row(i).data(), &shapes_, examples.directed[batch[i]] != 0},
             of_scores.row(i).data(), of_shapes, rng);
  }
  of_scores *= unit_.asDiagonal();
  const MatrixF of_phases = -Times(of_scores, weights_.topRows(phases.cols()),
                                   Form::kSecondTransposed)
                                 .array() *
                            phases.array().sin();
  Slopes slopes = {Times(standard, of_phases, Form::kFirstTransposed),
                   Times(hidden, of_scores, Form::kFirstTransposed),
                   MatrixF(kTrackCount, 4)};
  for (int track = 0; track < kTrackCount; ++track) {
    const TrackShape& shape = shapes_[track];
    const TrackShape& slope = of_shapes[track];
    const float share = (shape.middle - kLeastMiddle) / kMiddleRange;
    slopes.free_shapes.row(track) << slope.bend * shape.bend,
        slope.ease * shape.ease,
        slope.middle * kMiddleRange * share * (1 - share), slope.rest;
  }
  return slopes;
}

void PathNetwork::Learn(const Examples& examples,
                        const std::vector<Index>& fitted,
                        const PathFitOptions& options, Rng& rng) {
  constexpr Index kBatch = 256;
  constexpr double kRate = 0.01;
  // Of a Gaussian prior on the features, against one window.
  constexpr double kPrecision = 3;
  const double windows = static_cast<double>(fitted.size()) / examples.horizon;
  const auto decay = static_cast<float>(kPrecision * kBatch / windows);
  const Index features = frequencies_.cols();
  const Index size = examples.z.cols();
  Adam frequency_steps(frequencies_);
  Adam weight_steps(weights_);
  Adam shape_steps(free_shapes_);
  std::vector<Index> batch(kBatch);
  for (int step = 0; step < options.steps; ++step) {
    StopIfCancelled();
    for (Index& example : batch)
      example = fitted[rng.Below(static_cast<Index>(fitted.size()))];
    Slopes slopes = SlopesOf(examples, batch, options.mirrored, rng);
    slopes.weights.topRows(features) += decay * weights_.topRows(features);
    slopes.frequencies.bottomRows(size) +=
        decay * frequencies_.bottomRows(size);
    const auto rate = static_cast<float>(
        kRate * (1 + std::cos(kPi * step / options.steps)) / 2);
    weight_steps.Step(slopes.weights, rate);
    frequency_steps.Step(slopes.frequencies, rate);
    shape_steps.Step(slopes.free_shapes, 2 * rate);
    SetShapes();
  }
}

void PathNetwork::Write(double widening, schema::Model& model) const {
  const Index features = frequencies_.cols();
  const Index size = base_.rows() - 1;
  // Weights of u, as an intercept and weights of z.
  const auto on_z = [&](Matrix rows) {
    rows.bottomRows(size) =
        standard_.inverse_scale.asDiagonal() * rows.bottomRows(size);
    rows.row(0) -= standard_.mean * rows.bottomRows(size);
    return rows;
  };
  const auto assign = [](google::protobuf::RepeatedField<float>* field,
                         const Matrix& rows) {
    field->Assign(rows.data(), rows.data() + rows.size());
  };
  const Matrix turns = on_z(frequencies_.cast<double>()) / (2 * kPi);
  const Matrix weights = (weights_ * unit_.asDiagonal()).cast<double>();
  Matrix head = on_z(base_.cast<double>() + weights.bottomRows(size + 1));
  for (int track = 0; track < kTrackCount && SpreadScore(track) < head.cols();
       ++track)
    head(0, SpreadScore(track)) += std::log(widening);
  model.set_features(features);
  assign(model.mutable_phases(), turns.topRows(1));
  assign(model.mutable_frequencies(), turns.bottomRows(size).transpose());
  assign(model.mutable_coefficients(), weights.topRows(features).transpose());
  assign(model.mutable_intercepts(), head.topRows(1));
  assign(model.mutable_slopes(), head.bottomRows(size).transpose());
  model.mutable_path()->clear_tracks();
  for (const TrackShape& shape : shapes_) {
    for (const float value : {shape.bend, shape.ease, shape.middle, shape.rest})
      model.mutable_path()->add_tracks(value);
  }
}

}  // namespace reachmon::trainer
