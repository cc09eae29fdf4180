#pragma once

#include <cstddef>

// The constants that shape what the learned method learns, in the order of
// docs/method/learning.md. Each was chosen on many systems at once, and none
// depends on which system is at hand. Points are in standard units.
namespace reachmon::trainer::settings {

using Count = std::ptrdiff_t;

// Past these the error of a fit is far below what the model can show. Every row
// still gives a shock, which is where rare events live.
inline constexpr Count kMostRows = 250'000;

// The steps beside a line at which logs stop.
namespace censoring {
inline constexpr size_t kLeastStops = 3;
// There is a line if this is the usual chance of a stop, where logs did stop.
inline constexpr double kSharpHazard = 0.1;
// So much more than the usual chance biases the steps from a state too little
// to matter.
inline constexpr double kHarmlessHazard = 0.01;
inline constexpr double kMostShare = 0.3;  // Of the rows.
}  // namespace censoring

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
// The centre is reweighted if the spread is uneven, or if Huber's loss would
// leave under this share of its variance.
inline constexpr double kLongTails = 0.8;
// No row weighs more than one with this share of the median spread.
inline constexpr double kLeastSpread = 0.3;
// The mean change in the log of the spread at which its fit has settled.
inline constexpr double kSettledSpread = 0.03;

inline constexpr Count kLeastNetworkRows = 400;
// The network must take this share off a state's squared error to be worth
// rolling out.
inline constexpr double kLeastNetworkGain = 0.03;
// A state's targets are scaled to at most this variance, so that a quiet one
// does not drown the others.
inline constexpr double kMostNetworkSignal = 30;
// It grows to twice this, with the states that need it.
inline constexpr int kLeastNetworkWidth = 32;
inline constexpr int kMostNetworkSteps = 4000;
inline constexpr float kNetworkDecay = 0.03F;
inline constexpr float kNetworkSparsity = 0.04F;
}  // namespace motion

namespace noise {
// A part of the noise is Gaussian if each test is met to this many standard
// errors. Fewer rows could not tell.
inline constexpr double kGaussianDeviations = 3.3;
inline constexpr double kLeastGaussianRows = 200;
// Noise lingers if a correlation passes this by so many standard errors.
inline constexpr double kLeastCorrelation = 0.03;
inline constexpr double kLingeringDeviations = 4;
inline constexpr double kMostCorrelation = 0.995;
// In measuring that, a shock counts as at most this many times the ninth
// decile.
inline constexpr double kTamed = 2.5;
// What is new in lingering shocks is replayed in runs, whose mean length is
// this many times its own memory, and at least so many steps.
inline constexpr double kRunsPerMemory = 20;
inline constexpr double kShortestRun = 7;
inline constexpr int kLongestMemory = 128;
// A shock this many robust deviations from the median is a jump.
inline constexpr double kJump = 6;
// A forest tells these parts of a shock's range apart. The outer ones are
// narrow, since the tails decide safety.
inline constexpr double kBinEdges[] = {0.06, 0.25, 0.5, 0.75, 0.94};
// With more states than this, it ignores how their shocks go together.
inline constexpr Count kMostCorrelated = 6;
}  // namespace noise

// The forests that find rows like a point, for its noise, jumps and modes.
namespace forest {
inline constexpr int kTrees = 8;
// A state with at most this many values is a mode.
inline constexpr size_t kMostLevels = 8;
// The thresholds that are tried along a coordinate, for all columns together.
inline constexpr Count kCuts = 2048;
// Of the rows that each tree but one is grown on.
inline constexpr double kRowShare = 0.8;
// In log score, beyond what the numbers of coordinates and categories explain.
// Chance passes it about once in 100 times.
inline constexpr double kSplitCost = 5;
inline constexpr int kMostWeakSplits = 3;
inline constexpr int kMostDepth = 40;
}  // namespace forest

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
inline constexpr float kTailUnit = 0.005F;
// Where the weights start. This tail is a Gaussian's.
inline constexpr double kFirstTail = 0.0173;
inline constexpr double kFirstCoefficient = 0.5;
inline constexpr double kFirstIntercept = 4;
inline constexpr double kFirstWallSlope = 3;
// The default sizes grow with the coordinates of a point, and there is a risk
// for each wall at least. A row is a risk, or the margin.
inline constexpr double kFeaturesPerCoordinate = 4;
inline constexpr int kLeastFeatures = 32;
inline constexpr int kMostFeatures = 96;
inline constexpr double kRowsPerCoordinate = 1.3;
inline constexpr double kLeastRows = 12;
inline constexpr int kMostRisks = 128;
// A value that changes smoothly with the steps left needs no more heads than
// this.
inline constexpr int kSmoothHeads = 12;
inline constexpr int kMostHeads = 256;
}  // namespace form

