// docs/reference/model-format.md read literally, in double precision, with
// nothing shared with the runtime.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "reachmon/estimate.h"
#include "schema/model.pb.h"

namespace reachmon::test::reference {

using Numbers = std::vector<double>;
inline constexpr double kTurn = 2 * M_PI;

template <typename Ellipsoid>
bool InEllipsoid(const Ellipsoid& ellipsoid, const Numbers& x) {
  double norm = 0;
  auto factor = ellipsoid.factor().begin();
  for (size_t i = 0; i < x.size(); ++i) {
    double row = 0;
    for (size_t j = i; j < x.size(); ++j)
      row += *factor++ * (x[j] - ellipsoid.center(j));
    norm += row * row;
  }
  return norm <= 1;
}

inline bool InCell(const schema::Model& model, const schema::Cell& cell,
                   const Numbers& x) {
  for (const auto& interval : cell.intervals()) {
    for (uint32_t k = 0; k < interval.count(); ++k) {
      const uint32_t index = interval.index() + k * interval.stride();
      double value = x[index];
      if (std::count(model.angles().begin(), model.angles().end(), index) !=
          0) {
        value -= kTurn * std::floor((value - interval.min()) / kTurn);
      }
      if (value < interval.min() || value > interval.max()) return false;
    }
  }
  for (const auto& plane : cell.planes()) {
    double sum = 0;
    for (int i = 0; i < plane.index_size(); ++i)
      sum += plane.normal(i) * x[plane.index(i)];
    if (sum > plane.max()) return false;
  }
  for (const auto& quadric : cell.quadrics()) {
    Numbers part;
    for (const uint32_t index : quadric.index()) part.push_back(x[index]);
    if (!InEllipsoid(quadric, part)) return false;
  }
  return true;
}

template <typename Tube>
bool InTube(const schema::Model& model, const Tube& tube, uint32_t step,
            const Numbers& x) {
  const auto holds = [&](const schema::Cell& cell) {
    return InCell(model, cell, x);
  };
  const schema::Region& region = *std::find_if(
      tube.rbegin(), tube.rend(),
      [&](const auto& later) { return later.from_step() <= step; });
  return holds(region.base()) &&
         (region.any_of().empty() ||
          std::any_of(region.any_of().begin(), region.any_of().end(), holds)) &&
         std::none_of(region.obstacles().begin(), region.obstacles().end(),
                      holds);
}

inline Numbers Fold(const schema::Projection& projection, const Numbers& x) {
  const uint64_t size = projection.coordinates();
  Numbers z(size);
  for (size_t i = 0; i < x.size(); ++i) {
    uint64_t key = projection.seed() + (i / size + 1) * 0x9e3779b97f4a7c15;
    key = (key ^ key >> 30) * 0xbf58476d1ce4e5b9;
    key = (key ^ key >> 27) * 0x94d049bb133111eb;
    key ^= key >> 31;
    uint32_t hash = static_cast<uint32_t>(key + i % size) * 0x9e3779b1;
    hash = (hash ^ hash >> 15) * 0x85ebca6b;
    z[(i + ((key >> 32) * size >> 32)) % size] += hash >> 31 ? -x[i] : x[i];
  }
  return z;
}

struct Answer {
  double probability = 0;
  Status status = Status::kOutOfSupport;
  double score = -HUGE_VAL;
  double lower = 0;
};

// Entry `index` of a field that has `size` numbers for each head.
template <typename Field>
double HeadWeight(const schema::Model& model, const Field& field, int size,
                  int index, uint32_t left) {
  if (model.head_steps().empty()) return field[(left - 1) * size + index];
  int head = 0;
  while (model.head_steps(head) < left) ++head;
  const double upper = field[head * size + index];
  if (head == 0) return upper;
  const double lower = field[(head - 1) * size + index];
  const double start = model.head_steps(head - 1);
  return lower +
         (upper - lower) * (left - start) / (model.head_steps(head) - start);
}

inline Answer Product(const schema::Model& model, const Numbers& z,
                      const Numbers& features, int left, Status status) {
  const int risks = model.risks();
  const int size = z.size();
  double total = 0;
  double margin = HUGE_VAL;
  for (int k = 0; k < risks; ++k) {
    double sum = 0;
    for (size_t i = 0; i < features.size(); ++i)
      sum += model.coefficients(k * features.size() + i) * features[i];
    double score = HeadWeight(model, model.gains(), risks, k, left) * sum +
                   HeadWeight(model, model.intercepts(), risks, k, left);
    for (int j = 0; j < size; ++j)
      score +=
          HeadWeight(model, model.slopes(), risks * size, k * size + j, left) *
          z[j];
    if (k == 0 && model.least_risk() > 0) {
      margin = std::max(1.0, std::exp(-score));
      continue;
    }
    const double logit =
        score +
        HeadWeight(model, model.tails(), risks, k, left) * std::pow(score, 3);
    total += std::min(logit, 0.0) - std::log1p(std::exp(-std::abs(logit)));
  }
  const double lower =
      1 / (1 + (std::expm1(-total) + model.least_risk()) * margin);
  return {std::exp(total), status, total,
          status == Status::kOk && model.least_risk() > 0 ? lower : 0};
}

// The learned function alone.
inline Answer Learned(const schema::Model& model, const Numbers& x,
                      const Numbers& input, int left) {
  Numbers z = x;
  for (size_t i = 0; i < x.size(); ++i) z[i] -= model.origin(i);
  for (const uint32_t i : model.angles()) {
    z[i] = std::cos(x[i]);
    z.push_back(std::sin(x[i]));
  }
  if (model.has_projection()) z = Fold(model.projection(), z);
  for (size_t i = 0; i < input.size(); ++i)
    z.push_back(input[i] - model.origin(x.size() + i));

  const schema::Support& support = model.support();
  bool inside = support.components().empty();
  for (const auto& component : support.components())
    inside |= InEllipsoid(component, z);
  for (const auto& hole : support.holes()) inside &= !InEllipsoid(hole, z);
  for (int j = 0; j < support.lower_size(); ++j) {
    inside &= z[j] >= support.lower(j) && z[j] <= support.upper(j);
  }

  const Status status = inside ? Status::kOk : Status::kOutOfSupport;

  Numbers features;
  for (uint32_t i = 0; i < model.features(); ++i) {
    double turns = model.phases(i);
    for (size_t j = 0; j < z.size(); ++j)
      turns += model.frequencies(i * z.size() + j) * z[j];
    features.push_back(std::cos(kTurn * turns));
  }
  if (model.link() == schema::PRODUCT)
    return Product(model, z, features, left, status);

  double sum = model.intercepts(left - 1);
  double denominator = 0;
  for (uint32_t i = 0; i < model.features(); ++i) {
    sum += model.coefficients((left - 1) * model.features() + i) * features[i];
    if (model.link() == schema::RATIO)
      denominator += model.denominator(i) * features[i];
  }
  if (model.link() == schema::RATIO) {
    if (denominator <= model.min_denominator()) return {};
    sum /= denominator;
  }
  return {model.link() == schema::LOGISTIC ? 1 / (1 + std::exp(-sum))
                                           : std::clamp(sum, 0.0, 1.0),
          status, sum};
}

inline Answer Evaluate(const schema::Model& model, const Numbers& x, int left) {
  const uint32_t step = model.horizon() - left;
  const bool safe = InTube(model, model.safe(), step, x);
  const bool goal = model.kind() == schema::STAY_SAFE
                        ? safe
                        : InTube(model, model.target(), step, x);
  if (goal && (left == 0 || model.kind() == schema::FIRST_HITTING))
    return {1, Status::kReached, 0, 1};
  if (!safe || left == 0) return {0, Status::kUnsafe};

  Numbers input(model.inputs());
  if (model.candidates().empty()) {
    for (size_t i = 0; i < input.size(); ++i) {
      const schema::InputLaw& law = model.input_laws(step);
      double sum = law.offset(i);
      for (size_t j = 0; j < x.size(); ++j)
        sum += law.gain(i * x.size() + j) * (x[j] - model.origin(j));
      input[i] = std::clamp<double>(sum, law.min(i), law.max(i));
    }
    return Learned(model, x, input, left);
  }
  Answer best;
  for (auto next = model.candidates().begin();
       next != model.candidates().end();) {
    for (double& value : input) value = *next++;
    const Answer answer = Learned(model, x, input, left);
    if (answer.status == best.status ? answer.score > best.score
                                     : answer.status == Status::kOk) {
      best = answer;
    }
  }
  return best;
}

}  // namespace reachmon::test::reference
