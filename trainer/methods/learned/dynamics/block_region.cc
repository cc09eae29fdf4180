#include "trainer/methods/learned/dynamics/block_region.h"

#include <limits>

#include "trainer/methods/learned/dynamics/motion/factors.h"

namespace reachmon::trainer {
namespace {

// From a map of (1, z) to one of (1, point).
Panel OnPoints(Matrix map, const Standardizer& standard) {
  const Index size = map.cols() - 1;
  map.col(0) +=
      map.rightCols(size).lazyProduct(standard.mean.head(size).transpose());
  map.rightCols(size).array().rowwise() /=
      standard.inverse_scale.head(size).array();
  return Panel::Of(map);
}

Panel EllipsoidOf(const schema::Support::Component& component,
                  const Standardizer& standard) {
  const int size = component.center_size();
  Matrix map = Matrix::Zero(size, size + 1);
  const float* factor = component.factor().data();
  for (int i = 0; i < size; ++i) {
    for (int j = i; j < size; ++j) {
      map(i, 1 + j) = *factor++;
      map(i, 0) -= map(i, 1 + j) * component.center(j);
    }
  }
  return OnPoints(map, standard);
}

const Panel& Mapped(const Panel& map, const Panel& points) {
  thread_local Panel mapped;
  mapped.Reshape(map.rows());
  Layers().multiply(map.plain(), map.rows(), map.columns(), points.data(),
                    kLanes, mapped.data());
  return mapped;
}

}  // namespace

BlockRegion::BlockRegion(const schema::Support& support,
                         const Standardizer& standard)
    : lower_(support.lower_size()), upper_(support.lower_size()) {
  const int size = support.lower_size();
  for (int j = 0; j < size; ++j) {
    lower_[j] = static_cast<float>((support.lower(j) - standard.mean[j]) *
                                   standard.inverse_scale[j]);
    upper_[j] = static_cast<float>((support.upper(j) - standard.mean[j]) *
                                   standard.inverse_scale[j]);
  }
  for (const auto& component : support.components())
    ellipsoids_.push_back(EllipsoidOf(component, standard));
  for (const auto& hole : support.holes())
    holes_.push_back(EllipsoidOf(hole, standard));
}

BlockRegion::BlockRegion(const schema::Support& box, const Matrix& map,
                         const Standardizer& standard)
    : map_(OnPoints(map, standard)),
      lower_(VectorF::Map(box.lower().data(), box.lower_size())),
      upper_(VectorF::Map(box.upper().data(), box.upper_size())) {}

void BlockRegion::Restrict(const Panel& points, float* inside) const {
  const float* const boxed =
      map_.rows() > 0 ? Mapped(map_, points).data() : points[1];
  Moves().keep_within(boxed, static_cast<int>(lower_.size()), lower_.data(),
                      upper_.data(), inside);
  RestrictByHoles(points, inside);
  if (ellipsoids_.empty()) return;
  constexpr float kZero = 0;
  float least[kLanes];
  SquaredRadii(points, least);
  Moves().keep_within(least, 1, &kZero, &squared_radius_, inside);
}

void BlockRegion::RestrictByHoles(const Panel& points, float* inside) const {
  for (const Panel& hole : holes_) {
    float squares[kLanes];
    Moves().squared_norm(Mapped(hole, points).data(), hole.rows(), squares);
    for (int l = 0; l < kLanes; ++l) inside[l] = squares[l] > 1 ? inside[l] : 0;
  }
}

void BlockRegion::SquaredRadii(const Panel& points, float* least) const {
  std::fill_n(least, kLanes, std::numeric_limits<float>::infinity());
  for (const Panel& ellipsoid : ellipsoids_) {
    float squares[kLanes];
    Moves().squared_norm(Mapped(ellipsoid, points).data(), ellipsoid.rows(),
                         squares);
    for (int l = 0; l < kLanes; ++l) least[l] = std::min(least[l], squares[l]);
  }
}

Vector BlockRegion::Radii(const MatrixF& points) const {
  VectorF squares(points.rows() + kLanes);
  for (Index first = 0; first < points.rows(); first += kLanes)
    SquaredRadii(BlockOfPoints(points, first), &squares[first]);
  return squares.head(points.rows()).cast<double>().cwiseSqrt();
}

void BlockRegion::Widen(const Vector& below, const Vector& above,
                        double radius) {
  lower_ -= below.cast<float>();
  upper_ += above.cast<float>();
  squared_radius_ =
      static_cast<float>(std::pow(std::sqrt(squared_radius_) + radius, 2));
}

}  // namespace reachmon::trainer
