#include "trainer/learned/value_fit.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "trainer/learned/labeller.h"
#include "trainer/learned/pilot.h"
#include "trainer/learned/starts.h"

namespace reachmon::trainer {
namespace {

// An outcome is rare when it has less than this share of the starts.
constexpr float kRare = 0.05F;

// How far each row is from the common outcome, counting only the heads at which
// the other outcome is rare.
VectorF Rarity(const MatrixF& probabilities, const Eigen::RowVectorXf& means) {
  VectorF rarity = VectorF::Zero(probabilities.rows());
  for (Index j = 0; j < means.size(); ++j) {
    if (means[j] < kRare) rarity += probabilities.col(j);
    if (means[j] > 1 - kRare)
      rarity.array() += 1 - probabilities.col(j).array();
  }
  return rarity / static_cast<float>(means.size());
}

Matrix Stack(const Matrix& top, const Matrix& bottom) {
  Matrix both(top.rows() + bottom.rows(), top.cols());
  both << top, bottom;
  return both;
}

// Single heads at first, where the best input changes fastest, then ever larger
// groups.
std::vector<Heads> StagesOf(int horizon) {
  std::vector<Heads> stages;
  for (int first = 0; first < horizon; first = stages.back().end()) {
    stages.push_back(
        {first, std::min(first < 6 ? 1 : first / 2, horizon - first)});
  }
  return stages;
}

// The linear map through which the network sees a point. Where a state and an
// input matter only through the mean next state, there are fewer dimensions to
// learn.
MatrixF LensOf(const Setup& setup) {
  if (setup.policy.is_best_of() && setup.coordinates.angles().empty() &&
      1 > 0) {
    if (const auto map = setup.dynamics.MeanNextStateMap()) {
      const Vector lengths = map->rowwise().norm().cwiseMax(1);
      return (lengths.cwiseInverse().asDiagonal() * *map).cast<float>();
    }
  }
  return MatrixF::Identity(setup.point_size(), setup.point_size());
}

class Fitter {
 public:
  Fitter(const Setup& setup, const ValueFitOptions& options, Reporter& reporter)
      : setup_(setup),
        reporter_(reporter),
        rng_(options.seed),
        lens_(LensOf(setup)),
        inner_(static_cast<int>(lens_.rows()), options.features,
               setup.goal.horizon(), rng_),
        network_(inner_.After(lens_)),
        labeller_(setup, network_, options.observed, options.extrapolate) {}

