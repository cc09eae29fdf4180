#include "trainer/core/problem/compile.h"

#include <Eigen/Cholesky>

#include "trainer/core/base/matrix.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/checks.h"
#include "trainer/core/problem/frame.h"

namespace reachmon::trainer {
namespace {

using google::protobuf::RepeatedField;
using google::protobuf::RepeatedPtrField;

class SetCompiler {
 public:
  SetCompiler(const schema::Problem& problem, absl::string_view field)
      : problem_(problem), in_(absl::StrCat(" in `", field, "`")) {}

  absl::Status Compile(const RepeatedPtrField<schema::Set>& sets,
                       RepeatedPtrField<schema::Region>& regions) const {
    int64_t previous = -1;
    for (const schema::Set& set : sets) {
      if (set.from_step() <= previous ||
          (previous < 0 && set.from_step() > 0) ||
          set.from_step() > problem_.horizon()) {
        return Invalid("the sets", in_,
                       " need a `from_step` that starts at 0, rises, and is at "
                       "most the horizon; for one set, use one block");
      }
      previous = set.from_step();
      schema::Region& region = *regions.Add();
      region.set_from_step(set.from_step());
      RETURN_IF_ERROR(AddCell(set, *region.mutable_base()));
      for (const schema::Shape& shape : set.any_of()) {
        RETURN_IF_ERROR(AddShape(shape, "any_of", *region.add_any_of()));
      }
      for (const schema::Shape& shape : set.obstacle()) {
        RETURN_IF_ERROR(AddShape(shape, "obstacle", *region.add_obstacles()));
      }
    }
    return absl::OkStatus();
  }

 private:
  absl::Status AddShape(const schema::Shape& shape, absl::string_view field,
                        schema::Cell& cell) const {
    if (shape.ByteSizeLong() == 0) {
      return Invalid("an `", field, "`", in_,
                     " is empty, and so would cover every state");
    }
    return AddCell(shape, cell);
  }

  template <typename Parts>
  absl::Status AddCell(const Parts& parts, schema::Cell& cell) const {
    for (const schema::Bound& bound : parts.bound()) {
      RETURN_IF_ERROR(AddBound(bound, cell));
    }
    for (const schema::HalfSpace& half_space : parts.half_space()) {
      RETURN_IF_ERROR(AddHalfSpace(half_space, *cell.add_planes()));
    }
    for (const schema::Ellipsoid& ellipsoid : parts.ellipsoid()) {
      RETURN_IF_ERROR(AddEllipsoid(ellipsoid, *cell.add_quadrics()));
    }
    return absl::OkStatus();
  }

  absl::Status AddBound(const schema::Bound& bound, schema::Cell& cell) const {
    const std::string what =
        bound.name().empty()
            ? absl::StrCat("a bound", in_)
            : absl::StrCat("the bound on \"", bound.name(), "\"", in_);
    schema::Cell::Interval interval;
    interval.set_min(LowerEnd(bound));
    interval.set_max(UpperEnd(bound));
    RETURN_IF_ERROR(CheckOrder(interval.min(), interval.max(), what));
    if (interval.min() > std::numeric_limits<float>::max() ||
        interval.max() < std::numeric_limits<float>::lowest()) {
      return Invalid(what, " leaves no state that is finite in float32");
    }
    RETURN_IF_ERROR(problem_.state_count() > 0
                        ? SelectSlice(bound, what, interval)
                        : SelectName(bound, what, interval));
    if (IsAngle(bound.name())) {
      if (!FitsFloat(interval.min()) || !FitsFloat(interval.max())) {
        return Invalid(what, " is on an angle, so it needs both min and max");
      }
      if (interval.max() - interval.min() > 2 * kPi + 0.02) {
        return Invalid(what, " spans more than a turn; angles are in radians");
      }
    }
    *cell.add_intervals() = interval;
    return absl::OkStatus();
  }

  absl::Status SelectName(const schema::Bound& bound, absl::string_view what,
                          schema::Cell::Interval& interval) const {
    if (bound.has_slice() || bound.name().empty()) {
      return Invalid(what, " needs a `name`; `slice` goes with `state_count`");
    }
    ASSIGN_OR_RETURN(const int index,
                     Resolve(problem_.state(), bound.name(), "state",
                             absl::StrCat("a bound", in_)));
    interval.set_index(index);
    interval.set_stride(1);
    interval.set_count(1);
    return absl::OkStatus();
  }

  absl::Status SelectSlice(const schema::Bound& bound, absl::string_view what,
                           schema::Cell::Interval& interval) const {
    if (!bound.has_slice() || !bound.name().empty()) {
      return Invalid(what, " needs a `slice`, since the states have no names");
    }
    const schema::Slice& slice = bound.slice();
    const uint32_t size = problem_.state_count();
    const uint32_t stride = std::clamp(slice.stride(), 1U, size);
    const uint32_t room =
        slice.first() < size ? (size - 1 - slice.first()) / stride + 1 : 0;
    if (room == 0 || slice.count() > room) {
      return Invalid(what, " has a `slice` past the ", size, " states");
    }
    interval.set_index(slice.first());
    interval.set_stride(stride);
    interval.set_count(slice.count() > 0 ? slice.count() : room);
    return absl::OkStatus();
  }

