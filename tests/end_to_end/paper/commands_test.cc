#include <png.h>

#include <algorithm>
#include <cmath>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_split.h"
#include "gmock/gmock.h"
#include "tests/support/workspace.h"

namespace reachmon::test {
namespace {

using absl::StrContains;

class Commands : public testing::Test {
 protected:
  Workspace workspace_;
};

// In the first table after `heading`, a cell of the first row that starts with
// `row`.
std::string Cell(const std::string& text, const std::string& heading,
                 const std::string& row, const std::string& column) {
  std::vector<std::string> header;
  for (const absl::string_view line :
       absl::StrSplit(text.substr(text.find("## " + heading)), '\n')) {
    std::vector<std::string> cells = absl::StrSplit(line, '|');
    if (cells.size() < 3) continue;
    for (std::string& cell : cells) absl::StripAsciiWhitespace(&cell);
    if (header.empty()) header = cells;
    if (absl::StartsWith(cells[1], row)) {
      return cells.at(std::find(header.begin(), header.end(), column) -
                      header.begin());
    }
  }
  return "";
}

double Number(const std::string& text, const std::string& heading,
              const std::string& row, const std::string& column) {
  return std::stod(Cell(text, heading, row, column));
}

TEST_F(Commands, SimulateWritesTheStatedDynamics) {
  workspace_.Expect("reachmon simulate controlled-integrator -o d.csv");
  const std::string csv = workspace_.Read("d.csv");
  const std::vector<double> x2 = CsvNumbers(csv, "x2");
  const std::vector<double> u = CsvNumbers(csv, "u");
  const std::vector<double> next = CsvNumbers(csv, "x2_next");
  ASSERT_EQ(next.size(), 4000U);
  double squares = 0;
  for (size_t i = 0; i < next.size(); ++i) {
    squares += std::pow(next[i] - x2[i] - 0.25 * u[i], 2);
  }
  EXPECT_NEAR(std::sqrt(squares / 4000), 0.1, 0.004);
}

TEST_F(Commands, SimulateWritesEpisodesOverTheHorizon) {
  workspace_.Expect("reachmon simulate integrator -o d.csv --episodes 2");
  EXPECT_EQ(CsvNumbers(workspace_.Read("d.csv"), "episode"),
            (std::vector<double>{0, 0, 0, 0, 0, 1, 1, 1, 1, 1}));
}

TEST_F(Commands, SimulateRefusesWhatItCannotWrite) {
  workspace_.Expect("reachmon simulate swarm -o d.csv", 2, ".npy");
  workspace_.Expect("reachmon simulate integrator -o d.npy --episodes 2", 2,
                    ".csv");
  workspace_.Expect("reachmon simulate integrator -o d.csv --vehicles 2", 2,
                    "swarm");
  workspace_.Expect("reachmon simulate pendulum -o d.csv", 2, "quadrotor");
  EXPECT_TRUE(workspace_.List().empty());
}

TEST_F(Commands, KernelGivesTheSameFromATableAndAnArray) {
  workspace_.Expect(
      "reachmon simulate integrator --samples 400 -o d.csv --problem p && "
      "reachmon simulate integrator --samples 400 -o d.npy");
  workspace_.Write("s.csv", "x2,x1\n0,0\n0,2\n-0.4,0.6\nnan,0\n0,0.9\n");
  const std::string out =
      workspace_.Expect("reachmon kernel p d.csv --states s.csv").out;
  EXPECT_EQ(out,
            workspace_.Expect("reachmon kernel p d.npy --states s.csv").out);
  const std::vector<double> p = CsvNumbers(out, "probability");
  ASSERT_EQ(p.size(), 5U);
  EXPECT_EQ(p[0], 1);
  EXPECT_EQ(p[1], 0);
  EXPECT_GT(p[2], 0.5);
  EXPECT_EQ(p[3], 0);
  EXPECT_LT(p[4], 0.3);
}

TEST_F(Commands, AWideModelAnswersForAFormationAndForNothingElse) {
  workspace_.Expect(
      "reachmon simulate swarm --vehicles 100 -o d.npy --problem p && "
      "reachmon train p d.npy -o m.pb --threads 1 && "
      "reachmon train p d.npy -o n.pb --threads 3 && cmp m.pb n.pb");
  // Under the header of an array of this shape: a formation that climbs fast,
  // one that sinks, and one in which every other vehicle sinks.
  workspace_.Expect(
      "reachmon simulate swarm --vehicles 50 --samples 3 -o s.npy");
  std::string array = workspace_.Read("s.npy").substr(0, 128);
  for (const auto& [even, odd] :
       {std::pair{1.4F, 1.4F}, {-0.3F, -0.3F}, {1.4F, -0.3F}}) {
    for (int i = 0; i < 100; ++i) {
      const float vehicle[] = {0, 0, 0.75F, i % 2 == 0 ? even : odd, 0, 0};
      array.append(reinterpret_cast<const char*>(vehicle), sizeof vehicle);
    }
  }
  workspace_.Write("s.npy", array);
  const std::string out = workspace_.Expect("reachmon eval m.pb s.npy").out;
  EXPECT_EQ(CsvColumn(out, "status"),
            (std::vector<std::string>{"ok", "ok", "out_of_support"}));
  EXPECT_GT(CsvNumbers(out, "probability").at(0), 0.8);
  EXPECT_LT(CsvNumbers(out, "probability").at(1), 0.05);
}

TEST_F(Commands, WideTrainingNamesAnArrayOfTheWrongWidth) {
  workspace_.Expect(
      "reachmon simulate swarm --vehicles 50 --samples 9 -o d.npy --problem p "
      "&& "
      "reachmon simulate swarm --vehicles 51 --samples 9 -o e.npy");
  workspace_.Expect("reachmon train p e.npy -o m.pb", 1,
                    "e.npy has 612 columns");
  workspace_.Expect("reachmon train p d.npy -o m.pb", 1, "too little data");
}

TEST_F(Commands, ReproduceFindsThePapersErrorOnlyInItsAuthorsSetUp) {
  const std::string out =
      workspace_.Expect("reachmon reproduce integrator --quick").out;
  const std::string authors = "integrator as its authors";
  EXPECT_NEAR(Number(out, authors, "exact kernel, paper's", "max error"),
              0.0748, 0.02);
  EXPECT_GT(Number(out, authors, "exact kernel, not", "max error"), 0.85);
  EXPECT_GT(Number(out, "integrator: M", "exact kernel", "max error"), 0.15);
  EXPECT_LT(Number(out, "integrator: M", "learned", "mean error"),
            Number(out, "integrator: M", "exact kernel", "mean error") / 2);
}

TEST_F(Commands, ReproduceDrawsTheQuadrotor) {
  const std::string out =
      workspace_.Expect("reachmon reproduce quadrotor --quick --plots maps")
          .out;
  EXPECT_LT(Number(out, "quadrotor-beta", "learned", "mean error"), 0.06);
  png_image image = {};
  image.version = PNG_IMAGE_VERSION;
  ASSERT_NE(png_image_begin_read_from_file(
                &image, workspace_.Path("maps/quadrotor.png").c_str()),
            0);
  image.format = PNG_FORMAT_GRAY;
  std::vector<uint8_t> pixels(PNG_IMAGE_SIZE(image));
  ASSERT_NE(png_image_finish_read(&image, nullptr, pixels.data(), 0, nullptr),
            0);
  // The target, at the top of the first map, is the light end of the scale.
  const uint8_t target = pixels.at(100 * image.width + 290);
  EXPECT_GT(target, 200);
  EXPECT_LT(target, 250);
}

TEST_F(Commands, ReproduceFliesTheControlBenchmarks) {
  const std::string out =
      workspace_.Expect("reachmon reproduce control --quick").out;
  EXPECT_NEAR(Number(out, "control", "robot", "flown"),
              Number(out, "control", "robot", "optimum"), 0.1);
  EXPECT_THAT(out, testing::HasSubstr("like for like"));
}

TEST_F(Commands, ReproduceLearnsTheSwarmAndLeavesNoFiles) {
  const std::string out =
      workspace_.Expect("TMPDIR=. reachmon reproduce swarm --quick").out;
  for (const char* swarm : {"swarm, flat", "swarm-beta, flat"}) {
    const double constant = Number(out, swarm, "best constant", "mean error");
    EXPECT_GT(constant, 0.4);
    EXPECT_LT(Number(out, swarm, "learned", "mean error"), constant / 2);
    EXPECT_LT(Number(out, swarm, "Algorithm 1", "mean error"), constant / 2);
  }
  EXPECT_EQ(
      Cell(out, "swarm, placed independently", "learned", "out of support"),
      "20 of 20");
  const double failures =
      Number(out, "swarm, factored", "quadrotor", "true failures");
  EXPECT_NEAR(Number(out, "swarm, factored", "quadrotor", "expected failures"),
              failures, 0.1 * failures);
  EXPECT_TRUE(workspace_.List().empty());
}

}  // namespace
}  // namespace reachmon::test
