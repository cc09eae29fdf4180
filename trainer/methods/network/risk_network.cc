#include "trainer/methods/network/risk_network.h"

#include <cmath>
#include <utility>

#include "trainer/methods/network/rivals.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace form = settings::form;

// `rows` has `size` + 1 leading columns on (1, point). Puts them on (1, x).
Matrix Composed(const Matrix& rows, const Matrix& map) {
  const Index rest = rows.cols() - 1 - map.rows();
  Matrix result(rows.rows(), map.cols() + rest);
  result << rows.middleCols(1, map.rows()).lazyProduct(map),
      rows.rightCols(rest);
  result.col(0) += rows.col(0);
  return result;
}

Matrix Doubles(const Panel& panel) { return panel.view().cast<double>(); }

}  // namespace

struct RiskNetwork::Pass {
  Panel features, slopes, shared, head, scores, own_odds, odds;
  Panel in_shared, in_head, in_features;
};

RiskNetwork::RiskNetwork(int size, int features, int risks,
                         std::vector<int> head_steps, Rng& rng)
    : head_steps_(std::move(head_steps)), weights_(kFirstRisk) {
  Matrix frequencies(features, size + 1);
  for (auto wave : frequencies.rowwise()) {
    // Slow and fast waves, in radians per standard deviation.
    const double reach = std::exp2(rng.Uniform(-1, 1.5)) / std::sqrt(size);
    for (double& frequency : wave) frequency = reach * rng.Normal();
    wave[0] = rng.Uniform(-kPi, kPi);
  }
  weights_[kFrequencies] = Panel::Of(frequencies);
  weights_[kCoefficients] =
      Panel::Of(Matrix(Matrix::NullaryExpr(risks, features, [&] {
        return form::kFirstCoefficient * rng.Normal() / std::sqrt(features);
      })));
  for (int k = 0; k < risks; ++k) {
    RowVector head = RowVector::NullaryExpr(
        size + 3, [&] { return rng.Normal() / std::sqrt(size); });
    head[0] = form::kFirstIntercept;
    head.tail(2) << 1, form::kFirstTail / form::kTailUnit;
    weights_.push_back(
        Panel::Of(head.replicate(static_cast<Index>(head_steps_.size()), 1)));
  }
}

void RiskNetwork::SetWall(int risk, const RowVector& wall) {
  weights_[kFirstRisk + risk].view().leftCols(wall.size()).rowwise() =
      wall.cast<float>();
}

void RiskNetwork::Silence(int steps) {
  constexpr float kCertain = -30;
  const int head = Locate(steps).earlier;
  if (head_steps_[head] != steps) return;
  weights_[kFirstRisk].view().row(head).setZero();
  weights_[kFirstRisk][head][0] = kCertain;
}

void RiskNetwork::ClampTails() {
  for (int k = 0; k < risks(); ++k) {
    auto tails = weights_[kFirstRisk + k].view().rightCols(1);
    tails = tails.cwiseMax(0);
  }
}

RiskNetwork RiskNetwork::WithMargin(const Vector& levels,
                                    const RowVector& shape) const {
  // A score is a logit of success.
  RiskNetwork result = *this;
  Matrix rows(1 + risks(), features());
  rows << -shape.head(features()), Doubles(weights_[kCoefficients]);
  result.weights_[kCoefficients] = Panel::Of(rows);
  Matrix heads(levels.size(), size() + 3);
  for (Index h = 0; h < heads.rows(); ++h)
    heads.row(h) << -levels[h], -shape.tail(size()), 1, 0;
  result.weights_.insert(result.weights_.begin() + kFirstRisk,
                         Panel::Of(heads));
  return result;
}

RiskNetwork::Between RiskNetwork::Locate(int steps) const {
  steps = std::min(steps, head_steps_.back());
  const int later = static_cast<int>(
      std::lower_bound(head_steps_.begin(), head_steps_.end(), steps) -
      head_steps_.begin());
  if (head_steps_[later] == steps) return {later, later, 0};
  return {later - 1, later,
          static_cast<float>(steps - head_steps_[later - 1]) /
              static_cast<float>(head_steps_[later] - head_steps_[later - 1])};
}

