// The sets as C: a function for each cell, and one for each tube.
#include "reachmon/internal/sets.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "reachmon/internal/scalar.h"
#include "trainer/core/standalone/c_text.h"
#include "trainer/core/standalone/parts.h"

namespace reachmon::trainer {
namespace {

std::string Narrowed(double value) {
  return FloatLiteral(static_cast<float>(value));
}

class SetWriter {
 public:
  SetWriter(const schema::Model& model, Blanks& blanks)
      : model_(model), flags_(blanks.flags) {}

  void WriteTube(
      const std::string& name,
      const google::protobuf::RepeatedPtrField<schema::Region>& tube) {
    if (tube.empty()) return;
    name_ = name;
    cells_ = 0;
    std::string body = tube.size() == 1 ? "  (void)step;\n" : "";
    for (int i = 0; i + 1 < tube.size(); ++i) {
      absl::StrAppendFormat(&body, "  if (step < %d) {\n    return %s;\n  }\n",
                            tube[i + 1].from_step(), RegionTest(tube[i]));
    }
    const std::string last = RegionTest(*tube.rbegin());
    absl::StrAppendFormat(
        &code_,
        "static bool %s(const float* x, int step) {\n%s  return %s;\n}\n\n",
        name, body, last);
  }

  std::string Code() const { return code_.substr(0, code_.size() - 2); }

 private:
  std::string RegionTest(const schema::Region& region) {
    std::vector<std::string> tests = {WriteCell(region.base(), false)};
    std::vector<std::string> alternatives;
    for (const schema::Cell& cell : region.any_of())
      alternatives.push_back(WriteCell(cell, false));
    if (!alternatives.empty())
      tests.push_back("(" + absl::StrJoin(alternatives, " || ") + ")");
    for (const schema::Cell& cell : region.obstacles())
      tests.push_back("!" + WriteCell(cell, true));
    return absl::StrJoin(tests, " &&\n         ");
  }

  // Returns the call of the cell's function.
  std::string WriteCell(const schema::Cell& cell, bool obstacle) {
    undecided_ = obstacle ? "true" : "false";
    arrays_.clear();
    tests_.clear();
    for (const auto& interval : cell.intervals()) AddInterval(interval);
    for (const auto& plane : cell.planes()) AddPlane(plane);
    for (const auto& quadric : cell.quadrics()) AddQuadric(quadric);
    if (tests_.empty()) {
      arrays_ = "  (void)x;\n";
      tests_ = {"true"};
    }
    const std::string function = absl::StrCat(name_, "Cell", cells_++);
    absl::StrAppendFormat(
        &code_, "static bool %s(const float* x) {\n%s  return %s;\n}\n\n",
        function, arrays_, absl::StrJoin(tests_, " &&\n         "));
    return function + "(x)";
  }

  void AddInterval(const schema::Cell::Interval& interval) {
    const auto& angles = model_.angles();
    if (interval.count() == 1 &&
        std::binary_search(angles.begin(), angles.end(), interval.index())) {
      return AddArc(interval);
    }
    flags_["intervals"] = true;
    for (uint32_t k = 0; k < interval.count(); ++k) {
      tests_.push_back(absl::StrFormat(
          "Within(x[%d], %s, %s)", interval.index() + k * interval.stride(),
          Narrowed(interval.min()), Narrowed(interval.max())));
    }
  }

  void AddArc(const schema::Cell::Interval& arc) {
    const auto start = static_cast<float>(arc.min());
    const float half = internal::HalfArc(start, static_cast<float>(arc.max()));
    flags_["arcs"] = flags_["curved"] = true;
    tests_.push_back(absl::StrFormat("OnArc(x[%d], %s, %s, %s)", arc.index(),
                                     FloatLiteral(start), FloatLiteral(half),
                                     undecided_));
  }

  void AddPlane(const schema::Cell::Plane& plane) {
    std::vector<std::string> terms;
    terms.reserve(plane.index_size());
    for (int i = 0; i < plane.index_size(); ++i) {
      terms.push_back(absl::StrFormat("%s * x[%d]", Narrowed(plane.normal(i)),
                                      plane.index(i)));
    }
    flags_["half_spaces"] = flags_["curved"] = true;
    tests_.push_back(absl::StrFormat("SumAtMost(%s, %d, %s, %s)",
                                     DeclareArray(terms), terms.size(),
                                     Narrowed(plane.max()), undecided_));
  }

  void AddQuadric(const schema::Cell::Quadric& quadric) {
    std::vector<std::string> rows;
    auto factor = quadric.factor().begin();
    for (int i = 0; i < quadric.index_size(); ++i) {
      std::vector<std::string> terms;
      double size = 0;
      for (int j = i; j < quadric.index_size(); ++j, ++factor) {
        terms.push_back(absl::StrFormat("(%s * (x[%d] - %s))",
                                        Narrowed(*factor), quadric.index(j),
                                        Narrowed(quadric.center(j))));
        size += std::abs(*factor * quadric.center(j));
      }
      rows.push_back(absl::StrFormat("Excess(%s,\n             %s)",
                                     absl::StrJoin(terms, " +\n             "),
                                     Narrowed(size)));
    }
    flags_["ellipsoids"] = flags_["curved"] = true;
    tests_.push_back(absl::StrFormat("NormAtMostOne(%s, %d, %s)",
                                     DeclareArray(rows), rows.size(),
                                     undecided_));
  }

  // Returns its name.
  std::string DeclareArray(const std::vector<std::string>& entries) {
    std::string name = absl::StrCat("terms", tests_.size());
    absl::StrAppendFormat(
        &arrays_, "  const float %s[] = {\n      %s};\n", name,
        entries.empty() ? "0.0f" : absl::StrJoin(entries, ",\n      "));
    return name;
  }

  const schema::Model& model_;
  std::map<std::string, bool>& flags_;
  std::string code_;
  // Of the tube that is being written.
  std::string name_;
  int cells_ = 0;
  // Of the cell that is being written.
  std::string undecided_;
  std::string arrays_;
  std::vector<std::string> tests_;
};

}  // namespace

void FillSets(const schema::Model& model, Blanks& blanks) {
  for (const char* flag :
       {"intervals", "arcs", "half_spaces", "ellipsoids", "curved"}) {
    blanks.flags[flag] = false;
  }
  SetWriter writer(model, blanks);
  writer.WriteTube("InSafeSet", model.safe());
  writer.WriteTube("InTarget", model.target());
  blanks.texts["@set_functions@"] = writer.Code();
}

}  // namespace reachmon::trainer
