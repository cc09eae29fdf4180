#include "trainer/methods/wide/projected_data.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "reachmon/internal/projection.h"
#include "trainer/core/base/parallel.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/outcomes/goal.h"
#include "trainer/methods/clean/clean.h"
#include "trainer/methods/kernel/problem_encoder.h"
#include "trainer/methods/wide/subspace.h"

namespace reachmon::trainer {
namespace {

// With more transitions, this many are taken, evenly spaced.
constexpr Index kMostWideRows = 20'000;

// Four for each direction that can be learned, so that noise can be told from
// them. The model grows in proportion.
constexpr Index kCoordinates = 4 * kMostDirections;
// Each thread holds one state, and together they stay within this.
constexpr Index kBufferBytes = Index{1} << 30;

std::vector<Index> ChooseRows(Index total, Reporter& reporter) {
  const Index count = std::min(total, kMostWideRows);
  if (count < total) {
    reporter.Note(absl::StrCat("using ", count, " of the ", total,
                               " transitions, evenly spaced"));
  }
  std::vector<Index> places(count);
  for (Index i = 0; i < count; ++i) places[i] = i * total / count;
  return places;
}

// The middle of three states, so that one wild row costs no precision.
absl::Status SetOrigin(const RowStream& stream,
                       const std::vector<Index>& places, schema::Model& model) {
  MatrixF states = MatrixF::Zero(3, model.states());
  for (size_t i = 0; i < 3 && !places.empty(); ++i) {
    RETURN_IF_ERROR(stream.Read(
        places[i * (places.size() - 1) / 2], RowStream::Part::kState,
        absl::MakeSpan(states.row(static_cast<Index>(i)).data(),
                       model.states())));
  }
  states = states.array().isFinite().select(states, 0);
  const auto a = states.row(0).array();
  const auto b = states.row(1).array();
  const Eigen::RowVectorXf middle =
      states.row(2).array().max(a.min(b)).min(a.max(b));
  model.mutable_origin()->Assign(middle.begin(), middle.end());
  return absl::OkStatus();
}

// Fills in one row of the data at a time. Threads may share it.
class RowProjector {
 public:
  RowProjector(const schema::Model& model, const Goal& goal,
               ProjectedData& data)
      : model_(model),
        goal_(goal),
        data_(data),
        last_set_(goal.has_target() ? HostRegion::Target(model, goal.horizon())
                                    : HostRegion::Safe(model, goal.horizon())) {
    for (const auto* tube : {&model.safe(), &model.target()}) {
      for (const schema::Region& region : *tube) {
        changes_.insert(static_cast<int>(region.from_step()));
      }
    }
  }

  // `buffer` holds a state.
  template <typename Scalar>
  absl::Status Run(const RowStream& stream, Index place, Index row,
                   std::vector<Scalar>& buffer) const {
    buffer.resize(model_.states());
    for (Matrix* z : {&data_.z.state, &data_.z.next}) {
      RETURN_IF_ERROR(stream.Read(place,
                                  z == &data_.z.state ? RowStream::Part::kState
                                                      : RowStream::Part::kNext,
                                  absl::MakeSpan(buffer)));
      Eigen::RowVectorXf folded(z->cols());
      internal::Project(buffer.data(), model_.origin().data(), buffer.size(),
                        model_.projection().seed(),
                        model_.projection().coordinates(), folded.data());
      z->row(row) = folded.cast<double>();
    }
    Goal::Standing judged = {};
    for (int step = 1; step < goal_.horizon(); ++step) {
      if (step == 1 || changes_.count(step) > 0) {
        judged = goal_.Judge(step, buffer.data());
      }
      const int steps_left = goal_.horizon() - step;
      data_.indicators[steps_left][row] =
          IndicatorOf(goal_, judged, steps_left);
    }
    data_.indicators[0][row] = last_set_.Contains(buffer.data())
                                   ? Indicator::kSuccess
                                   : Indicator::kFailure;
    return absl::OkStatus();
  }

 private:
  const schema::Model& model_;
  const Goal& goal_;
  ProjectedData& data_;
  // The one set that matters at the last step. A test is a pass over the state.
  HostRegion last_set_;
  std::set<int> changes_;  // The steps at which a set changes.
};

absl::Status ProjectRows(const RowStream& stream,
                         const std::vector<Index>& places, Index states,
                         const RowProjector& projector, Reporter& reporter) {
  struct Worker {
    std::vector<float> floats;
    std::vector<double> doubles;
    absl::Status status;
  };
  std::vector<Worker> workers(
      std::clamp<Index>(kBufferBytes / (12 * states), 1, ThreadCount()));
  const auto stride = static_cast<Index>(workers.size());
  const auto count = static_cast<Index>(places.size());
  const Index batch = 32 * stride;
  for (Index first = 0; first < count; first += batch) {
    const Index end = std::min(count, first + batch);
    ParallelFor(stride, [&](Index w) {
      Worker& worker = workers[w];
      for (Index i = first + w; i < end && worker.status.ok(); i += stride) {
        worker.status =
            stream.IsSinglePrecision(places[i])
                ? projector.Run(stream, places[i], i, worker.floats)
                : projector.Run(stream, places[i], i, worker.doubles);
      }
    });
    for (const Worker& worker : workers) RETURN_IF_ERROR(worker.status);
    reporter.Progress("reading",
                      static_cast<double>(end) / static_cast<double>(count));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<ProjectedData> ProjectStream(const RowStream& stream,
                                            uint64_t seed, Reporter& reporter,
                                            schema::Model& model) {
  const Index states = model.states();

  const Goal goal(model);
  const std::vector<Index> places = ChooseRows(stream.rows(), reporter);
  const Index coordinates = std::min(states, kCoordinates);
  model.mutable_projection()->set_coordinates(coordinates);
  model.mutable_projection()->set_seed(seed);
  RETURN_IF_ERROR(SetOrigin(stream, places, model));

  ProjectedData data;
  const auto rows = static_cast<Index>(places.size());
  data.z.state.resize(rows, coordinates);
  data.z.next.resize(rows, coordinates);
  data.indicators.assign(model.horizon(), std::vector<Indicator>(rows));
  RETURN_IF_ERROR(ProjectRows(stream, places, states,
                              RowProjector(model, goal, data), reporter));
  ASSIGN_OR_RETURN(const std::vector<Index> kept,
                   CleanProjected(data.z, reporter));
  data.z.state = Matrix(data.z.state(kept, Eigen::all));
  data.z.next = Matrix(data.z.next(kept, Eigen::all));
  for (std::vector<Indicator>& indicators : data.indicators)
    indicators = Select(indicators, kept);
  data.z.input.resize(data.z.size(), 0);
  return data;
}

}  // namespace reachmon::trainer
