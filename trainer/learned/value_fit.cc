#include "trainer/learned/value_fit.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "trainer/learned/labeller.h"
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

class Fitter {
 public:
  Fitter(const Setup& setup, const ValueFitOptions& options, Reporter& reporter)
      : setup_(setup),
        reporter_(reporter),
        rng_(options.seed),
        network_(setup.point_size(), options.features, setup.goal.horizon(),
                 rng_),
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
        network_.CopyHead(heads.first - 1, h);
      }
      Open(heads, count);
      Fit(100);
      Grow(groups_.back(), count / 2);
      Fit(200);
    }
    for (Check(); error_ > tolerance && spent_ < 1e10; Check()) {
      count = std::min<Index>(2 * count, 32'768);
      for (Group& group : groups_) {
        if (best_of) Relabel(group);
        Grow(group, count / static_cast<Index>(groups_.size()));
      }
      Fit(200);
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

  void Grow(Group& group, Index count) {
    const Matrix pool =
        Stack(group.sampler.Broad(4 * count, rng_()),
              group.sampler.Near(Parents(group), 2 * count, rng_()));
    const MatrixF predicted = network_.Predict(
        setup_.Points(pool), group.heads.first, group.heads.count);
    const VectorF doubt = (predicted.array() * (1 - predicted.array()))
                              .matrix()
                              .rowwise()
                              .mean() +
                          Rarity(predicted, group.means) / 4;
    const Index focused = count * 0.6;
    std::vector<Index> rows = Resample(doubt.cwiseSqrt(), focused, rng_);
    rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
    Add(group, Stack(pool(rows, Eigen::all),
                     group.sampler.Broad(count - focused, rng_())));
  }

  void Fit(double epochs) {
    std::vector<Examples> examples;
    double rows = 0;
    double work = 0;  // Of one epoch.
    for (const Group& group : groups_) {
      examples.push_back(group.examples);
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
    FitNetwork(std::move(examples), {epochs * rows, 0.01 / rows, 0.1, rng_()},
               network_, [&](double done) { reporter_.Progress(stage, done); });
    reporter_.Progress(stage, 1);
  }

  // Measures the network at fresh starts.
  void Check() {
    double excess = 0;
    double weight = 0;
    counts_ = {};
    for (const Group& group : groups_) {
      checked_ = group.sampler.Broad(1024, rng_());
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
  Network network_;
  const Labeller labeller_;
  std::vector<Group> groups_;
  int passes_ = 0;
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
