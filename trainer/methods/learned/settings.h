#pragma once

#include <chrono>
#include <cstddef>
#include <cstdio>
#include <cstdlib>

namespace reachmon::trainer {
inline double Knob(const char* name, double value) {
  const char* text = std::getenv(name);
  return text ? std::atof(text) : value;
}
inline void Tick(const char* name) {
  static double last = 0;
  const double now = 1.0 * clock() / CLOCKS_PER_SEC;
  if (Knob("v", 0)) printf("[%s %.2f cpu s]\n", name, now - last);
  last = now;
}
}  // namespace reachmon::trainer

// Every constant that shapes what the learned method learns, in the order of
// docs/method.md. Each was chosen on many systems at once, and none depends on
// which system is at hand. Points are in standard units.
namespace reachmon::trainer::settings {

using Count = std::ptrdiff_t;

// The search for the terms of a regression.
namespace terms {
// The half-widths of the steps among the factors.
inline constexpr float kJumpWidth = 0.04F;
inline constexpr float kSaturationWidths[] = {0.8F, 1.5F};
inline constexpr Count kScreenedRows = 4096;
inline constexpr Count kShortlist = 24;
inline constexpr int kMostRounds = 8;
// The squared t statistic that a term needs, beyond what the number of tries
// explains.
inline constexpr double kLeastSignificance = 5;
// A round that lowers the squared error by a smaller share is the last.
inline constexpr double kLeastGain = 0.01;
}  // namespace terms

// The centre and the spread of each state's change.
namespace motion {
// Past these the centre's error is far below what the model can show. Every row
// still gives a shock, which is where rare events live.
inline constexpr Count kMostRows = 250'000;
inline constexpr Count kMostTableEntries = 24'000'000;
// A residual this small, beside the changes, is float32 rounding.
inline constexpr double kRounding = 3e-6;
// Beyond the linear ones.
inline constexpr int kMostCenterTerms = 40;
inline constexpr int kMostSpreadTerms = 8;
// In standard errors; a weaker term is dropped.
inline constexpr double kCenterSignificance = 2.3;
inline constexpr double kSpreadSignificance = 3.2;
// A residual counts as at most this many typical ones.
inline constexpr double kWildResidual = 5;
// The centre is reweighted if Huber's loss would leave under this share of its
// variance, or if the spread's ninth decile is this many times its first.
inline constexpr double kLongTails = 0.8;
inline constexpr double kUnevenSpread = 1.3;
// No row weighs more than one with this share of the median spread.
inline constexpr double kLeastSpread = 0.3;
// The mean change in the log of the spread at which its fit has settled.
inline constexpr double kSettledSpread = 0.03;

inline constexpr Count kLeastNetworkRows = 400;
// The network must take this share off a state's squared error to be worth
// rolling out.
inline const double kLeastNetworkGain = Knob("mlp_gain", 0.03);
inline constexpr int kMostNarrowSize = 24;
inline constexpr int kNarrowWidth = 64;
inline constexpr int kWideWidth = 96;
inline const int kMostNetworkSteps = Knob("mlp_steps", 4000);
inline const float kNetworkRate = Knob("mlp_rate", 0.01);
inline const float kNetworkDecay = Knob("mlp_decay", 0.03);
}  // namespace motion

namespace noise {
inline constexpr Count kMostShapeRows = 250'000;
// A part of the noise is Gaussian if each test is met to this many standard
// errors. Fewer rows could not tell.
inline constexpr double kGaussianDeviations = 3.3;
inline constexpr double kLeastGaussianRows = 200;
// A pool with Gaussian parts is drawn out to this many shocks.
inline constexpr Count kSmoothedRows = 32'768;
// The chance that a lingering shock is followed by the one that really followed
// it.
inline constexpr double kPersistence = 0.85;
}  // namespace noise

// How far a path may leave the data.
namespace extrapolation {
inline constexpr Count kRows = 6000;
// The outer slabs that are held out, as shares of the rows at each end.
inline constexpr double kSlabShares[] = {0.02, 0.1, 0.2, 0.35};
inline constexpr Count kLeastRows = 20;
// A slab is predicted if its error grows by less than these shares of the noise
// and of the state's own deviation.
inline constexpr double kNoiseShare = 0.7;
inline constexpr double kAllowance = 0.01;
}  // namespace extrapolation

// The product of risks.
namespace form {
// The trainer holds a tail in this unit, so that one step suits every weight.
inline const float kTailUnit = Knob("tailunit", 0.005);
// Where the weights start. This tail is a Gaussian's.
inline const double kFirstTail = Knob("tail0", 0.0173);
inline const double kFirstFrequency = Knob("freq0", 1.5);
inline const double kFirstCoefficient = Knob("coef0", 0.5);
inline const double kFirstIntercept = Knob("icpt0", 4);
inline const double kFirstWallSlope = Knob("wall0", 3);
inline const double kFirstWallMargin = Knob("margin0", 1);
// A value that changes smoothly with the steps left needs no more heads than
// this.
inline constexpr int kSmoothHeads = 12;
inline constexpr int kMostHeads = 256;
}  // namespace form

// The labels, and the rounds that add them.
namespace rounds {
inline const double kFirstBlocks = Knob("blocks0", 24);
inline const double kGrowth = Knob("growth", 3);
inline const double kEpochs = Knob("epochs", 100);
// Of a block's starts, these lie across the support. The rest are picked from a
// larger pool, where the model is unsure or was wrong.
inline const int kBroadStarts = Knob("broad", 56);
inline const int kMissedStarts = Knob("missed", 16);
inline constexpr int kPoolBlocks = 3;
inline constexpr Count kParents = 2048;
// Where one rollout serves every number of steps left, a block keeps this many.
inline const int kStepsInBlock = Knob("m", 4);
// The work of a start's rollouts, as a share of the work of fitting it.
inline const double kRolloutShare = Knob("rollshare", 0.7);
inline constexpr int kLeastRepeats = 8;
inline constexpr int kMostRepeats = 128;
// An outcome is rare when it has less than this share of the starts.
inline constexpr float kRare = 0.05F;
// Blocks of starts that tell whether it is, and then hunt for it.
inline constexpr Count kScoutBlocks = 8;
inline constexpr Count kHuntBlocks = 128;
inline constexpr int kHunts = 4;
}  // namespace rounds

// Labels by splitting.
namespace small_risks {
// Splitting takes over below kMost, and relative errors fade below kLeast.
inline constexpr float kMost = 0.03F;
inline constexpr float kLeast = 3e-8F;
// Errors in smaller risks do not keep training going.
inline constexpr float kLeastJudged = 3e-7F;
// The root-mean-square error in their logarithm at which it may stop.
inline const double kLogTolerance = Knob("logtol", 0.25);
// The weight of a relative error, beside a cross-entropy's 1.
inline const float kRelative = Knob("rel", 0.05);
// A label counts as at most this many times the prediction.
inline const float kMostRatio = Knob("ratio", 30);
// Blocks of such labels for each plain one.
inline const double kShare = Knob("tailshare", 0.08);
// The share of the particles that are resampled without the network's advice.
inline constexpr float kUnguided = 0.1F;
// How much less often a start with a risk below kLeast is picked.
inline constexpr float kNegligibleInterest = 0.1F;
// The share of shocks that are proposed where the noise is not pooled.
inline constexpr double kUnpooledShare = 1.0 / 32;
inline constexpr int kDirections = 16;
inline constexpr Count kProposalRows = 16'384;
// How far a Gaussian part is shifted along a direction, in deviations.
inline constexpr double kShifts[] = {1.5, 3, 4.5};
}  // namespace small_risks

// Learning from the episodes' outcomes.
namespace outcomes {
inline constexpr Count kMostWindows = 20'000;
// Fewer say nothing of a head.
inline constexpr float kLeastWindows = 50;
inline const int kNetworks = Knob("onets", 16);
inline const int kWidth = Knob("owidth", 48);
inline const float kRate = Knob("orate", 0.01);
inline const float kDecay = Knob("odecay", 0.1);
// The networks also predict this many states at this many times in the horizon,
// which together weigh this much beside the outcomes.
inline constexpr int kMostWatched = 8;
inline constexpr int kPathMarks = 3;
inline const double kPathWeight = Knob("aux", 0.3);
// Rollouts from each window, to weigh them against its outcome.
inline constexpr int kRepeats = 48;
// Of a Gaussian prior on each weight of the blend, against one window.
inline const double kWeightPrecision = Knob("wprec", 3);
// The blend must take this share off the rollouts' Brier score.
inline const double kLeastGain = Knob("ogain", 0.02);
}  // namespace outcomes

namespace fit {
inline const double kRate = Knob("rate", 0.05);
inline const double kFrequencyRate = Knob("wrate", 0.5);
inline const double kCoefficientRate = Knob("crate", 0.5);
inline constexpr double kWarmUp = 0.03;
inline constexpr int kLeastSteps = 100;
// A step takes 2 sqrt(visits / kVisitsForBatch) blocks.
inline const double kVisitsForBatch = Knob("vbatch", 4000);
inline constexpr int kMostBlocksInStep = 16;
// Of a Gaussian prior on each frequency, coefficient and gain, against one
// label.
inline const double kPrecision = Knob("prec", 0.01);
}  // namespace fit

namespace optimizer {
inline const float kGradientMemory = Knob("b1", 0.9);
inline const float kSquareMemory = Knob("b2", 0.99);
inline const float kMomentsMemory = Knob("b3", 0.97);
// In steps.
inline constexpr int kMomentsPeriod = 4;
inline const int kAxesPeriod = Knob("axes", 128);
inline const int kLongestSide = Knob("side", 257);
}  // namespace optimizer

namespace perceptron {
inline const int kBlocksInStep = Knob("mlp_b", 2);
inline constexpr float kWarmUpSteps = 30;
inline constexpr float kHuberKnee = 3;
// The held-out loss is read once an epoch or so, within these many steps.
inline const int kShortestPeriod = Knob("mlp_p", 40);
inline constexpr int kLongestPeriod = 200;
// A reading that gains less than this share is a miss, and slows the steps.
inline const double kLeastGain = Knob("mlp_lg", 0.003);
inline constexpr float kSlowing = 0.6F;
inline const int kMisses = Knob("mlp_miss", 4);
}  // namespace perceptron

}  // namespace reachmon::trainer::settings
