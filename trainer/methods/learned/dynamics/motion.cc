#include "trainer/methods/learned/dynamics/motion.h"

#include "trainer/core/base/parallel.h"
#include "trainer/methods/learned/settings.h"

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
                    sample.has_inputs ? sample.successors : none, none};
  for (int32_t i = 0; i < table.rows(); ++i) {
    if (table.successors[i] >= 0) table.predecessors[table.successors[i]] = i;
  }
  const TermSearch search(table);
  ParallelFor(states, [&](Index j) {
    equations_[j] = StateEquation(table, search, sample.changes.col(j));
  });
  reporter.Progress(kStage, 0.2);

  try_network =
      try_network && table.rows() >= settings::motion::kLeastNetworkRows;
  for (int j = 0; j < states && try_network; ++j) {
    if (!equations_[j].is_linear(factors_)) network_outputs_.push_back(j);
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
  MatrixF targets(outputs, table.rows());
  ParallelFor(outputs, [&](Index i) {
    const int state = network_outputs_[i];
    targets.row(i) =
        NetworkTargets(equations_[state], table, sample.changes.col(state))
            .cast<float>();
  });
  // A log's neighbouring rows are alike, so a block takes them from all over
  // its fold.
  std::vector<std::vector<Index>> rows;
  std::vector<Targets> blocks;
  std::vector<int> left_out_by;
  for (int fold = 0; fold < kFolds; ++fold) {
    const Index first = table.fold_starts[fold];
    const Index end = table.fold_starts[fold + 1];
    const Index count = (end - first + kLanes - 1) / kLanes;
    for (Index b = 0; b < count; ++b) {
      std::vector<Index>& own = rows.emplace_back();
      for (Index row = first + b; row < end; row += count) own.push_back(row);
      Targets& block = blocks.emplace_back(
          Targets{BlockOfPoints(MatrixF(sample.points(own, Eigen::all))),
                  Panel(outputs), Panel(outputs)});
      const auto filled = static_cast<Index>(own.size());
      block.values.view().leftCols(filled) = targets(Eigen::all, own);
      block.weights.view().leftCols(filled).setOnes();
      left_out_by.push_back(fold % kNetworks);
    }
  }
  const PerceptronOptions options = {
      motion::kNetworkWidth, /*logits=*/false,      motion::kMostNetworkSteps,
      motion::kNetworkRate,  motion::kNetworkDecay, motion::kNetworkSparsity};
  networks_.resize(kNetworks);
  ParallelFor(kNetworks, [&](Index n) {
    std::vector<const Targets*> fitted;
    std::vector<const Targets*> held_out;
    for (size_t b = 0; b < blocks.size(); ++b)
      (left_out_by[b] == n ? held_out : fitted).push_back(&blocks[b]);
    networks_[n] = Perceptron(fitted.empty() ? held_out : fitted, held_out,
                              options, Rng(seed, n));
    for (size_t b = 0; b < blocks.size(); ++b) {
      if (left_out_by[b] != n) continue;
      const Panel& predicted = networks_[n].Predict(blocks[b].points);
      for (int i = 0; i < outputs; ++i) {
        table.values(factors_.Learned(network_outputs_[i]), rows[b]) =
            predicted.view().row(i).head(static_cast<Index>(rows[b].size()));
      }
    }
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

MatrixF Motion::Regressors(int state, const MatrixF& points) const {
  const MatrixF table = TableAt(factors_, points);
  const std::vector<Term>& terms = equations_[state].center().terms();
  MatrixF rows(terms.size(), points.rows());
  for (Index t = 0; t < rows.rows(); ++t)
    rows.row(t) = ValuesOf(terms[t], table, 0, points.rows());
  if (!equations_[state].Uses(factors_.Learned(state))) return rows;
  const int units = networks_[0].width();
  rows.conservativeResize(rows.rows() + units, Eigen::NoChange);
  for (Index first = 0; first < points.rows(); first += kLanes) {
    const Index count = std::min<Index>(kLanes, points.rows() - first);
    rows.block(rows.rows() - units, first, units, count) =
        networks_[0]
            .LastHiddenLayer(BlockOfPoints(points, first))
            .view()
            .block(1, 0, units, count);
  }
  return rows;
}

}  // namespace reachmon::trainer