// The labels, and the rounds that add them.
namespace rounds {
// The blocks of starts in the first round, at least, and in the last, at an
// effort of 1. Each tenfold of data beyond kAmpleRows adds as many again, and
// so does a fourfold of kFewWeights.
inline constexpr double kFirstBlocks = 64;
inline constexpr double kMostBlocks = 2800;
inline constexpr double kFewWeights = 5000;
inline constexpr double kAmpleRows = 20'000;
// The passes over the starts in a round, and the fewest blocks that it visits.
inline constexpr double kEpochs = 24;
inline constexpr double kLeastVisits = 4000;
// Training stops at a root-mean-square error of kTolerance / sqrt(transitions),
// over so many blocks.
inline constexpr double kTolerance = 0.25;
inline constexpr Count kHeldOutBlocks = 8;
// A round is undone if it leaves twice the error of the one before, and this
// much more.
inline constexpr double kSetback = 0.02;
// Beyond this many coordinates, more and more starts have most of theirs drawn
// towards the middle.
inline constexpr double kFewCoordinates = 4;
// Of a block's starts, the first number lie across the support. The rest are
// picked from a pool, where the model is unsure.
inline constexpr int kBroadStarts = 24;
inline constexpr Count kPoolStarts = 384;
// Part of the pool lies near so many starts at which the model was wrong.
inline constexpr Count kLeads = 2048;
// Where one rollout serves every number of steps left, a block keeps this many.
inline constexpr int kStepsInBlock = 4;
// The rollouts for a label. Many rough labels teach more than a few exact ones.
inline constexpr int kLeastRepeats = 5;
inline constexpr int kMostRepeats = 16;
// An outcome is rare when it has less than this share of the starts, and so
// many blocks then hunt for it.
inline constexpr float kRare = 0.05F;
inline constexpr Count kHuntBlocks = 128;
}  // namespace rounds

// Labels by splitting.
namespace small_risks {
// Splitting takes over below kMost, and relative errors fade below kLeast.
inline constexpr float kMost = 0.03F;
inline constexpr float kLeast = 3e-8F;
// The root-mean-square error in their logarithm at which training may stop.
inline constexpr double kLogTolerance = 0.25;
// The weight of a relative error, beside a cross-entropy's 1.
inline constexpr float kRelative = 0.15F;
// A label counts as at most this many times the prediction.
inline constexpr float kMostRatio = 30;
// Its work in each round, as a share of the last round's fit, and its most
// starts for each plain one. More would crowd out the large risks.
inline constexpr double kWorkShare = 0.7;
inline constexpr double kMostShare = 0.1;
// How much it heeds what the network sees no risk in, among the starts and
// among the particles.
inline constexpr float kUnguided = 0.1F;
// The share of shocks that are proposed where the noise is not pooled.
inline constexpr double kUnpooledShare = 1.0 / 32;
// The share of a mode's switches that are drawn evenly among its values.
inline constexpr double kEvenSwitchShare = 1.0 / 16;
// The harmful directions of the noise, and the shocks that are proposed.
inline constexpr int kProbes = 64;
inline constexpr int kDirections = 24;
// The cosine above which two directions are one.
inline constexpr double kSameDirection = 0.95;
inline constexpr Count kProposalRows = 16'384;
// How far a Gaussian part is shifted along a direction, in deviations.
inline constexpr double kShifts[] = {1.5, 3, 4.5};
}  // namespace small_risks

// The planner's value iteration under best_of.
namespace planner {
inline constexpr int kFeatures = 64;
// A step has this many blocks of starts, or one for this many weights.
inline constexpr double kLeastBlocks = 32;
inline constexpr double kWeightsPerBlock = 120;
inline constexpr int kShocks = 48;
inline constexpr double kEpochs = 25;
// The first values change most, so this many steps take several passes, and
// later ones a smaller pace.
inline constexpr int kFirstSteps = 4;
inline constexpr double kLaterPace = 0.4;
// Of the prior on its weights, which is weak since its labels have little
// noise.
inline constexpr double kPrecision = 0.01;
// The chance that a walker takes another step.
inline constexpr double kWalkOn = 0.95;
// A step towards a target costs this share of the success, or waiting would be
// as good as going.
inline constexpr float kHaste = 0.001F;
// With no deadline, as many steps as the values took to settle cost this share.
inline constexpr float kUnboundedHaste = 0.2F;
// The values have settled once they move by less than this in a step, over the
// last quarter of the steps.
inline constexpr double kSettled = 0.0015;
inline constexpr int kLeastSteps = 16;
}  // namespace planner

