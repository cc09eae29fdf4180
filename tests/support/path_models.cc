#include "tests/support/path_models.h"

#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/core/problem/text_format.h"

namespace reachmon::test {

schema::Model StraightPathModel(const std::string& frame, double spread) {
  const std::string problem =
      frame +
      R"( kind: STAY_SAFE horizon: 10 log { time: "t" step_seconds: 0.2 })";
  schema::Model model =
      trainer::StartModel(trainer::ParseProblem(problem, "").value()).value();
  schema::Path& path = *model.mutable_path();
  const int size = static_cast<int>(path.coordinates());
  const int scores = path.place_size() == 3 ? 18 : 15;
  model.set_features(1);
  model.set_risks(scores);
  model.set_least_risk(0.001f);
  model.add_phases(0);
  model.mutable_origin()->Resize(static_cast<int>(model.states()), 0);
  model.mutable_frequencies()->Resize(size, 0);
  for (auto* field : {model.mutable_coefficients(), model.mutable_intercepts(),
                      model.mutable_tails()})
    field->Resize(scores, 0);
  model.mutable_gains()->Resize(scores, 1);
  model.mutable_slopes()->Resize(scores * size, 0);
  for (const int first : {1, 8}) {
    model.set_slopes(first * size, 1);
    model.set_slopes((first + 2) * size, 2);
  }
  for (const int score : {5, 12, 17}) {
    if (score < scores)
      model.set_intercepts(score, static_cast<float>(std::log(spread)));
  }
  for (int track = 0; track < 3; ++track) {
    for (const float value : {0.0f, 0.0f, 0.5f, 0.0f}) path.add_tracks(value);
  }
  path.set_margin(-1);
  model.mutable_support()->mutable_lower()->Resize(size, -30);
  model.mutable_support()->mutable_upper()->Resize(size, 30);
  return model;
}

schema::Model RandomPathModel(const std::string& frame, uint64_t seed,
                              int features, int components) {
  schema::Model model = StraightPathModel(frame);
  trainer::Rng rng(seed);
  const int size = static_cast<int>(model.path().coordinates());
  const int scores = static_cast<int>(model.risks());
  const auto fill = [&](google::protobuf::RepeatedField<float>* field,
                        int count, double reach) {
    field->Resize(count, 0);
    for (float& value : *field)
      value += static_cast<float>(reach * rng.Normal());
  };
  model.set_features(features);
  fill(model.mutable_phases(), features, 1);
  fill(model.mutable_frequencies(), features * size, 0.03);
  fill(model.mutable_coefficients(), features * scores,
       0.6 / std::sqrt(features));
  for (const int across : {2, 4, 9, 11})
    model.set_intercepts(across, static_cast<float>(2 * rng.Normal()));
  for (float& value : *model.mutable_path()->mutable_tracks())
    value += static_cast<float>(rng.Uniform(0, 0.3));
  for (int c = 0; c < components; ++c) {
    schema::Support::Component& component =
        *model.mutable_support()->add_components();
    fill(component.mutable_center(), size, 2);
    for (int i = 0; i < size; ++i) {
      for (int j = i; j < size; ++j) component.add_factor(i == j ? 0.03f : 0);
    }
  }
  const int tests = scores == 18 ? 5 : 4;
  fill(model.mutable_drift()->mutable_weights(), 2 * tests * (1 + size), 0.1);
  for (int j = 0; j < tests; ++j) {
    for (const float value : {1.0f, 2.0f, 0.3f, 0.75f, 8.0f, 30.0f})
      model.mutable_drift()->add_tests(value);
  }
  return model;
}

schema::Fence FenceOf(const std::string& text) {
  schema::Fence fence;
  const absl::Status status = trainer::ParseTextFormat(text, "", fence);
  if (!status.ok()) throw absl::BadStatusOrAccess(status);
  return fence;
}

trainer::HostFence SetFence(const schema::Fence& fence,
                            const trainer::HostModel& model) {
  return trainer::HostFence::Make(fence, model.proto(), {}, "fence").value();
}

schema::Zone StarZone(int vertices, trainer::Pair middle, double least,
                      double most, trainer::Rng& rng) {
  schema::Zone zone;
  for (int i = 0; i < vertices; ++i) {
    const double angle =
        2 * trainer::kPi * (i + rng.Uniform(0, 0.4)) / vertices;
    const double distance = rng.Uniform(least, most);
    zone.mutable_polygon()->add_x(middle[0] + distance * std::cos(angle));
    zone.mutable_polygon()->add_y(middle[1] + distance * std::sin(angle));
  }
  return zone;
}

schema::Fence RandomZones(trainer::Rng& rng) {
  const auto near = [&](double reach) {
    return trainer::Pair{rng.Uniform(-reach, reach),
                         rng.Uniform(-reach, reach)};
  };
  const auto some = [&] { return static_cast<int>(3 + rng.Below(4)); };
  schema::Fence fence;
  fence.set_unite(rng.Below(2) == 0);
  for (auto left = 1 + rng.Below(2); left > 0; --left)
    *fence.add_inside() = StarZone(some(), near(5), 15, 30, rng);
  *fence.add_outside() = StarZone(some(), near(15), 1, 4, rng);
  if (rng.Below(2) == 0)
    fence.mutable_outside(0)->set_ceiling(rng.Uniform(-3, 3));
  if (rng.Below(2) == 0) fence.set_floor(-4);
  const bool keep_out = fence.unite() || rng.Below(2) == 0;
  schema::Circle& circle =
      *(keep_out ? fence.add_outside() : fence.add_inside())->mutable_circle();
  const trainer::Pair centre = near(keep_out ? 15 : 4);
  circle.set_x(centre[0]);
  circle.set_y(centre[1]);
  circle.set_radius(keep_out ? rng.Uniform(0.5, 5) : rng.Uniform(12, 25));
  if (keep_out && rng.Below(2) == 0) {
    for (const double speed : near(4)) circle.add_velocity(speed);
  }
  return fence;
}

}  // namespace reachmon::test