RiskNetwork::Pass& RiskNetwork::FindFeatures(const Panel& points,
                                             bool with_slopes) const {
  thread_local Pass pass;
  for (Panel* panel : {&pass.features, &pass.slopes})
    panel->Reshape(features());
  for (Panel* panel : {&pass.shared, &pass.scores, &pass.own_odds})
    panel->Reshape(risks());
  pass.head.Reshape(risks(), size() + 3);
  Layers().multiply(weights_[kFrequencies].plain(), features(), size() + 1,
                    points.data(), kLanes, pass.features.data());
  Layers().cosine(pass.features.data(), pass.features.size(),
                  with_slopes ? pass.slopes.data() : nullptr);
  Layers().multiply(weights_[kCoefficients].plain(), risks(), features(),
                    pass.features.data(), kLanes, pass.shared.data());
  return pass;
}

RiskBlock RiskNetwork::FindRisks(const Panel& points, int steps, Pass& pass,
                                 float* odds) const {
  const LayerKernels& kernels = Layers();
  const Between between = Locate(steps);
  const int stride = pass.head.stride();
  for (int k = 0; k < risks(); ++k) {
    const Panel& heads = weights_[kFirstRisk + k];
    std::copy_n(heads[between.earlier], stride, pass.head[k]);
    if (between.share > 0)
      kernels.blend(heads[between.later], between.share, stride,
                    1 - between.share, pass.head[k]);
  }
  kernels.multiply(pass.head.plain(), risks(), size() + 1, points.data(),
                   kLanes, pass.scores.data());
  const RiskBlock block = {risks(),
                           pass.head[0] + size() + 1,
                           stride,
                           form::kTailUnit,
                           pass.shared.data(),
                           pass.scores.data(),
                           pass.own_odds.data(),
                           odds};
  kernels.risks(block);
  return block;
}

const Panel& RiskNetwork::Odds(const Panel& points,
                               absl::Span<const int> steps) const {
  Pass& pass = FindFeatures(points, false);
  pass.odds.Reshape(static_cast<int>(steps.size()));
  for (int i = 0; i < pass.odds.rows(); ++i)
    FindRisks(points, steps[i], pass, pass.odds[i]);
  return pass.odds;
}

const Panel& RiskNetwork::Features(const Panel& points) const {
  return FindFeatures(points, false).features;
}

VectorF RiskNetwork::Risks(const Eigen::Ref<const MatrixF>& points,
                           int steps) const {
  VectorF result(points.rows());
  for (Index first = 0; first < points.rows(); first += kLanes) {
    const float* const odds = Odds(BlockOfPoints(points, first), {steps})[0];
    for (Index l = 0; l < std::min<Index>(kLanes, points.rows() - first); ++l)
      result[first + l] = RiskOf(odds[l]);
  }
  return result;
}

double RiskNetwork::PredictExactly(const RowVector& point, int steps) const {
  Vector extended(size() + 1);
  extended << 1, point.transpose();
  const Vector features =
      Doubles(weights_[kFrequencies]).lazyProduct(extended).array().cos();
  const Vector shared = Doubles(weights_[kCoefficients]).lazyProduct(features);
  const Between between = Locate(steps);
  double success = 1;
  for (int k = 0; k < risks(); ++k) {
    const Matrix heads = Doubles(weights_[kFirstRisk + k]);
    const Vector head = (1.0 - between.share) * heads.row(between.earlier) +
                        between.share * heads.row(between.later);
    const double score =
        head.head(size() + 1).dot(extended) + head[size() + 1] * shared[k];
    success /= 1 + std::exp(-score - form::kTailUnit * head[size() + 2] *
                                         std::pow(score, 3));
  }
  return success;
}

