#include "trainer/methods/learned/dynamics/motion/motion.h"

#include "trainer/core/base/parallel.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/methods/ablation.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

constexpr int kNetworks = kFolds / 2;

MatrixF TableAt(const Factors& factors, const MatrixF& points) {
  MatrixF values = MatrixF::Zero(factors.count(), points.rows());
  Panel block(factors.count());
  for (Index first = 0; first < points.rows(); first += kLanes) {
    const Index count = std::min<Index>(kLanes, points.rows() - first);
    factors.Fill(BlockOfPoints(points, first), block);
    values.middleCols(first, count) = block.view().leftCols(count);
  }
  return values;
}

// What the linear terms leave, in units of the noise, or of a fixed share of
// itself if that is larger.
Vector NetworkTargets(const StateEquation& equation, const FactorTable& table,
                      const Vector& changes) {
  const RegressionData data = equation.InUnits(table, changes);
  const Regression linear(data, table.factors.LinearTerms(), 0);
  const double squares =
      std::max(equation.center().error(),
               linear.error() / settings::motion::kMostNetworkSignal) /
      (1 - data.correlation * data.correlation);
  return (data.targets - linear.PredictHeldOut(table)) /
         std::sqrt(squares / static_cast<double>(table.rows()));
}

}  // namespace

Motion::Motion(const MotionSample& sample, bool try_network, uint64_t seed,
               Reporter& reporter)
    : factors_(sample.points, static_cast<int>(sample.changes.cols())),
      equations_(sample.changes.cols()) {
  constexpr char kStage[] = "learning the dynamics";
  const Index states = sample.changes.cols();
  reporter.Progress(kStage, 0);
  // Under another policy, the motion must be told from noise that lingers.
  // Under the data's own, what a state says of the noise is worth keeping.
  const std::vector<int32_t> none(sample.successors.size(), -1);
  FactorTable table{factors_, TableAt(factors_, sample.points),
                    sample.fold_starts,
                    Chains(sample.has_inputs ? sample.successors : none)};
  const TermSearch search(table);
  ParallelFor(states, [&](Index j) {
    equations_[j] = StateEquation(table, search, sample.changes.col(j));
  });
  reporter.Progress(kStage, 0.2);

  try_network =
      try_network && table.rows() >= settings::motion::kLeastNetworkRows;
  for (int j = 0; j < states && try_network; ++j) {
    if (!equations_[j].is_linear(factors_) && ablation::Uses("motion network"))
      network_outputs_.push_back(j);
  }
  if (!network_outputs_.empty()) FitNetworks(sample, seed, table);
  reporter.Progress(kStage, 0.7);
  const TermSearch with_network(table);
  ParallelFor(states, [&](Index j) {
    const Vector changes = sample.changes.col(j);
    if (std::count(network_outputs_.begin(), network_outputs_.end(), j) > 0) {
      equations_[j].Consider(table, with_network, changes,
                             factors_.Learned(static_cast<int>(j)));
    }
    equations_[j].Finish(table, with_network, changes);
  });
  if (network_states() == 0) networks_.clear();

  std::vector<Term> used;
  for (const StateEquation& equation : equations_) {
    for (const Regression* part : {&equation.center(), &equation.log_spread()})
      used.insert(used.end(), part->terms().begin(), part->terms().end());
  }
  factors_.KeepOnly(used);
  reporter.Progress(kStage, 1);
}

