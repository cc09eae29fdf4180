#include "trainer/methods/learned/dynamics/motion/state_equation.h"

#include <algorithm>
#include <utility>

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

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

// The correlation and the centre are fitted by turns (Cochrane and Orcutt).
void StateEquation::FitCorrelation(const FactorTable& table,
                                   const TermSearch& search,
                                   const Vector& changes) {
  constexpr int kRounds = 6;
  RegressionData data = InUnits(table, changes);
  for (int round = 0; round < kRounds && center_.error() >= motion::kRounding;
       ++round) {
    const double measured =
        table.chains.Correlation(data.targets - center_.PredictHeldOut(table));
    if (measured <= 0 || !ablation::Uses("Prais-Winsten")) return;
    data.correlation = correlation_ = measured;
    if (round == kRounds / 2)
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
  const bool is_plain =
      log_spread_.is_constant() &&
      HuberVarianceRatio(shocks, HuberWeights(shocks)) >= motion::kLongTails;
  if (is_plain || !ablation::Uses("reweighting")) return;

  const Vector quietness =
      spreads.cwiseMax(motion::kLeastSpread * Quantile(spreads, 0.5))
          .array()
          .square()
          .inverse();
  for (const bool searches : {false, true}) {
    data.weights =
        quietness.cwiseProduct(HuberWeights(residuals.cwiseQuotient(spreads)));
    data.weights /= data.weights.mean();
    if (searches)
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
    if (log_spread_.is_constant() || !ablation::Uses("spread")) {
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
