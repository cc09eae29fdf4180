#include "trainer/methods/learned/dynamics/noise/shock_proposal.h"

#include <numeric>

#include "trainer/core/base/parallel.h"
#include "trainer/core/numerics/statistics.h"
#include "trainer/methods/settings.h"

namespace reachmon::trainer {
namespace {

namespace small_risks = settings::small_risks;

// Values of the noise's parts, with their chances.
struct Atoms {
  void Add(const Atoms& more) {
    parts.conservativeResize(parts.rows() + more.parts.rows(),
                             more.parts.cols());
    parts.bottomRows(more.parts.rows()) = more.parts;
    masses.conservativeResize(parts.rows());
    masses.tail(more.masses.size()) = more.masses;
  }

  MatrixF parts;
  Vector masses;
};

// The indices of the `count` largest values, largest first, and then the
// others.
std::vector<Index> LargestFirst(const VectorF& values, Index count) {
  std::vector<Index> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::partial_sort(order.begin(), order.begin() + count, order.end(),
                    [&](Index a, Index b) { return values[a] > values[b]; });
  return order;
}

// Every one of the largest shocks, and a sample of the rest.
Atoms RecordedAtoms(const Shocks& recorded, const ShockShape& shape, Rng& rng) {
  const MatrixF& shocks = recorded.usual;
  VectorF sizes(shocks.rows());
  ParallelRanges(shocks.rows(), 16'384, [&](Index begin, Index end) {
    sizes.segment(begin, end - begin) =
        shape
            .ToParts(shocks.middleRows(begin, end - begin))(Eigen::all,
                                                            shape.replayed())
            .rowwise()
            .squaredNorm();
  });
  const Index large = std::min(shocks.rows(), small_risks::kProposalRows / 4);
  const std::vector<Index> order = LargestFirst(sizes, large);
  std::vector<Index> rows(order.begin(), order.begin() + large);
  for (const Index i :
       SampleIndices(shocks.rows() - large, small_risks::kProposalRows, rng))
    rows.push_back(order[large + i]);
  Atoms atoms{shape.ToParts(shocks(rows, Eigen::all)),
              Vector::Constant(static_cast<Index>(rows.size()),
                               1 / static_cast<double>(shocks.rows()))};
  const Index sampled = atoms.masses.size() - large;
  atoms.masses.tail(sampled) *=
      static_cast<double>(shocks.rows() - large) /
      static_cast<double>(std::max<Index>(1, sampled));
  std::vector<Index> own;
  for (size_t i = 0; i < rows.size(); ++i) {
    if (!recorded.IsRare(rows[i])) own.push_back(static_cast<Index>(i));
  }
  return {atoms.parts(own, Eigen::all), atoms.masses(own)};
}

Atoms RareAtoms(const Shocks& recorded, const ShockShape& shape) {
  const Dataset& data = recorded.data;
  return {shape.ToParts(recorded.rare),
          Vector::Constant(recorded.rare.rows(),
                           (data.rare ? data.rare->weight : 0) /
                               static_cast<double>(data.size()))};
}

// The tail's scale is the mean excess of the few largest values.
Atoms Extensions(const Atoms& recorded, const std::vector<Index>& replayed) {
  constexpr Index kLargest = 10;
  constexpr int kRungs = 10;
  Atoms extensions;
  for (const Index part : replayed) {
    for (const float side : {-1.0F, 1.0F}) {
      const VectorF values = side * recorded.parts.col(part);
      const std::vector<Index> order = LargestFirst(values, kLargest + 1);
      float scale = 0;
      for (Index i = 0; i < kLargest; ++i)
        scale += (values[order[i]] - values[order[kLargest]]) / kLargest;
      MatrixF rungs = recorded.parts.row(order[0]).replicate(kRungs, 1);
      const Eigen::ArrayXd depths =
          Eigen::ArrayXd::LinSpaced(kRungs, 0, kRungs - 1);
      rungs.col(part).array() += side * scale * (depths + 0.5).cast<float>();
      extensions.Add({rungs, recorded.masses[order[0]] * (1 - std::exp(-1.0)) *
                                 (-depths).exp()});
    }
  }
  return extensions;
}

// For each atom, its chance of being proposed over its own chance, such that
// the chance of exceeding its `harm` is uniform in its logarithm.
Vector Favour(const Atoms& atoms, const VectorF& harm) {
  Vector favour(harm.size());
  double beyond = 0;
  for (const Index i : LargestFirst(harm, harm.size()))
    favour[i] = 1 / (beyond += atoms.masses[i]);
  return favour / favour.dot(atoms.masses);
}

// The same for the replayed parts' share of a direction.
Vector FavourAlong(const Atoms& atoms, const RowVector& direction,
                   const std::vector<Index>& replayed) {
  const double share = std::min(1.0, direction(replayed).squaredNorm());
  return 1 - share +
         share *
             Favour(atoms, atoms.parts(Eigen::all, replayed) *
                               direction(replayed).transpose().cast<float>())
                 .array();
}

std::vector<Index> Propose(const Atoms& atoms, const Vector& favour,
                           Index count, Rng& rng) {
  std::vector<Index> drawn =
      Resample(favour.cwiseProduct(atoms.masses).cast<float>(), count, rng);
  drawn.resize(count, drawn.back());
  return drawn;
}

}  // namespace

