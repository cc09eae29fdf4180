#include "trainer/reference/reproduce/swarm_sample.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/numerics/dense.h"
#include "trainer/core/problem/compile.h"
#include "trainer/io/npy/npy_array.h"
#include "trainer/io/npy/npy_stream.h"
#include "trainer/methods/wide/projected_data.h"
#include "trainer/reference/systems/write_samples.h"

namespace reachmon::trainer {
namespace {

// Runs `read(i)` for each i on every thread, and returns the first failure.
absl::Status ReadInParallel(Index count,
                            absl::FunctionRef<absl::Status(Index)> read) {
  std::vector<absl::Status> statuses(count);
  ParallelFor(count, [&](Index i) { statuses[i] = read(i); });
  for (const absl::Status& status : statuses) RETURN_IF_ERROR(status);
  return absl::OkStatus();
}

// The lower triangle of the inner products among the array's states and then
// the formations, from one block of columns at a time.
absl::StatusOr<Matrix> InnerProducts(const NpyArray& array,
                                     const Matrix& vehicles,
                                     Reporter& reporter) {
  const Index states = array.columns() / 2;
  const Index rows = array.rows() + vehicles.rows();
  constexpr Index kVehiclesInBlock = 680;
  MatrixF block(rows, kVehiclesInBlock * vehicles.cols());
  block.bottomRows(vehicles.rows()) =
      vehicles.cast<float>().replicate(1, kVehiclesInBlock);
  Matrix products = Matrix::Zero(rows, rows);
  MatrixF part(rows, rows);
  for (Index first = 0; first < states; first += block.cols()) {
    const Index count = std::min(block.cols(), states - first);
    RETURN_IF_ERROR(ReadInParallel(array.rows(), [&](Index row) {
      return array.ReadPiece(row, first, count, block.row(row).data());
    }));
    part.setZero();
    AddProduct(block.leftCols(count), block.leftCols(count),
               Form::kSecondTransposed, 1.0F, part, Part::kLower);
    products += part.cast<double>();
    reporter.Progress("exact kernel", static_cast<double>(first + count) /
                                          static_cast<double>(states));
  }
  return products;
}

// Rows that have these inner products, up to their float32 rounding, and so the
// same kernel: a Cholesky factor that takes the largest pivot first, and stops
// when none is left.
Matrix PointsWith(const Matrix& products) {
  Vector left = products.diagonal();
  const double negligible = 1e-4 * left.mean();
  Matrix points(products.rows(), products.rows());
  Index size = 0;
  for (Index pivot = 0;
       size < points.cols() && left.maxCoeff(&pivot) > negligible; ++size) {
    const auto known = points.leftCols(size);
    const Vector column =
        (products.col(pivot) - known * known.row(pivot).transpose()) /
        std::sqrt(left[pivot]);
    points.col(size) = column;
    left -= column.cwiseAbs2();
  }
  return points.leftCols(size);
}

}  // namespace

absl::StatusOr<SwarmSample> SwarmSample::Simulate(const System& swarm,
                                                  uint64_t seed,
                                                  Reporter& reporter) {
  std::error_code error;
  const std::filesystem::path folder =
      std::filesystem::temp_directory_path(error);
  const auto needed = sizeof(float) * 2 * swarm.states.size() *
                      static_cast<size_t>(swarm.samples);
  if (error || std::filesystem::space(folder, error).available < needed) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "the swarm's sample needs ", needed / 1'000'000 + 1,
        " MB in a temporary folder; point TMPDIR to one with room, or lower "
        "option `vehicles`"));
  }
  const std::string path = folder / absl::StrCat("reachmon-", getpid(), ".npy");
  // With the name gone, the writer follows no link that was left there.
  unlink(path.c_str());
  RETURN_IF_ERROR(
      WriteTransitionsNpy(swarm, swarm.samples, seed, path, reporter));
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int cause = errno;
  unlink(path.c_str());
  if (descriptor < 0) {
    return absl::UnavailableError(
        absl::StrCat(path, ": cannot read: ", std::strerror(cause)));
  }
  return SwarmSample(descriptor);
}

SwarmSample::SwarmSample(SwarmSample&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)) {}

SwarmSample::~SwarmSample() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::string SwarmSample::path() const {
  return absl::StrCat("/proc/self/fd/", descriptor_);
}

absl::StatusOr<double> SwarmSample::ReadAndSum() const {
  // Small enough to stay in the cache between the read and the sum.
  constexpr Index kPiece = 1 << 15;
  ASSIGN_OR_RETURN(const NpyArray array, NpyArray::Open(path()));
  Vector sums = Vector::Zero(array.rows());
  const auto sum_row = [&](Index row) {
    float piece[kPiece];
    for (Index first = 0; first < array.columns(); first += kPiece) {
      const Index count = std::min(kPiece, array.columns() - first);
      RETURN_IF_ERROR(array.ReadPiece(row, first, count, piece));
      sums[row] += VectorF::Map(piece, count).sum();
    }
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(ReadInParallel(array.rows(), sum_row));
  return sums.sum();
}

absl::StatusOr<Vector> SwarmSample::ExactEstimates(
    const schema::Problem& problem, const Matrix& vehicles,
    Reporter& reporter) const {
  ASSIGN_OR_RETURN(const NpyArray array, NpyArray::Open(path()));
  ASSIGN_OR_RETURN(const Matrix products,
                   InnerProducts(array, vehicles, reporter));
  const Matrix points = PointsWith(products.selfadjointView<Eigen::Lower>());

  ASSIGN_OR_RETURN(schema::Model model, StartModel(problem));
  ASSIGN_OR_RETURN(const auto stream, StreamArrays({path()}, model.states()));
  ASSIGN_OR_RETURN(const ProjectedData data,
                   ProjectStream(*stream, /*seed=*/1, reporter, model));
  EmbeddedSample sample;
  sample.points = points.topRows(array.rows());
  sample.groups = GroupsOf(data.z);
  sample.horizon = 1;
  // With one step, only the indicators on the next states are read.
  sample.next = PlainBatch(sample.points, [&data](Index row, int steps_left) {
    return data.indicators[steps_left][row];
  });
  const Matrix queries = points.bottomRows(vehicles.rows());
  return EstimateExactly(
      sample, PlainBatch(queries, [](Index, int) { return Indicator::kOpen; }),
      {}, reporter);
}

}  // namespace reachmon::trainer
