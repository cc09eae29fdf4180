#include "trainer/methods/learned/dynamics/motion/term_search.h"

#include <functional>
#include <utility>

#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace search = settings::terms;

Term Times(Term term, int factor) {
  term.factors[2] = static_cast<int16_t>(factor);
  std::sort(term.factors, term.factors + 3, std::greater<>());
  return term;
}

// A policy drives inputs to the ends of their range, where a slight bend
// matters most. Products that are already in are few to try, so a bend in one
// of them needs less evidence than a new term.
void AddBentTerms(const Factors& factors, std::vector<Term>& terms) {
  for (const Term& term : std::vector<Term>(terms)) {
    for (int i = 0; i < 3 && !factors.IsLinear(term); ++i) {
      const int curve = factors.Bent(term.factors[i]);
      if (curve == 0) continue;
      Term bent = term;
      bent.factors[i] = bent.factors[2];
      bent = Times(bent, curve);
      if (std::count(terms.begin(), terms.end(), bent) == 0)
        terms.push_back(bent);
    }
  }
}

// Returns whether any term of the shortlist, which starts at `first`, got in.
bool AddSignificant(LeastSquares& fit, Index first, double threshold) {
  const auto count = static_cast<Index>(fit.terms().size());
  std::vector<bool> tried(count);
  Vector errors = fit.HeldOutErrors();
  bool added = false;
  while (true) {
    Index best = -1;
    double highest = threshold;
    for (Index t = first; t < count; ++t) {
      if (tried[t] || fit.Significance(t) <= highest) continue;
      highest = fit.Significance(t);
      best = t;
    }
    if (best < 0) return added;
    tried[best] = true;
    fit.Toggle(best);
    if (const Vector lower = fit.HeldOutErrors(); ClearlyLower(lower, errors)) {
      errors = lower;
      added = true;
    } else {
      fit.Toggle(best);
    }
  }
}

}  // namespace

void DropInsignificant(LeastSquares& fit,
                       absl::FunctionRef<double(const Term&)> threshold) {
  while (true) {
    Index weakest = -1;
    double least = 1;
    for (Index t = 1; t < static_cast<Index>(fit.terms().size()); ++t) {
      if (!fit.has(t)) continue;
      const double share = fit.Significance(t) / threshold(fit.terms()[t]);
      if (!(share < least)) continue;
      least = share;
      weakest = t;
    }
    if (weakest < 0) return;
    fit.Toggle(weakest);
  }
}

TermSearch::TermSearch(const FactorTable& table) : table_(table) {
  const Factors& factors = table.factors;
  Rng rng(0);
  sample_ = SampleIndices(table.rows(), search::kScreenedRows, rng);
  values_ = table.values(Eigen::all, sample_);
  MatrixF novel = values_.topRows(factors.Learned(0));
  const auto take_out = [&](int plainer, int row) {
    const float norm = novel.row(plainer).squaredNorm();
    if (norm > 1e-4F)
      novel.row(row) -=
          novel.row(row).dot(novel.row(plainer)) / norm * novel.row(plainer);
  };
  for (int j = 0; j < factors.size(); ++j) {
    for (int which = 0; which < Factors::kCurves; ++which) {
      const int row = factors.Curve(j, which);
      take_out(0, row);
      take_out(1 + j, row);
      if (which > 0) take_out(factors.Curve(j, 0), row);
    }
  }
  novel_ = Panel::Of(novel);
  squares_ = Panel::Of(novel.cwiseAbs2());
}