void Motion::FitNetworks(const MotionSample& sample, uint64_t seed,
                         FactorTable& table) {
  namespace motion = settings::motion;
  const int outputs = static_cast<int>(network_outputs_.size());
  MatrixF targets(table.rows(), outputs);
  ParallelFor(outputs, [&](Index i) {
    const int state = network_outputs_[i];
    targets.col(i) =
        NetworkTargets(equations_[state], table, sample.changes.col(state))
            .cast<float>();
  });
  std::vector<uint8_t> left_out_by;
  for (int fold = 0; fold < kFolds; ++fold)
    left_out_by.resize(table.fold_starts[fold + 1], fold % kNetworks);
  const PerceptronOptions options = {
      std::clamp(4 * outputs, motion::kLeastNetworkWidth,
                 2 * motion::kLeastNetworkWidth),
      /*logits=*/false, motion::kMostNetworkSteps, motion::kNetworkDecay,
      motion::kNetworkSparsity};
  networks_.resize(kNetworks);
  ParallelFor(kNetworks, [&](Index n) {
    const Fold rows(left_out_by, static_cast<int>(n));
    networks_[n] =
        Perceptron({sample.points, targets, rows.fitted, rows.held_out},
                   options, Rng(seed, n));
    const MatrixF predicted =
        networks_[n].Predict(sample.points(rows.held_out, Eigen::all));
    for (int i = 0; i < outputs; ++i)
      table.values(factors_.Learned(network_outputs_[i]), rows.held_out) =
          predicted.col(i).transpose();
  });
}

int Motion::curved_states() const {
  return static_cast<int>(std::count_if(equations_.begin(), equations_.end(),
                                        [&](const StateEquation& equation) {
                                          return !equation.is_linear(factors_);
                                        }));
}

int Motion::network_states() const {
  return static_cast<int>(std::count_if(
      network_outputs_.begin(), network_outputs_.end(), [&](int state) {
        return equations_[state].Uses(factors_.Learned(state));
      }));
}

bool Motion::has_even_spread() const {
  return std::all_of(equations_.begin(), equations_.end(),
                     [](const StateEquation& equation) {
                       return equation.log_spread().is_constant();
                     });
}

double Motion::work() const {
  size_t terms = 0;
  for (const StateEquation& equation : equations_)
    terms +=
        equation.center().terms().size() + equation.log_spread().terms().size();
  return 3.0 * static_cast<double>(terms) +
         (networks_.empty() ? 0 : networks_[0].work());
}

void Motion::Predict(const Panel& points, int fold, Rng& rng, Panel& centers,
                     Panel& spreads) const {
  thread_local Panel table;
  factors_.Fill(points, table);
  if (!networks_.empty()) {
    const Panel& predicted =
        networks_[fold == kAllFolds ? rng.Below(kNetworks) : fold % kNetworks]
            .Predict(points);
    for (int i = 0; i < predicted.rows(); ++i)
      std::copy_n(predicted[i], kLanes,
                  table[factors_.Learned(network_outputs_[i])]);
  }
  const int states = static_cast<int>(equations_.size());
  centers.Reshape(states);
  spreads.Reshape(states);
  for (int j = 0; j < states; ++j)
    equations_[j].Predict(table, fold, centers[j], spreads[j]);
}

HeldOutMotion Motion::HeldOut(const MotionSample& sample) const {
  HeldOutMotion held_out = {sample.changes, sample.changes};
  Rng unused(0);
  Panel centers;
  Panel spreads;
  for (int fold = 0; fold < kFolds; ++fold) {
    const Index end = sample.fold_starts[fold + 1];
    for (Index first = sample.fold_starts[fold]; first < end; first += kLanes) {
      Predict(BlockOfPoints(sample.points, first), fold, unused, centers,
              spreads);
      for (Index i = first; i < std::min(end, first + kLanes); ++i) {
        for (int j = 0; j < centers.rows(); ++j) {
          held_out.changes(i, j) = equations_[j].offset() +
                                   equations_[j].unit() * centers[j][i - first];
          held_out.spreads(i, j) = spreads[j][i - first];
        }
      }
    }
  }
  return held_out;
}

MatrixF Motion::Regressors(int state, const MatrixF& points) const {
  const MatrixF table = TableAt(factors_, points);
  const std::vector<Term>& terms = equations_[state].center().terms();
  MatrixF rows(terms.size(), points.rows());
  for (Index t = 0; t < rows.rows(); ++t)
    rows.row(t) = ValuesOf(terms[t], table, 0, points.rows());
  if (!equations_[state].Uses(factors_.Learned(state))) return rows;
  const int units = networks_[0].width();
  rows.conservativeResize(rows.rows() + units, Eigen::NoChange);
  rows.bottomRows(units) = networks_[0].LastHiddenLayer(points).transpose();
  return rows;
}

}  // namespace reachmon::trainer