  ValueFit Run() {
    const int horizon = setup_.goal.horizon();
    const bool best_of = setup_.policy.is_best_of();
    const std::vector<Heads> stages =
        best_of ? StagesOf(horizon) : std::vector<Heads>{{0, horizon}};
    // The sample's own error falls as 1 / sqrt(M).
    const double tolerance =
        std::clamp(0.35 / std::sqrt(static_cast<double>(setup_.data.size())),
                   0.003, 0.012);
    Index count = static_cast<Index>(2048 * (setup_.point_size() <= 2 ? 1 : 2));
    for (const Heads heads : stages) {
      for (int h = heads.first; h < heads.end() && heads.first > 0; ++h) {
        inner_.CopyHead(heads.first - 1, h);
      }
      network_ = inner_.After(lens_);
      Open(heads, count);
      Fit(60);
      Grow(groups_.back(), count / 2);
      Fit(120);
    }
    late_ = true;
    if (best_of) spent_ = 0;
    for (Check(); error_ > tolerance && spent_ < 1e10; Check()) {
      count = std::min<Index>(2 * count, 32'768);
      for (Group& group : groups_) {
        if (best_of) Relabel(group);
        Grow(group, count / static_cast<Index>(groups_.size()));
      }
      Fit(100);
    }
    SilenceUntrainedHeads();
    return {network_, counts_, error_, checked_};
  }

 private:
  // Heads that share their starts.
  struct Group {
    Heads heads;
    StartSampler sampler;
    Eigen::RowVectorXf means = {};  // Of the labels across the support.
    Matrix starts = {};
    Examples examples = {};
  };

  Labelled Label(const Group& group, const Matrix& starts) {
    const double work = 2e5 * static_cast<double>(starts.rows());
    Labelled l = labeller_.Label(starts, group.heads, work, 128, rng_());
    return l;
  }

  void Add(Group& group, const Matrix& starts) {
    const Examples added = Label(group, starts).examples;
    const auto append = [](auto& to, const auto& rows) {
      to.conservativeResize(to.rows() + rows.rows(), rows.cols());
      to.bottomRows(rows.rows()) = rows;
    };
    append(group.starts, starts);
    append(group.examples.points, added.points);
    append(group.examples.labels, added.labels);
    append(group.examples.weights, added.weights);
    group.examples.first_head = group.heads.first;
  }

  void Relabel(Group& group) {
    group.examples = Label(group, group.starts).examples;
  }

  // Starts a group. Where an outcome is rare, as success is when docking, cheap
  // rollouts hunt for it first. The starts that they find are labelled afresh,
  // so the hunt's luck does not enter the labels.
  void Open(Heads heads, Index count) {
    groups_.push_back({heads, StartSampler(setup_, heads)});
    Group& group = groups_.back();
    Add(group, group.sampler.Broad(count, rng_()));
    group.means = group.examples.labels.colwise().sum().array() /
                  group.examples.weights.colwise().sum().array().max(1);
    const bool rare = (group.means.array() < kRare).all() ||
                      (group.means.array() > 1 - kRare).all();
    if (!rare || group.starts.rows() == 0) return;

    constexpr int kHunts = 4;
    constexpr Index kEnough = 500;
    Matrix found(0, setup_.start_size());
    for (int hunt = 0; hunt < kHunts && found.rows() < kEnough; ++hunt) {
      const Index tries = 16 * count / heads.count;
      Matrix pool = found.rows() < 10 ? group.sampler.Broad(tries, rng_())
                                      : Matrix(0, found.cols());
      pool = Stack(pool, group.sampler.Near(found, tries / 4, rng_()));
      if (groups_.size() > 1) {
        pool = Stack(pool, group.sampler.Near(Parents(groups_.end()[-2]),
                                              tries / 4, rng_()));
      }
      const Examples tried =
          labeller_.Label(pool, heads, 0, 2, rng_()).examples;
      const VectorF rarity =
          Rarity(tried.labels, group.means)
              .cwiseProduct(tried.weights.rowwise().minCoeff());
      std::vector<Index> hits;
      for (Index i = 0; i < pool.rows(); ++i) {
        if (rarity[i] > 0.2F) hits.push_back(i);
      }
      found = Stack(found, pool(hits, Eigen::all));
    }
    Add(group, group.sampler.Near(found, count, rng_()));
  }

  // Starts whose labels are rare or undecided.
  Matrix Parents(const Group& group) {
    const MatrixF& labels = group.examples.labels;
    const VectorF interest =
        Rarity(labels, group.means) +
        (labels.array() * (1 - labels.array())).matrix().rowwise().mean();
    return group.starts(Resample(interest, 1024, rng_), Eigen::all);
  }

  MatrixF Predict(const Group& group, const MatrixF& points) const {
    return network_.Predict(points, group.heads.first, group.heads.count);
  }

  // About `count` of the starts, by chances that rise with `weights`.
  Matrix Pick(const Matrix& starts, const VectorF& weights, Index count) {
    std::vector<Index> rows = Resample(weights, count, rng_);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    return starts(rows, Eigen::all);
  }

  // Adds starts across the support, where the network is unsure, and where a
  // few rollouts show it to be wrong.
  void Grow(Group& group, Index count) {
    const Examples& known = group.examples;
    const VectorF misfit =
        ((Predict(group, known.points) - known.labels).array().square() *
         known.weights.array())
            .rowwise()
            .mean();
    Matrix pool =
        Stack(Stack(group.sampler.Near(Parents(group), 2 * count, rng_()),
                    group.sampler.Near(Pick(group.starts, misfit, 1024),
                                       count * 1, rng_())),
              group.sampler.Broad(4 * count, rng_()));
    if (setup_.policy.is_best_of()) {
      // A maximum seeks out the network's own errors, so look where it does.
      Matrix chosen = pool;
      TakePilotsInputs(setup_, network_, group.heads, chosen);
      pool = Stack(pool, chosen);
    }
    const MatrixF predicted = Predict(group, setup_.Points(pool));
    const VectorF doubt = ((predicted.array() * (1 - predicted.array()))
                               .matrix()
                               .rowwise()
                               .mean() +
                           Rarity(predicted, group.means) / 4)
                              .cwiseSqrt();
    const Matrix suspects =
        Pick(pool, doubt.array() + doubt.mean() / 2, 3 * count);
    const Labelled tried = labeller_.Label(suspects, group.heads, 0, 2, rng_());
    const VectorF wrong =
        (((Predict(group, tried.examples.points) - tried.examples.labels)
              .array()
              .square() -
          tried.noise.array())
             .max(0) *
         tried.examples.weights.array())
            .rowwise()
            .mean();
    Add(group, Stack(Stack(Pick(pool, doubt, count * 0.4),
                           Pick(suspects, wrong, count * 0.3)),
                     group.sampler.Broad(count * 0.3, rng_())));
  }

  void Fit(double epochs) {
    std::vector<Examples> examples;
    double rows = 0;
    double work = 0;  // Of one epoch.
    for (const Group& group : groups_) {
      examples.push_back(group.examples);
      examples.back().points *= lens_.transpose();
      const auto count = static_cast<double>(group.starts.rows());
      rows += count;
      work += count * network_.sum().features *
              (1 + (setup_.point_size() + 2.0 * group.heads.count) / 16);
    }
    if (rows == 0) return;
    epochs = std::min(epochs, 1e10 / 2 / work);
    spent_ += epochs * work;
    const std::string stage =
        absl::StrCat("fitting the features, pass ", ++passes_);
    FitNetwork(std::move(examples),
               {epochs * rows, 0.002 / rows, 0.15 * (late_ ? 0.3 : 1), rng_()},
               inner_, [&](double done) { reporter_.Progress(stage, done); });
    network_ = inner_.After(lens_);
    reporter_.Progress(stage, 1);
  }

  // Measures the network at fresh starts.
  void Check() {
    double excess = 0;
    double weight = 0;
    counts_ = {};
    for (const Group& group : groups_) {
      checked_ = group.sampler.Broad(1024, rng_());
      if (setup_.policy.is_best_of())
        TakePilotsInputs(setup_, network_, group.heads, checked_);
      const Labelled fresh = Label(group, checked_);
      const Examples& truth = fresh.examples;
      const MatrixF errors =
          network_.Predict(truth.points, group.heads.first, group.heads.count) -
          truth.labels;
      excess += ((errors.array().square() - fresh.noise.array()) *
                 truth.weights.array())
                    .cast<double>()
                    .sum();
      weight += truth.weights.cast<double>().sum();
      counts_ = fresh.counts;
    }
    error_ = std::sqrt(std::max(0.0, excess) / std::max(1.0, weight));
  }

  void SilenceUntrainedHeads() {
    for (const Group& group : groups_) {
      for (int j = 0; j < group.heads.count; ++j) {
        if (group.examples.weights.col(j).isZero())
          network_.Silence(group.heads.first + j);
      }
    }
  }

  const Setup& setup_;
  Reporter& reporter_;
  Rng rng_;
  const MatrixF lens_;
  Network inner_;  // Of the points as the lens shows them.
  Network network_;
  const Labeller labeller_;
  std::vector<Group> groups_;
  int passes_ = 0;
  bool late_ = false;
  double spent_ = 0;  // In features at a point.
  double error_ = 0;
  RolloutCounts counts_;
  Matrix checked_;
};

}  // namespace

ValueFit FitValues(const Setup& setup, const ValueFitOptions& options,
                   Reporter& reporter) {
  return Fitter(setup, options, reporter).Run();
}

}  // namespace reachmon::trainer
