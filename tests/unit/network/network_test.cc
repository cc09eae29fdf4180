#include "tests/support/workspace.h"
#include "trainer/core/model/model_file.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/problem/problem.h"
#include "trainer/methods/network/fit.h"
#include "trainer/methods/network/optimizer.h"
#include "trainer/methods/network/perceptron.h"

namespace reachmon::trainer {
namespace {

MatrixF Uniform(Index rows, Index columns, Rng& rng) {
  return Matrix::NullaryExpr(rows, columns, [&] { return rng.Uniform(-1, 1); })
      .cast<float>();
}

std::vector<const LayerKernels*> RunnableKernels() {
  std::vector<const LayerKernels*> kernels = {&baseline::kLayerKernels};
#ifdef __x86_64__
  if (BestIsa() >= Isa::kAvx2) kernels.push_back(&avx2::kLayerKernels);
  if (BestIsa() >= Isa::kAvx512) kernels.push_back(&avx512::kLayerKernels);
#endif
  return kernels;
}

TEST(LayerKernels, EveryVectorWidthGivesTheFormulas) {
  Rng rng(1);
  const Panel a = Panel::Of(Uniform(7, 5, rng));
  const Panel b = Panel::Of(9 * Uniform(5, 83, rng));
  const MatrixF product = a.view().lazyProduct(b.view());
  for (const LayerKernels* kernels : RunnableKernels()) {
    Panel out(7, 83);
    kernels->multiply(a.plain(), 7, 5, b.data(), b.stride(), out.data());
    EXPECT_TRUE(out.view().isApprox(product, 1e-5F));
    Panel dots(7, 5);
    kernels->add_dots(out.data(), 7, b.data(), 5, b.stride(), dots.data(),
                      dots.stride());
    EXPECT_TRUE(
        dots.view().isApprox(product.lazyProduct(b.view().transpose()), 1e-5F));
    Panel slopes = out;
    kernels->cosine(out.data(), out.size(), slopes.data());
    EXPECT_LT((out.view().array() - product.array().cos()).abs().maxCoeff(),
              2e-5);
    EXPECT_LT((slopes.view().array() + product.array().sin()).abs().maxCoeff(),
              2e-5);
  }
}

// Heads at 1, 2 and 5 steps, each with weights of its own.
RiskNetwork ScrambledNetwork(Rng& rng) {
  RiskNetwork network(3, 7, 5, {1, 2, 5}, rng);
  for (Panel& part : network.weights())
    part.view() += 0.5F * Uniform(part.rows(), part.columns(), rng);
  return network;
}

TEST(RiskNetwork, ItsGradientIsThatOfTheCrossEntropy) {
  Rng rng(2);
  RiskNetwork network = ScrambledNetwork(rng);
  const MatrixF points = Uniform(kLanes, 3, rng);
  const Examples block{BlockOfPoints(points),
                       {2, 4},
                       Panel::Of(Uniform(2, kLanes, rng).cwiseAbs()),
                       Panel::Of(Uniform(2, kLanes, rng).cwiseAbs())};
  const auto loss = [&] {
    double sum = 0;
    for (int i = 0; i < 2 * kLanes; ++i) {
      const int row = i / kLanes;
      const int lane = i % kLanes;
      const double success = network.PredictExactly(
          points.row(lane).cast<double>(), block.steps[row]);
      const double risk = block.labels[row][lane];
      sum -= block.weights[row][lane] *
             (risk * std::log1p(-success) + (1 - risk) * std::log(success));
    }
    return sum;
  };
  RiskNetwork::Weights gradient = network.weights();
  for (Panel& part : gradient) part.SetZero();
  network.AddGradient(block, gradient);
  for (size_t part = 0; part < 4; ++part) {
    const int last = gradient[part].rows() - 1;
    for (int column = 0; column < gradient[part].columns(); ++column) {
      float& weight = network.weights()[part][last][column];
      weight += 0.005F;
      const double above = loss();
      weight -= 0.01F;
      const double slope = (above - loss()) / 0.01;
      weight += 0.005F;
      EXPECT_NEAR(gradient[part][last][column], slope,
                  0.003 * (1 + std::abs(slope)))
          << part << " " << column;
    }
  }
}

TEST(RiskNetwork, TheRuntimeAnswersAsItDoesBetweenItsHeads) {
  Rng rng(3);
  const RiskNetwork network = ScrambledNetwork(rng);
  const Matrix map = Uniform(3, 3, rng).cast<double>();
  schema::Model model =
      *StartModel(*ParseProblem("state: ['a', 'b'] kind: STAY_SAFE horizon: 5 "
                                "safe { bound { name: 'a' max: 9 } }",
                                ""));
  model.mutable_origin()->Resize(2, 0);
  network.WriteTo(map, model);
  const auto host = HostModel::FromProto(model);
  ASSERT_OK(host);
  for (int steps = 1; steps <= 5; ++steps) {
    const Eigen::Vector2d state(rng.Uniform(-3, 3), rng.Uniform(-3, 3));
    const RowVector point = map.col(0) + map.rightCols(2).lazyProduct(state);
    const double exact = network.PredictExactly(point, steps);
    EXPECT_NEAR(host->monitor().Evaluate(state, steps).probability, exact,
                1e-5);
    EXPECT_NEAR(1 - network.Risks(point.cast<float>(), steps)[0], exact, 1e-5);
  }
}

TEST(FitNetwork, LearnsTwoSharpWallsAtOnce) {
  const auto risk_at = [](const auto& point) {
    const auto inside = [](double margin) {
      return std::erfc(-12 * margin) / 2;
    };
    return static_cast<float>(1 - inside(0.5 - point[0] - 0.3 * point[1]) *
                                      inside(0.4 + point[2]));
  };
  Rng rng(4);
  std::vector<Examples> blocks(16);
  for (Examples& block : blocks) {
    const MatrixF points = Uniform(kLanes, 3, rng);
    block = {BlockOfPoints(points),
             {1},
             Panel(1),
             Panel::Of(MatrixF::Ones(1, kLanes))};
    for (int l = 0; l < kLanes; ++l)
      block.labels[0][l] = risk_at(points.row(l));
  }
  RiskNetwork network(3, 16, 4, {1}, rng);
  FitNetwork(blocks, {4000, 1e-5, 0.1, 1}, network);
  const MatrixF fresh = Uniform(500, 3, rng);
  const VectorF truth =
      VectorF::NullaryExpr(500, [&](Index i) { return risk_at(fresh.row(i)); });
  EXPECT_LT((network.Risks(fresh, 1) - truth).cwiseAbs().mean(), 0.005);
}

TEST(Optimizer, FollowsANarrowSlantedValleyToItsFloor) {
  const MatrixF curvature{{1000.5, 999.5}, {999.5, 1000.5}};
  Panel weights = Panel::Of(MatrixF{{3, -2}});
  Optimizer optimizer(1, 2);
  for (int step = 0; step < 400; ++step) {
    Panel gradient = Panel::Of(weights.view().lazyProduct(curvature));
    optimizer.Step(0.05F * (1 - static_cast<float>(step) / 400), gradient,
                   weights);
  }
  EXPECT_LT(weights.view().norm(), 0.05);
}

TEST(Perceptron, LearnsASaturatedSumFromNoisyTargets) {
  Rng rng(5);
  const auto truth = [](const MatrixF& points) {
    return MatrixF(
        4 * (3 * (points.col(0) - points.col(2))).cwiseMin(1).cwiseMax(-1));
  };
  const MatrixF points = Uniform(30 * kLanes, 4, rng);
  const MatrixF values = truth(points) + Uniform(30 * kLanes, 1, rng);
  Targets targets = {points, values, {}};
  for (Index i = 0; i < points.rows(); ++i)
    (i % 5 == 0 ? targets.held_out : targets.fitted).push_back(i);
  const Perceptron network(targets, {32, false, 2000}, rng);
  const MatrixF fresh = Uniform(kLanes, 4, rng);
  EXPECT_LT((network.Predict(fresh) - truth(fresh)).cwiseAbs().mean(), 0.2);
}

}  // namespace
}  // namespace reachmon::trainer