void RiskNetwork::AddGradient(const Examples& block, Weights& gradient) const {
  const LayerKernels& kernels = Layers();
  Pass& pass = FindFeatures(block.points, true);
  pass.odds.Reshape(1);
  pass.in_shared.Reshape(risks());
  pass.in_shared.SetZero();
  pass.in_head.Reshape(risks(), size() + 3);
  const int stride = pass.in_head.stride();
  for (size_t i = 0; i < block.steps.size(); ++i) {
    const auto row = static_cast<Index>(i);
    const RiskBlock scored =
        FindRisks(block.points, block.steps[i], pass, pass.odds.data());
    pass.in_head.SetZero();
    alignas(64) float pulls[kLanes];
    alignas(64) float shifted[kLanes];
    kernels.pulls(
        scored.odds,
        {block.level_is_free ? ShiftLabels(block, scored.odds, shifted)
                             : block.labels[row],
         block.weights[row], block.relative, settings::small_risks::kLeast,
         settings::small_risks::kMostRatio},
        pulls);
    if (block.rivals > 0) AddRegretPulls(block, scored.odds, pulls);
    kernels.risk_gradient(scored, pulls, pass.in_shared.data(),
                          pass.in_head[0] + size() + 1);
    kernels.add_dots(scored.scores, risks(), block.points.data(), size() + 1,
                     kLanes, pass.in_head.data(), stride);
    const Between between = Locate(block.steps[i]);
    for (int k = 0; k < risks(); ++k) {
      Panel& heads = gradient[kFirstRisk + k];
      kernels.blend(pass.in_head[k], 1 - between.share, stride, 1,
                    heads[between.earlier]);
      if (between.share > 0)
        kernels.blend(pass.in_head[k], between.share, stride, 1,
                      heads[between.later]);
    }
  }
  kernels.add_dots(pass.in_shared.data(), risks(), pass.features.data(),
                   features(), kLanes, gradient[kCoefficients].data(),
                   gradient[kCoefficients].stride());
  pass.in_features.Reshape(features());
  kernels.multiply(weights_[kCoefficients].transposed(), features(), risks(),
                   pass.in_shared.data(), kLanes, pass.in_features.data());
  kernels.modulate(pass.slopes.data(), pass.slopes.size(),
                   pass.in_features.data());
  kernels.add_dots(pass.in_features.data(), features(), block.points.data(),
                   size() + 1, kLanes, gradient[kFrequencies].data(),
                   gradient[kFrequencies].stride());
}

void RiskNetwork::WriteTo(const Matrix& map, schema::Model& model) const {
  const Index size = map.cols() - 1;
  model.set_link(schema::PRODUCT);
  model.set_features(features());
  model.set_risks(risks());
  const Matrix turns =
      Composed(Doubles(weights_[kFrequencies]), map) / (2 * kPi);
  for (const auto wave : turns.rowwise()) {
    model.add_phases(static_cast<float>(wave[0] - std::round(wave[0])));
    for (const double frequency : wave.tail(size))
      model.add_frequencies(static_cast<float>(frequency));
  }
  std::vector<Matrix> heads;
  for (int k = 0; k < risks(); ++k) {
    const float* const coefficients = weights_[kCoefficients][k];
    model.mutable_coefficients()->Add(coefficients, coefficients + features());
    heads.push_back(Composed(Doubles(weights_[kFirstRisk + k]), map));
  }
  for (Index head = 0; head < static_cast<Index>(head_steps_.size()); ++head) {
    for (const Matrix& risk : heads) {
      const Eigen::RowVectorXf row = risk.row(head).cast<float>();
      model.add_intercepts(row[0]);
      model.mutable_slopes()->Add(row.data() + 1, row.data() + 1 + size);
      model.add_gains(row[size + 1]);
      model.add_tails(form::kTailUnit * row[size + 2]);
    }
  }
  if (head_steps_.size() < model.horizon())
    model.mutable_head_steps()->Assign(head_steps_.begin(), head_steps_.end());
}

}  // namespace reachmon::trainer
