#include "trainer/methods/learned/network/fit.h"

#include <algorithm>
#include <numeric>

#include "trainer/core/base/parallel.h"
#include "trainer/methods/learned/network/adam_isa.h"

namespace reachmon::trainer {
namespace {

constexpr Index kPieceRows = 128;

// A run of rows whose gradient one thread sums.
struct Piece {
  const Examples* examples;
  Index begin;
};

// Arrays in the shape of a network's weights.
CosineSum ZerosLike(CosineSum sum) {
  sum.frequencies.setZero();
  sum.coefficients.setZero();
  sum.intercepts.setZero();
  return sum;
}

std::vector<Piece> ShuffleIntoPieces(std::vector<Examples>& examples,
                                     Rng& rng) {
  std::vector<Piece> pieces;
  for (Examples& set : examples) {
    std::vector<Index> order(set.points.rows());
    std::iota(order.begin(), order.end(), 0);
    std::shuffle(order.begin(), order.end(), rng);
    for (MatrixF* part : {&set.points, &set.labels, &set.weights}) {
      *part = (*part)(order, Eigen::all).eval();
    }
    for (Index i = 0; i < set.points.rows(); i += kPieceRows) {
      pieces.push_back({&set, i});
    }
  }
  return pieces;
}

void AddGradient(const CosineSum& sum, Piece piece, CosineSum& gradient) {
  const Examples& set = *piece.examples;
  const CosineLayer layer =
      sum.Layer(set.first_head, static_cast<int>(set.labels.cols()));
  REACHMON_KERNELS(kCosineKernels)
      .add_gradient(layer, set.points.row(piece.begin).data(),
                    std::min(kPieceRows, set.points.rows() - piece.begin),
                    set.labels.row(piece.begin).data(),
                    set.weights.row(piece.begin).data(),
                    {gradient.frequencies.data(),
                     gradient.coefficients.row(set.first_head).data(),
                     gradient.intercepts.data() + set.first_head},
                    ThreadScratch(kCosineBlock *
                                  (2 * Index{layer.features} + layer.heads)));
}

class Adam {
 public:
  // Heads outside [first_head, end_head) have no examples, and stay as they
  // are.
  Adam(CosineSum& weights, int first_head, int end_head)
      : weights_(weights),
        first_head_(first_head),
        heads_(end_head - first_head),
        mean_(ZerosLike(weights)),
        square_(mean_) {}

  // Steps against the sum of `gradients`, and zeroes them.
  void Step(std::vector<CosineSum>& gradients, double rate, double scale,
            double decay) {
    ++steps_;
    rate *= std::sqrt(1 - std::pow(kSquareMemory, steps_)) /
            (1 - std::pow(kGradientMemory, steps_));
    const AdamKernels& kernels = REACHMON_KERNELS(kAdamKernels);
    const auto move = [&](auto part, Index at, Index count, double own_rate,
                          double own_decay) {
      float* const total = (gradients[0].*part).data() + at;
      for (size_t g = 1; g < gradients.size(); ++g) {
        float* const other = (gradients[g].*part).data() + at;
        kernels.add(other, count, total);
        std::fill_n(other, count, 0);
      }
      kernels.step({static_cast<float>(own_rate), static_cast<float>(scale),
                    static_cast<float>(own_decay)},
                   count, total, (mean_.*part).data() + at,
                   (square_.*part).data() + at, (weights_.*part).data() + at);
    };
    constexpr double kTurn = 2 * kPi;
    const Index size = weights_.frequencies.rows() - 1;
    const Index stride = weights_.frequencies.cols();
    for (Index j = 0; j <= size; ++j) {
      move(&CosineSum::frequencies, j * stride, weights_.features, rate / kTurn,
           j < size ? decay * kTurn * kTurn : 0);
    }
    for (int h = first_head_; h < first_head_ + heads_; ++h) {
      move(&CosineSum::coefficients, h * stride, weights_.features, rate,
           decay / heads_);
    }
    move(&CosineSum::intercepts, first_head_, heads_, rate, 0);
  }

 private:
  CosineSum& weights_;
  const int first_head_;
  const int heads_;
  CosineSum mean_;
  CosineSum square_;
  int steps_ = 0;
};

}  // namespace

void FitNetwork(std::vector<Examples> examples, const FitOptions& options,
                Network& network, absl::FunctionRef<void(double)> progress) {
  double total_weight = 0;
  int first_head = std::numeric_limits<int>::max();
  int end_head = 0;
  for (const Examples& set : examples) {
    total_weight += set.weights.cast<double>().sum();
    first_head = std::min(first_head, set.first_head);
    end_head = std::max(end_head,
                        set.first_head + static_cast<int>(set.labels.cols()));
  }
  if (total_weight == 0) return;
  Rng rng(options.seed);
  std::vector<Piece> pieces = ShuffleIntoPieces(examples, rng);

  // A long fit takes larger batches, which more threads can share.
  const double visited = options.visits / kPieceRows;
  const int tasks = visited < 4e4 ? 2 : 4;
  const int per_task = visited < 1e4 ? 1 : 2;
  const int steps =
      std::max(100, static_cast<int>(visited / (tasks * per_task)));
  const double scale =
      static_cast<double>(pieces.size()) / (total_weight * tasks * per_task);

  std::vector<CosineSum> gradients(tasks, ZerosLike(network.sum()));
  std::vector<Piece> batch(tasks * per_task);
  Adam adam(network.sum(), first_head, end_head);
  size_t next = 0;
  for (int step = 0; step < steps; ++step) {
    for (Piece& piece : batch) {
      if (next == 0) std::shuffle(pieces.begin(), pieces.end(), rng);
      piece = pieces[next];
      next = (next + 1) % pieces.size();
    }
    ParallelFor(tasks, [&](Index task) {
      for (int i = 0; i < per_task; ++i) {
        AddGradient(network.sum(), batch[task * per_task + i], gradients[task]);
      }
    });
    const double done = (step + 0.5) / steps;
    adam.Step(gradients, options.rate * std::min(done / 0.03, 1 - done), scale,
              options.decay);
    if (step % 64 == 0) progress(done);
  }
}

}  // namespace reachmon::trainer
