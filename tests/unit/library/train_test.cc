#include "trainer/methods/train.h"

#include <csignal>
#include <future>
#include <limits>

#include "gmock/gmock.h"
#include "tests/support/workspace.h"
#include "trainer/core/dataset/splits.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/problem/problem.h"
#include "trainer/io/files/files.h"
#include "trainer/reference/systems/integrator.h"
#include "trainer/reference/systems/sample.h"

namespace reachmon::trainer {
namespace {

using ::testing::HasSubstr;

class Library : public testing::Test {
 protected:
  Library() { options_.effort = 0.05; }

  absl::StatusOr<schema::Model> Run() const {
    Reporter reporter;
    return Train(problem_, data_, options_, reporter);
  }
  std::string Failure() const { return std::string(Run().status().message()); }

  schema::Problem problem_ = *ParseProblem(GaussianIntegrator().problem, "");
  Dataset data_ = SampleEpisodes(GaussianIntegrator(), 100, 4, 1);
  TrainOptions options_;
};

TEST_F(Library, NamesAValueThatIsNotFinite) {
  data_.next(17, 1) = std::numeric_limits<double>::quiet_NaN();
  EXPECT_THAT(Failure(),
              HasSubstr("row 17 of the next states is nan in \"x2\""));
}

TEST_F(Library, RefusesDataOfTheWrongShapeOrOrder) {
  const Dataset sound = data_;
  data_.next.conservativeResize(399, 2);
  EXPECT_THAT(Failure(), HasSubstr("should be 400 x 2"));
  data_ = sound;
  data_.successor[5] = 2;
  EXPECT_THAT(Failure(), HasSubstr("successor of row 5"));
  data_ = sound;
  data_.episodes.back().end = 500;
  EXPECT_THAT(Failure(), HasSubstr("episode 99"));
  data_ = {};
  EXPECT_FALSE(Run().ok());
}

TEST_F(Library, RefusesAProblemThatWasNeverChecked) {
  problem_.mutable_safe(0)->mutable_bound(0)->set_name("x9");
  EXPECT_THAT(Failure(), HasSubstr("x9"));
}

TEST_F(Library, NamesABadOptionWithoutAFlag) {
  options_.features = 0;
  EXPECT_THAT(Failure(), HasSubstr("option `features`"));
  options_ = {};
  options_.effort = std::numeric_limits<double>::quiet_NaN();
  EXPECT_THAT(Failure(), HasSubstr("option `effort`"));
}

TEST_F(Library, StopsWhenCancelledAndCanRunAgain) {
  class Impatient : public Reporter {
    void ShowProgress(absl::string_view /*stage*/, double /*done*/) override {
      if (++calls == 2) Cancel();
    }

   public:
    int calls = 0;
  };
  for (const Method method : {Method::kLearned, Method::kRff}) {
    options_.method = method;
    options_.effort = method == Method::kRff ? 1 : 0.05;
    Impatient reporter;
    EXPECT_TRUE(
        absl::IsCancelled(Train(problem_, data_, options_, reporter).status()));
    EXPECT_EQ(reporter.calls, 2);
    EXPECT_OK(Run());
  }
}

TEST_F(Library, TwoRunsAtOnceGiveTheBytesOfOne) {
  const auto bytes = [this] { return SealModel(Run().value()); };
  std::future<std::string> other = std::async(std::launch::async, bytes);
  const std::string beside = bytes();
  EXPECT_TRUE(beside == other.get());
  EXPECT_TRUE(beside == bytes());
}

TEST_F(Library, PicksTheWideMethodForUnnamedStates) {
  problem_ = *ParseProblem(
      "state_count: 2 kind: STAY_SAFE horizon: 1 safe { bound { slice { count: "
      "2 } min: -1 max: 1 } }",
      "");
  const auto model = Run();
  ASSERT_OK(model);
  EXPECT_TRUE(model->has_projection());
}

TEST_F(Library, LeavesSignalsAlone) {
  const auto before = std::signal(SIGTERM, SIG_DFL);
  ASSERT_OK(
      WriteFile(test::Workspace().Path("model.pb"), SealModel(Run().value())));
  EXPECT_EQ(std::signal(SIGTERM, before), SIG_DFL);
}

TEST(Folds, KeepShortEpisodesWholeAndCutALongOne) {
  const std::vector<uint8_t> many =
      AssignFolds(GroupsOf(SampleEpisodes(GaussianIntegrator(), 8, 5, 1)), 4);
  for (size_t row = 0; row < many.size(); ++row)
    EXPECT_EQ(many[row], many[row / 5 * 5]);
  const std::vector<uint8_t> one =
      AssignFolds(GroupsOf(SampleEpisodes(GaussianIntegrator(), 1, 40, 1)), 4);
  for (int fold = 0; fold < 4; ++fold) {
    EXPECT_EQ(Fold(many, fold).held_out.size(), 10);
    EXPECT_EQ(Fold(one, fold).held_out.size(), 10);
  }
}

}  // namespace
}  // namespace reachmon::trainer