std::vector<Term> TermSearch::Shortlist(const RegressionData& data,
                                        const LeastSquares& fit) const {
  const auto size = static_cast<Index>(sample_.size());
  const Vector coefficients = fit.Coefficients(kAllFolds);
  Eigen::Array<float, 1, Eigen::Dynamic> residuals =
      data.targets(sample_).cast<float>();
  std::vector<Term> parents;
  for (Index t = 0; t < coefficients.size(); ++t) {
    if (!fit.has(t)) continue;
    const Term& term = fit.terms()[t];
    residuals -=
        static_cast<float>(coefficients[t]) * ValuesOf(term, values_, 0, size);
    if (term.factors[2] == 0 && term.factors[0] < novel_.rows())
      parents.push_back(term);
  }
  const Eigen::Array<float, 1, Eigen::Dynamic> weights =
      data.weights(sample_).cast<float>();
  const int count = static_cast<int>(parents.size());
  Panel rows(count, novel_.columns());
  const auto dots = [&](const Panel& factors) {
    Panel result(count, factors.rows());
    Layers().add_dots(rows.data(), count, factors.data(), factors.rows(),
                      rows.stride(), result.data(), result.stride());
    return result;
  };
  for (int p = 0; p < count; ++p)
    rows.view().row(p) =
        weights * residuals * ValuesOf(parents[p], values_, 0, size);
  const Panel likeness = dots(novel_);
  for (int p = 0; p < count; ++p)
    rows.view().row(p) =
        weights * ValuesOf(parents[p], values_, 0, size).square();
  const Panel norms = dots(squares_);

  std::vector<std::pair<float, Term>> scored;
  for (int p = 0; p < count; ++p) {
    for (int factor = 1; factor < novel_.rows(); ++factor) {
      const float score = likeness[p][factor] * likeness[p][factor] /
                          (norms[p][factor] + 1e-3F);
      if (score > 0) scored.emplace_back(score, Times(parents[p], factor));
    }
  }
  const auto ranked =
      scored.begin() + std::min<Index>(static_cast<Index>(scored.size()),
                                       4 * search::kShortlist);
  std::partial_sort(
      scored.begin(), ranked, scored.end(),
      [](const auto& a, const auto& b) { return a.first > b.first; });
  std::vector<Term> terms = fit.Chosen();
  const size_t full = terms.size() + search::kShortlist;
  for (auto at = scored.begin(); at != ranked && terms.size() < full; ++at) {
    if (std::count(terms.begin(), terms.end(), at->second) == 0)
      terms.push_back(at->second);
  }
  return terms;
}

std::vector<Term> TermSearch::Run(const RegressionData& data,
                                  std::vector<Term> terms,
                                  int most_curved) const {
  const Factors& factors = table_.factors;
  // The best of so many tries passes this by chance about once in 100 times.
  const double threshold =
      search::kLeastSignificance +
      2 * std::log((factors.size() + 1.0) * factors.count());
  const auto start = [&](const std::vector<Term>& all, size_t in) {
    LeastSquares fit(data, all);
    for (size_t t = 0; t < in; ++t) fit.Toggle(static_cast<Index>(t));
    return fit;
  };
  LeastSquares fit = start(terms, terms.size());
  for (int round = 0; round < search::kMostRounds; ++round) {
    const size_t known = fit.Chosen().size();
    if (static_cast<int>(known) > factors.size() + most_curved) break;
    const double before = fit.HeldOutErrors().sum();
    fit = start(Shortlist(data, fit), known);
    if (!AddSignificant(fit, static_cast<Index>(known), threshold)) break;
    DropInsignificant(fit, [&](const Term& term) {
      return factors.IsLinear(term) ? 0 : threshold / 2;
    });
    if (fit.HeldOutErrors().sum() > (1 - search::kLeastGain) * before) break;
  }
  terms = fit.Chosen();
  const size_t known = terms.size();
  AddBentTerms(factors, terms);
  if (terms.size() == known || !ablation::Uses("bent terms"))
    return fit.Chosen();
  fit = start(terms, known);
  for (auto t = static_cast<Index>(known); t < static_cast<Index>(terms.size());
       ++t) {
    if (fit.Significance(t) > search::kLeastSignificance) fit.Toggle(t);
  }
  return fit.Chosen();
}

}  // namespace reachmon::trainer