  absl::Status AddIndices(const RepeatedPtrField<std::string>& names,
                          absl::string_view what,
                          RepeatedField<uint32_t>& indices) const {
    if (names.empty()) return Invalid(what, " names no states");
    for (const std::string& name : names) {
      ASSIGN_OR_RETURN(const int index,
                       Resolve(problem_.state(), name, "state", what));
      if (IsAngle(name)) {
        return Invalid(what, " names the angle \"", name,
                       "\"; limit an angle with a `bound`");
      }
      if (std::count(indices.begin(), indices.end(), index) > 0) {
        return Invalid(what, " names \"", name, "\" twice");
      }
      indices.Add(index);
    }
    return absl::OkStatus();
  }

  absl::Status AddHalfSpace(const schema::HalfSpace& half_space,
                            schema::Cell::Plane& plane) const {
    const std::string what = absl::StrCat("a half_space", in_);
    const RepeatedField<double>& normal = half_space.normal();
    RETURN_IF_ERROR(
        AddIndices(half_space.name(), what, *plane.mutable_index()));
    RETURN_IF_ERROR(
        CheckNumbers(normal, plane.index_size(), "the `normal` of " + what));
    if (std::count(normal.begin(), normal.end(), 0.0) == normal.size()) {
      return Invalid(what, " has a `normal` of zero");
    }
    if (!half_space.has_max() || !FitsFloat(half_space.max())) {
      return Invalid(what, " needs a finite `max`");
    }
    *plane.mutable_normal() = normal;
    plane.set_max(half_space.max());
    return absl::OkStatus();
  }

  absl::Status AddEllipsoid(const schema::Ellipsoid& ellipsoid,
                            schema::Cell::Quadric& quadric) const {
    const std::string what = absl::StrCat("an ellipsoid", in_);
    RETURN_IF_ERROR(
        AddIndices(ellipsoid.name(), what, *quadric.mutable_index()));
    const int size = quadric.index_size();
    RETURN_IF_ERROR(
        CheckNumbers(ellipsoid.center(), size, "the `center` of " + what));
    *quadric.mutable_center() = ellipsoid.center();
    if (ellipsoid.radius().empty() == ellipsoid.shape().empty()) {
      return Invalid(what, " needs either `radius` or `shape`");
    }
    ASSIGN_OR_RETURN(const Matrix factor,
                     ellipsoid.shape().empty()
                         ? FactorOfRadii(ellipsoid.radius(), size, what)
                         : FactorOfShape(ellipsoid.shape(), size, what));
    for (int i = 0; i < size; ++i) {
      for (int j = i; j < size; ++j) {
        if (!FitsFloat(factor(i, j))) return Invalid(what, " is too thin");
        quadric.add_factor(factor(i, j));
      }
    }
    return absl::OkStatus();
  }

  static absl::StatusOr<Matrix> FactorOfRadii(
      const RepeatedField<double>& radii, int size, const std::string& what) {
    RETURN_IF_ERROR(CheckNumbers(radii, radii.size() == 1 ? 1 : size,
                                 "the `radius` of " + what));
    Matrix factor = Matrix::Zero(size, size);
    for (int i = 0; i < size; ++i) {
      const double radius = radii[i % radii.size()];
      if (radius <= 0) return Invalid(what, " needs a positive `radius`");
      factor(i, i) = 1 / radius;
    }
    return factor;
  }

  static absl::StatusOr<Matrix> FactorOfShape(
      const RepeatedField<double>& values, int size, const std::string& what) {
    RETURN_IF_ERROR(
        CheckNumbers(values, size * size, "the `shape` of " + what));
    const Eigen::Map<const Matrix> shape(values.data(), size, size);
    Eigen::LLT<Matrix> cholesky(shape);
    if (cholesky.info() == Eigen::Success) {
      cholesky.compute(Matrix(cholesky.solve(Matrix::Identity(size, size))));
    }
    if (cholesky.info() != Eigen::Success ||
        !shape.isApprox(shape.transpose(), 1e-6)) {
      return Invalid(what, " needs a symmetric, positive definite `shape`");
    }
    return Matrix(cholesky.matrixU());
  }

  bool IsAngle(absl::string_view name) const {
    return IndexOf(problem_.angle(), name) >= 0;
  }

  const schema::Problem& problem_;
  const std::string in_;
};

absl::Status CompileSets(const schema::Problem& problem, schema::Model& model) {
  RETURN_IF_ERROR(SetCompiler(problem, "safe")
                      .Compile(problem.safe(), *model.mutable_safe()));
  if (model.safe().empty()) model.add_safe()->mutable_base();
  return SetCompiler(problem, "target")
      .Compile(problem.target(), *model.mutable_target());
}

}  // namespace

absl::Status CheckSets(const schema::Problem& problem) {
  schema::Model scratch;
  return CompileSets(problem, scratch);
}

absl::StatusOr<schema::Model> StartModel(const schema::Problem& problem) {
  RETURN_IF_ERROR(ValidateProblem(problem));
  schema::Model model;
  *model.mutable_problem() = problem;
  model.set_kind(problem.kind());
  model.set_states(StateCount(problem));
  model.set_horizon(problem.unbounded() ? 1 : problem.horizon());
  if (problem.has_frame()) {
    model.set_link(schema::PATH);
    ASSIGN_OR_RETURN(*model.mutable_path(), CompileFrame(problem));
    return model;
  }
  for (int i = 0; i < problem.state_size(); ++i) {
    if (IndexOf(problem.angle(), problem.state(i)) >= 0) model.add_angles(i);
  }
  RETURN_IF_ERROR(CompileSets(problem, model));
  return model;
}

}  // namespace reachmon::trainer
