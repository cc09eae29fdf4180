// Models with a frame, trained on simulated vehicles. scripts/benchmark has the
// runs at full size.
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "tests/support/expect_has.h"
#include "tests/support/fence_truth.h"
#include "tests/support/path_models.h"
#include "tests/support/workspace.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/path/walls.h"
#include "trainer/methods/train.h"

namespace reachmon::trainer {
namespace {

TEST(PathTraining, IsAccurateFarFromItsDataInACorridorAndAtRest) {
  using test::FenceScene;
  for (const auto& [name, scene] : {std::pair("hovering", FenceScene::kAtRest),
                                    {"either way", FenceScene::kRandom},
                                    {"boat", FenceScene::kCorridor}}) {
    SCOPED_TRACE(name);
    const test::Piloted& vehicle = test::PilotedVehicle(name);
    const test::FenceAccuracy found = test::MeasureFenceAccuracy(
        vehicle, test::TrainPiloted(vehicle, 20'000, 7, /*effort=*/0.5), scene,
        200, 8);
    EXPECT_GT(found.uncertain, 0.1);
    EXPECT_LE(found.mean_error, 0.02);
    EXPECT_GE(found.worst_accepted, 0.93);
    EXPECT_GE(found.lower_covers, 0.9);
    if (scene != FenceScene::kCorridor) {
      EXPECT_GE(found.safe_accepted, 0.8);
    }
  }
}

TEST(PathTraining, AWindowThatTheLogCutsShortHasTheStepsThatWereLogged) {
  const test::Piloted& vehicle = test::PilotedVehicle("hovering");
  const HostModel model =
      HostModel::FromProto(test::StraightPathModel(vehicle.problem)).value();
  Rng rng(1);
  const Dataset data = vehicle.Fly(300, rng);
  const Examples examples(model, data, rng);
  const Index end = data.episodes[0].end;
  for (Index i = 0; i < end; ++i)
    EXPECT_EQ(examples.WayOf(i).size(), std::min<Index>(10, end - i));
}

TEST(PathTraining, TheSlopesOfAWallsLossAreItsDifferences) {
  const test::Piloted& vehicle = test::PilotedVehicle("multicopter");
  const HostModel model =
      HostModel::FromProto(test::StraightPathModel(vehicle.problem)).value();
  Rng rng(2);
  const Examples examples(model, vehicle.Fly(200, rng), rng);
  TrackShapes shapes;
  shapes.fill({0.2F, 0.1F, 0.4F, 0.1F});
  int compared = 0;
  int apart = 0;
  for (Index i = 0; i < 150; ++i) {
    float scores[kMostScores];
    for (float& score : scores) score = static_cast<float>(rng.Normal());
    const PathForecast forecast = {scores, &shapes, i % 5 != 0};
    const WallTrial trial(examples, i, forecast, i % 3 == 0, 1, rng);
    const auto loss = [&] {
      const double safe = trial.Probability(forecast);
      return -std::log(trial.crossed() ? 1 - safe : safe);
    };
    if (loss() > 4) continue;
    float slopes[kMostScores] = {};
    TrackShapes of_shapes;
    trial.AddSlopes(forecast, slopes, of_shapes);
    const auto compare = [&](float& value, float slope) {
      constexpr float kStep = 2e-3F;
      value += kStep;
      const double above = loss();
      value -= 2 * kStep;
      const double difference = (above - loss()) / (2 * kStep);
      value += kStep;
      compared += std::abs(difference) > 0.02 ? 1 : 0;
      apart +=
          std::abs(difference - slope) > 0.01 * (1 + std::abs(slope)) ? 1 : 0;
    };
    for (int s = 0; s < kMostScores; ++s) compare(scores[s], slopes[s]);
    for (int t = 0; t < kTrackCount; ++t) {
      for (const auto member : {&TrackShape::bend, &TrackShape::ease,
                                &TrackShape::middle, &TrackShape::rest})
        compare(shapes[t].*member, of_shapes[t].*member);
    }
  }
  EXPECT_GT(compared, 500);
  EXPECT_LE(apart, compared / 100);  // The loss has corners.
}

// What training says of logs that `spoil` has changed.
template <typename Spoil>
std::string SaidOfLogs(int rows, const Spoil& spoil) {
  const test::Piloted& vehicle = test::PilotedVehicle("multicopter");
  Rng rng(3);
  Dataset data = vehicle.Fly(rows, rng);
  spoil(data.state);
  spoil(data.next);
  TrainOptions options;
  options.effort = 0.05;
  Reporter reporter;
  const auto model = Train(vehicle.Problem(), data, options, reporter);
  return absl::StrCat(model.status().message(),
                      absl::StrJoin(reporter.warnings(), "\n"));
}

TEST(PathTraining, WarnsOfAVelocityThatIsNotThePositions) {
  EXPECT_EQ(SaidOfLogs(3000, [](Matrix&) {}), "");
  EXPECT_HAS(SaidOfLogs(3000, [](Matrix& x) { x.col(2).swap(x.col(3)); }),
             "does not move the way");
  EXPECT_HAS(SaidOfLogs(3000, [](Matrix& x) { x.leftCols(2) *= 100; }),
             "check its units");
  EXPECT_HAS(SaidOfLogs(600, [](Matrix&) {}), "will be rough");
}

TEST(FrameProblems, AMistakeIsNamed) {
  const std::string velocity = R"(vector { name: ["u", "v"] })";
  const std::string whole = R"(position: ["x", "y"] )" + velocity;
  for (const auto& [frame, more, cause] :
       {std::tuple<std::string, const char*, const char*>(
            velocity, "", "either a `position`"),
        {R"(position: ["x", "y"])", "", "needs the velocity"},
        {whole + R"(height: "x")", "", "stands twice"},
        {whole + R"(heading: "w")", "", "\"w\""},
        {whole + R"(point { name: "z" })", "", "needs two names"},
        {whole, R"(safe { bound { name: "x" min: 0 } })", "has no `safe`"},
        {whole, R"(input: "w")", "has no `input`"}}) {
    EXPECT_HAS(
        std::string(
            ParseProblem(
                absl::StrCat(
                    R"(state: ["x", "y", "u", "v", "z"] kind: STAY_SAFE horizon: 5 frame {)",
                    frame, "}", more),
                "")
                .status()
                .message()),
        cause);
  }
}

}  // namespace
}  // namespace reachmon::trainer
