#include "trainer/core/problem/frame.h"

#include "reachmon/internal/layout.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/checks.h"

namespace reachmon::trainer {
namespace {

class FrameCompiler {
 public:
  explicit FrameCompiler(const schema::Problem& problem)
      : problem_(problem),
        frame_(problem.frame()),
        taken_(problem.state_size()) {}

  absl::StatusOr<schema::Path> Compile() {
    RETURN_IF_ERROR(AddPlace());
    if (frame_.vector().empty()) {
      return Invalid(
          "`frame` needs the velocity as its first `vector`, as in "
          "vector { name: [\"vx\", \"vy\"] }");
    }
    RETURN_IF_ERROR(AddPair(schema::Path::VECTOR, frame_.vector(0), "vector"));
    if (!frame_.heading().empty()) {
      ASSIGN_OR_RETURN(const int heading, Take(frame_.heading(), "heading"));
      AddTerm(schema::Path::HEADING, heading, heading);
    }
    for (int i = 1; i < frame_.vector_size(); ++i)
      RETURN_IF_ERROR(
          AddPair(schema::Path::VECTOR, frame_.vector(i), "vector"));
    for (const schema::Pair& point : frame_.point())
      RETURN_IF_ERROR(AddPair(schema::Path::POINT, point, "point"));
    for (int j = 0; j < problem_.state_size(); ++j) {
      if (taken_[j]) continue;
      AddTerm(IsInRadians(problem_, problem_.state(j)) ? schema::Path::ANGLE
                                                       : schema::Path::SCALAR,
              j, j);
    }
    if (path_.coordinates() > internal::kStackCoordinates) {
      return Invalid("the states give ", path_.coordinates(),
                     " numbers in the vehicle's frame, above the limit of ",
                     internal::kStackCoordinates, "; leave some out");
    }
    path_.set_step_seconds(static_cast<float>(problem_.log().step_seconds()));
    return path_;
  }

 private:
  absl::StatusOr<int> Take(const std::string& name, absl::string_view role) {
    const std::string what = absl::StrCat("the frame's `", role, "`");
    ASSIGN_OR_RETURN(const int index,
                     Resolve(problem_.state(), name, "state", what));
    if (taken_[index]) return Invalid("\"", name, "\" stands twice in `frame`");
    if (role != "heading" && IndexOf(problem_.angle(), name) >= 0)
      return Invalid(what, " names \"", name, "\", which is an `angle`");
    taken_[index] = true;
    return index;
  }

  absl::Status AddPlace() {
    std::vector<std::pair<std::string, const char*>> names;
    const bool on_globe =
        !frame_.latitude().empty() && !frame_.longitude().empty();
    if (on_globe && frame_.position().empty()) {
      const bool north_first = frame_.axes() == schema::NORTH_EAST;
      path_.set_units(north_first ? schema::Path::LATITUDE_LONGITUDE
                                  : schema::Path::LONGITUDE_LATITUDE);
      names = {{frame_.longitude(), "longitude"},
               {frame_.latitude(), "latitude"}};
      if (north_first) std::swap(names[0], names[1]);
    } else if (frame_.position_size() == 2 && frame_.latitude().empty() &&
               frame_.longitude().empty()) {
      names = {{frame_.position(0), "position"},
               {frame_.position(1), "position"}};
    } else {
      return Invalid(
          "`frame` needs either a `position` of two states, as in position: "
          "[\"x\", \"y\"], or `latitude` and `longitude`; a third axis is its "
          "`height`");
    }
    if (!frame_.height().empty()) names.emplace_back(frame_.height(), "height");
    for (const auto& [name, role] : names) {
      ASSIGN_OR_RETURN(const int index, Take(name, role));
      path_.add_place(index);
    }
    return absl::OkStatus();
  }

  absl::Status AddPair(schema::Path::Term kind, const schema::Pair& pair,
                       absl::string_view role) {
    if (pair.name_size() != 2) {
      return Invalid("a `", role, "` of the frame needs two names, and has ",
                     pair.name_size(),
                     "; what is vertical is an ordinary state");
    }
    ASSIGN_OR_RETURN(const int first, Take(pair.name(0), role));
    ASSIGN_OR_RETURN(const int second, Take(pair.name(1), role));
    AddTerm(kind, first, second);
    return absl::OkStatus();
  }

  void AddTerm(schema::Path::Term kind, int first, int second) {
    const bool single = path_.terms().empty() || kind == schema::Path::SCALAR;
    path_.set_coordinates(path_.coordinates() + (single ? 1 : 2));
    for (const int word : {static_cast<int>(kind), first, second})
      path_.add_terms(word);
  }

  const schema::Problem& problem_;
  const schema::Frame& frame_;
  std::vector<bool> taken_;
  schema::Path path_;
};

}  // namespace

absl::StatusOr<schema::Path> CompileFrame(const schema::Problem& problem) {
  if (problem.kind() != schema::STAY_SAFE || !problem.safe().empty()) {
    return Invalid(
        "a problem with a `frame` is STAY_SAFE and has no `safe`, "
        "since its fence is given when the model is asked");
  }
  if (!problem.input().empty() || problem.has_policy()) {
    return Invalid(
        "a problem with a `frame` learns the vehicle as it is flown, and "
        "has no `input` or `policy`; make a command a state");
  }
  if (!schema::Axes_IsValid(problem.frame().axes()))
    return Invalid("`axes` must be EAST_NORTH or NORTH_EAST");
  return FrameCompiler(problem).Compile();
}

bool IsInRadians(const schema::Problem& problem, const std::string& name) {
  return IndexOf(problem.angle(), name) >= 0 ||
         name == problem.frame().heading();
}

}  // namespace reachmon::trainer