// Teaching the model to choose as the planner does.
namespace control {
// The model must draw the policy as well as the values.
inline constexpr int kLeastFeatures = 48;
// A long list of candidates is searched by this many that are spread out, and
// then by this many neighbours of the best.
inline constexpr int kSpread = 25;
inline constexpr int kNeighbours = 20;
// A state is labelled under at most this many inputs, by this many shocks.
inline constexpr Count kMostRivals = 16;
inline constexpr int kShocks = 24;
inline constexpr Count kBlocksOfFlight = 16;
// Errors between inputs add up, so choices weigh more as the square of the
// horizon, up to this one.
inline constexpr double kLongHorizon = 25;
// Their weights there, beside a rollout label's 1: of a difference between
// labels, and of the regret.
inline constexpr float kDifferenceWeight = 0.3F;
inline constexpr float kRegretWeight = 20;
// The soft choice takes an input with a chance in proportion to its odds of
// failure to the power -kSharpness.
inline constexpr float kSharpness = 16;
// A regret counts as at most this. The cross-entropy sees to larger ones.
inline constexpr float kMostRegret = 0.1F;
// The share of new blocks that rollouts label. Long paths among many candidates
// are dear.
inline constexpr double kLeastRolledShare = 0.1;
inline constexpr double kMostRolledShare = 0.7;
// The policy's loss is measured at this many stops of this many flights.
inline constexpr Count kLossStops = 12;
inline constexpr Count kLossFlights = 16;
inline constexpr int kLossShocks = 256;
// A state moves another if its effect is more than this share of the noise.
inline constexpr double kSlightEffect = 0.05;
}  // namespace control

// Learning from the episodes' outcomes.
namespace outcomes {
inline constexpr Count kMostWindows = 20'000;
// Fewer say nothing of a head.
inline constexpr Count kLeastWindows = 50;
// The draft that is fitted to rollouts gets this share of the effort.
inline constexpr double kDraftEffort = 0.15;
inline constexpr int kWidth = 48;
inline constexpr float kDecay = 0.15F;
inline constexpr int kSteps = 1500;
// Folds are made of stretches this many horizons long.
inline constexpr int kHorizonsInStretch = 3;
// The networks' mean logit is divided by sqrt(1 + this times their variance).
inline constexpr float kDisagreement = 0.25F;
// The largest logit that rollouts can claim against real outcomes.
inline constexpr double kSureLogit = 6;
// The blend's weights have a Gaussian prior, whose precision is against one
// window. It is firm because windows overlap, and a log has few independent
// manoeuvres.
inline constexpr double kUsualWeights[] = {0.33, 0.55, 0.25, 0};
inline constexpr double kWeightPrecision = 1000;
// The rollouts keep this share of the probability. On a route that was never
// flown the outcomes' networks can agree and be wrong, and the motion still
// holds.
inline constexpr double kRolloutShare = 1.0 / 3;
// The blend must take this share off the rollouts' Brier score.
inline constexpr double kLeastGain = 0.02;
}  // namespace outcomes

