#include "trainer/methods/learned/dynamics/state_equation.h"

#include <algorithm>
#include <utility>

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/learned/dynamics/lingering.h"
#include "trainer/methods/learned/settings.h"

namespace reachmon::trainer {
namespace {

namespace motion = settings::motion;

// The weights of Huber's loss, which is linear beyond three median residuals,
// or about two deviations.
Vector HuberWeights(const Vector& residuals) {
  const Vector sizes = residuals.cwiseAbs();
  const double knee =
      3 * std::max(Quantile(sizes, 0.5), Quantile(sizes, 0.9) / 8);
  if (knee == 0) return Vector::Ones(sizes.size());
  return knee / sizes.array().max(knee);
}

// The variance of the weighted estimate over that of least squares.
double HuberVarianceRatio(const Vector& residuals, const Vector& weights) {
  const double inside = (weights.array() == 1).cast<double>().mean();
  return weights.cwiseProduct(residuals).squaredNorm() /
         (inside * inside * residuals.squaredNorm());
}

}  // namespace

StateEquation::StateEquation(const FactorTable& table, const TermSearch& search,
                             const Vector& changes)
    : offset_(changes.mean()),
      unit_(std::sqrt((changes.array() - offset_).square().mean())) {
  if (unit_ == 0) return;
  const RegressionData data = InUnits(table, changes);
  center_terms_ =
      search.Run(data, table.factors.LinearTerms(), motion::kMostCenterTerms);
  center_ = Regression(data, center_terms_, motion::kCenterSignificance);
  FitCorrelation(table, search, changes);
}

// A search that began at the plain fit could stop where the motion stands in
// for the noise. So it begins at the likeliest of several correlations.
void StateEquation::FitCorrelation(const FactorTable& table,
                                   const TermSearch& search,
                                   const Vector& changes) {
  constexpr int kRounds = 3;
  RegressionData data = InUnits(table, changes);
  const auto measured = [&] {
    return LagCorrelation(data.targets - center_.PredictHeldOut(table),
                          table.successors);
  };
  if (center_.error() < motion::kRounding || measured() <= 0) return;
  const auto firsts = static_cast<double>(
      std::count(table.predecessors.begin(), table.predecessors.end(), -1));
  double least = HUGE_VAL;
  for (const double correlation : motion::kFirstCorrelations) {
    data.correlation = correlation;
    Regression fit(data, center_terms_, 0);
    const double deviance =
        static_cast<double>(table.rows()) * std::log(fit.error()) -
        firsts * std::log(1 - correlation * correlation);
    if (!(deviance < least)) continue;
    least = deviance;
    center_ = std::move(fit);
  }
  for (int round = 0; round < kRounds; ++round) {
    data.correlation = correlation_ = std::max(0.0, measured());
    if (round == 0)
      center_terms_ = search.Run(data, table.factors.LinearTerms(),
                                 motion::kMostCenterTerms);
    center_ = Regression(data, center_terms_, motion::kCenterSignificance);
  }
}

RegressionData StateEquation::InUnits(const FactorTable& table,
                                      const Vector& changes) const {
  return {table, (changes.array() - offset_) / unit_,
          Vector::Ones(changes.size()), correlation_};
}

void StateEquation::Consider(const FactorTable& table, const TermSearch& search,
                             const Vector& changes, int factor) {
  const RegressionData data = InUnits(table, changes);
  std::vector<Term> terms = table.factors.LinearTerms();
  terms.push_back(Alone(factor));
  terms = search.Run(data, terms, motion::kMostCenterTerms);
  Regression with(data, terms, motion::kCenterSignificance);
  if (with.error() > (1 - motion::kLeastNetworkGain) * center_.error()) return;
  center_terms_ = terms;
  center_ = std::move(with);
}

void StateEquation::Finish(const FactorTable& table, const TermSearch& search,
                           const Vector& changes) {
  if (unit_ == 0) return;
  RegressionData data = InUnits(table, changes);
  Vector residuals =
      data.Innovations(data.targets - center_.PredictHeldOut(table));
  if (residuals.cwiseAbs().mean() < motion::kRounding) return;

  const Vector spreads = FitSpread(table, search, residuals);
  const Vector shocks = residuals.cwiseQuotient(spreads);
  const bool long_tails =
      HuberVarianceRatio(shocks, HuberWeights(shocks)) < motion::kLongTails;
  const bool uneven =
      Quantile(spreads, 0.9) > motion::kUnevenSpread * Quantile(spreads, 0.1);
  if (!uneven && !long_tails) return;

  constexpr int kRounds = 3;
  const Vector quietness =
      spreads.cwiseMax(motion::kLeastSpread * Quantile(spreads, 0.5))
          .array()
          .square()
          .inverse();
  for (int round = 0; round < (long_tails ? kRounds : 1); ++round) {
    data.weights = quietness;
    if (long_tails)
      data.weights.array() *=
          HuberWeights(residuals.cwiseQuotient(spreads)).array();
    data.weights /= data.weights.mean();
    if (round == (long_tails ? 1 : 0))
      center_terms_ = search.Run(data, center_terms_, motion::kMostCenterTerms);
    center_ = Regression(data, center_terms_, motion::kCenterSignificance);
    residuals = data.Innovations(data.targets - center_.PredictHeldOut(table));
  }
  FitSpread(table, search, residuals);
}

// Fisher scoring for a gamma regression, with wild residuals capped.
Vector StateEquation::FitSpread(const FactorTable& table,
                                const TermSearch& search,
                                const Vector& residuals) {
  constexpr int kRounds = 5;
  const Vector sizes = residuals.cwiseAbs().array() + motion::kRounding;
  const double typical = sizes.cwiseMin(Quantile(sizes, 0.98)).mean();
  Vector logs = Vector::Constant(sizes.size(), std::log(typical));
  RegressionData data{table, {}, Vector::Ones(sizes.size())};
  if (spread_terms_.empty()) spread_terms_ = table.factors.LinearTerms();
  for (int round = 0; round < kRounds; ++round) {
    data.targets =
        logs.array() - 1 +
        (sizes.array() / logs.array().exp()).min(motion::kWildResidual);
    if (round == 0 || round == 2)
      spread_terms_ = search.Run(data, spread_terms_, motion::kMostSpreadTerms);
    log_spread_ = Regression(data, spread_terms_, motion::kSpreadSignificance);
    if (log_spread_.is_constant()) {
      log_spread_ = Regression();
      least_log_spread_ = most_log_spread_ = 0;
      return Vector::Ones(sizes.size());
    }
    const Vector before =
        std::exchange(logs, log_spread_.PredictHeldOut(table));
    least_log_spread_ = static_cast<float>(Quantile(logs, 0.005));
    most_log_spread_ = static_cast<float>(Quantile(logs, 0.998));
    logs = logs.cwiseMax(least_log_spread_).cwiseMin(most_log_spread_);
    if ((logs - before).cwiseAbs().mean() < motion::kSettledSpread) break;
  }
  return logs.array().exp();
}

bool StateEquation::is_linear(const Factors& factors) const {
  return std::all_of(center_.terms().begin(), center_.terms().end(),
                     [&](const Term& term) { return factors.IsLinear(term); });
}

bool StateEquation::Uses(int factor) const {
  return std::count(center_.terms().begin(), center_.terms().end(),
                    Alone(factor)) > 0;
}

void StateEquation::Predict(const Panel& table, int fold, float* centers,
                            float* spreads) const {
  center_.Predict(table, fold, centers);
  if (log_spread_.is_constant()) {
    std::fill_n(spreads, kLanes, 1.0F);
    return;
  }
  log_spread_.Predict(table, fold, spreads);
  Moves().spread(least_log_spread_, most_log_spread_, spreads);
}

}  // namespace reachmon::trainer