ShockProposal::ShockProposal(const Noise& noise, const ShockShape& shape,
                             const Matrix& directions, Rng& rng)
    : recorded_(noise.shocks()) {
  const std::vector<Index>& gaussian = shape.gaussian();
  Atoms atoms{MatrixF::Zero(1, shape.root().cols()), Vector::Ones(1)};
  if (!shape.replayed().empty()) {
    Atoms beyond = RareAtoms(recorded_, shape);
    atoms = RecordedAtoms(recorded_, shape, rng);
    atoms.Add(beyond);
    const Atoms extensions = Extensions(atoms, shape.replayed());
    if (!noise.is_pooled()) {
      beyond.Add(extensions);
      const Vector favour =
          Favour(beyond, beyond.parts.rowwise().squaredNorm());
      const std::vector<Index> drawn =
          Propose(beyond, favour, small_risks::kProposalRows, rng);
      share_ = small_risks::kUnpooledShare;
      shocks_ = shape.ToShocks(beyond.parts(drawn, Eigen::all));
      weights_ = (share_ * favour(drawn)).cwiseInverse().cast<float>();
      return;
    }
    atoms.Add(extensions);
    atoms.masses /= atoms.masses.sum();
  }

  // The directions share half of the pool. The rest is the noise much as it is,
  // with its largest shocks favoured whichever way they point.
  constexpr Index kRungs = std::size(small_risks::kShifts);
  const Index count = directions.rows();
  Matrix favours = Matrix::Ones(count + 1, atoms.masses.size());
  favours.row(count) =
      0.75 +
      0.25 *
          Favour(
              atoms,
              atoms.parts(Eigen::all, shape.replayed()).rowwise().squaredNorm())
              .array();
  ParallelFor(count, [&](Index d) {
    favours.row(d) = FavourAlong(atoms, directions.row(d), shape.replayed());
  });
  const Matrix pulls = directions(Eigen::all, gaussian);
  const Index each = small_risks::kProposalRows / 2 /
                     std::max<Index>(1, count * kRungs) * kRungs;
  const Index plain = small_risks::kProposalRows - count * each;
  MatrixF parts(small_risks::kProposalRows, atoms.parts.cols());
  std::vector<Index> atom_of(parts.rows());
  for (Index d = 0, row = 0; d <= count; ++d) {
    for (const Index atom :
         Propose(atoms, favours.row(d), d < count ? each : plain, rng)) {
      atom_of[row] = atom;
      parts.row(row) = atoms.parts.row(atom);
      for (size_t g = 0; g < gaussian.size(); ++g) {
        parts(row, gaussian[g]) = static_cast<float>(
            rng.Normal() + (d < count ? small_risks::kShifts[row % kRungs] *
                                            pulls(d, static_cast<Index>(g))
                                      : 0));
      }
      ++row;
    }
  }
  const MatrixF along =
      parts(Eigen::all, gaussian) * pulls.transpose().cast<float>();
  Eigen::ArrayXf ratios = favours(count, atom_of).transpose().cast<float>() *
                          static_cast<float>(plain);
  for (Index d = 0; d < count; ++d) {
    const Eigen::ArrayXf favour =
        favours(d, atom_of).transpose().cast<float>() *
        (static_cast<float>(each) / kRungs);
    for (const double shift : small_risks::kShifts) {
      const Eigen::ArrayXf exponent =
          static_cast<float>(shift) * along.col(d).array() -
          static_cast<float>(shift * shift * pulls.row(d).squaredNorm() / 2);
      ratios += favour * exponent.exp();
    }
  }
  weights_ = ratios.inverse() / ratios.inverse().mean();
  shocks_ = shape.ToShocks(parts);
}

void ShockProposal::Replace(Rng& rng, const int32_t* rows, Panel& shocks,
                            float* weights) const {
  shocks.Reshape(static_cast<int>(shocks_.cols()));
  for (int l = 0; l < kLanes; ++l) {
    if (!is_whole() && rng.Uniform() >= share_) {
      weights[l] *=
          recorded_.IsRare(rows[l]) ? 0 : static_cast<float>(1 / (1 - share_));
      continue;
    }
    const Index row = rng.Below(shocks_.rows());
    weights[l] *= weights_[row];
    for (int j = 0; j < shocks.rows(); ++j) shocks[j][l] = shocks_(row, j);
  }
}

}  // namespace reachmon::trainer