// The lower bound.
namespace lower {
// The data is halved this many ways, or just once if its motion needs a
// network.
inline constexpr int kHalvings = 6;
inline constexpr Count kMostHalfRows = 20'000;
// The blocks of starts that are tried, and their rollouts in each half: so many
// times those of a label. With few, their noise widens the margin.
inline constexpr Count kBlocks = 16;
inline constexpr int kRepeatsRatio = 16;
// A probability is in doubt unless it is this near to 0 or 1.
inline constexpr double kSure = 0.02;
// A certain failure is covered by a bound whose odds of failure have this log.
inline constexpr double kHopeless = 3;
// The chance that a start is tried although the network is sure of it.
inline constexpr double kSureShare = 0.05;
// The share of the fit's errors that is covered, and that quantile of a
// Gaussian.
inline constexpr double kCoverage = 0.985;
inline constexpr double kCoverageDeviations = 2.17;
// The data's error is shared by many states at once, so it gets more room.
inline constexpr double kDataDeviations = 2.8;
// Few rows cannot show all of a curved motion, and both halves then miss the
// same part. The room for that, in the log of the odds, is this many rows for
// each coordinate over as many as there are.
inline constexpr double kRowsToSeeCurves = 220;
// The same room in a blend with outcomes, whose networks share most of their
// rows.
inline constexpr double kSharedInBlend = 1;
// The most that such room takes, and the whole margin if fewer starts than
// kLeastTrials are in doubt.
inline constexpr double kMostMargin = 3;
inline constexpr size_t kLeastTrials = 30;
// The margin follows this expectile of the errors, under a Gaussian prior of
// this precision against one start.
inline constexpr double kExpectile = 0.8;
inline constexpr double kPrecision = 20;
}  // namespace lower

// The guard's model of the motion, and the limits of its sums.
namespace drift {
inline constexpr Count kMostRows = 32'768;
inline constexpr int kSteps = 2500;
// Against one row, for the weights of the hidden units.
inline constexpr double kPrecision = 0.05;
// The push, in deviations of the noise, that the sums are best at finding.
inline constexpr double kPush = 1.5;
inline constexpr double kLeastAllowance = 0.25;
// A table cannot show how long an error of the fit lasts. So the spread allows
// for this many times the copy's error, and this share of the motion's
// curvature.
inline constexpr double kMisfitRoom = 1.5;
inline constexpr double kCurvatureRoom = 0.05;
// The spread is at least this share of a state's changes, so that a step that
// is a little longer is no drift.
inline constexpr double kLeastShareOfChange = 0.03;
// The log of the ratio of likelihoods that tells a weaker controller.
inline constexpr double kLeastGainLimit = 4.5;
// For float32 on board, as a share of a state's deviation and of its origin.
inline constexpr double kRoundingOfScale = 1e-4;
inline constexpr double kRoundingOfOrigin = 5e-7;
// False alarms in a run of this many steps: at most the first share if the
// errors were Gaussian, and the second among the held-out runs.
inline constexpr int kRunSteps = 200;
inline constexpr double kGaussianAlarms = 3e-4;
inline constexpr double kHeldOutAlarms = 0.015;
// The first share rises as far as this, to find a push within this many steps.
inline constexpr double kMostGaussianAlarms = 0.02;
inline constexpr double kPromptSteps = 30;
// False alarms in a whole flight, if the sums' peaks are log-normal.
inline constexpr double kFlightAlarms = 0.05;
}  // namespace drift

// The steps of a fit. The frequencies' and the coefficients' are shares of the
// risks'.
namespace fit {
inline constexpr double kRate = 0.05;
inline constexpr double kSharedRate = 0.5;
inline constexpr double kWarmUp = 0.03;
inline constexpr int kLeastSteps = 100;
// A step takes 2 sqrt(visits / kVisitsForBatch) blocks.
inline constexpr double kVisitsForBatch = 20'000;
inline constexpr int kMostBlocksInStep = 16;
// Of a Gaussian prior on each frequency, coefficient and gain, against one
// label.
inline constexpr double kPrecision = 0.001;
}  // namespace fit

// What each running mean keeps at a step, and how often the axes are found.
namespace optimizer {
inline constexpr float kGradientMemory = 0.95F;
inline constexpr float kSquareMemory = 0.99F;
inline constexpr float kMomentsMemory = 0.97F;
// In steps.
inline constexpr int kMomentsPeriod = 4;
inline constexpr int kAxesPeriod = 128;
// A longer side of a matrix keeps its own axes.
inline constexpr int kLongestSide = 257;
}  // namespace optimizer

namespace perceptron {
inline constexpr float kRate = 0.01F;
inline constexpr int kBlocksInStep = 2;
inline constexpr float kWarmUpSteps = 30;
inline constexpr float kHuberKnee = 3;
// The held-out loss is read once an epoch or so, within these many steps.
inline constexpr int kShortestPeriod = 40;
inline constexpr int kLongestPeriod = 200;
// A reading that gains less than this share is a miss, and slows the steps.
inline constexpr double kLeastGain = 0.003;
inline constexpr float kSlowing = 0.6F;
inline constexpr int kMisses = 4;
}  // namespace perceptron

}  // namespace reachmon::trainer::settings
