#include "trainer/methods/kernel/rff.h"

#include "absl/strings/str_format.h"
#include "trainer/core/base/random.h"
#include "trainer/core/base/status_macros.h"
#include "trainer/core/problem/compile.h"
#include "trainer/core/support/membership.h"
#include "trainer/core/support/support.h"
#include "trainer/methods/kernel/fourier_fit.h"
#include "trainer/methods/kernel/problem_encoder.h"

namespace reachmon::trainer {
namespace {

// The recursion reads its own estimate at the next states, under the policy's
// inputs. Where the data has nothing like them, that estimate is a guess.
void WarnOfExtrapolation(const EmbeddedSample& sample,
                         const ProblemEncoder& encoder,
                         const schema::Support& support, Reporter& reporter) {
  constexpr int kProbes = 2000;
  constexpr double kTolerated = 0.1;
  const RowVector& scales = encoder.scales();
  const Membership membership(support);
  RowVector z(scales.size());
  double open = 0;
  double outside = 0;
  Rng rng(0);
  for (int probe = 0; probe < kProbes; ++probe) {
    const Index row = rng.Below(sample.next.size);
    const int steps_left = 1 + static_cast<int>(rng.Below(sample.horizon));
    if (sample.next.indicator(row, steps_left) != Indicator::kOpen) continue;
    sample.next.point(row, steps_left, probe % sample.next.choices, z.data());
    z = (scales.array() > 0).select(z.cwiseQuotient(scales), 0);
    ++open;
    if (!membership.Contains(z.data())) ++outside;
  }
  if (outside <= kTolerated * open) return;
  reporter.Warn(absl::StrFormat(
      "%.0f%% of the next states%s lie outside the data's support, where this "
      "method extrapolates; record data that covers them",
      100 * outside / open,
      encoder.policy().uses_inputs() ? ", with the policy's inputs," : ""));
}

}  // namespace

absl::Status TrainRff(const Dataset& data, const RffOptions& options,
                      Reporter& reporter, schema::Model& model) {
  const schema::Problem& problem = model.problem();
  RETURN_IF_ERROR(CheckHasHorizon(problem));
  const Goal goal(model);
  const ProblemEncoder encoder(problem, goal, data, !options.sigma);
  encoder.coordinates().WriteTo(model);
  RETURN_IF_ERROR(encoder.policy().WriteTo(encoder.coordinates(), model));

  const EmbeddedSample sample = encoder.Sample(data);
  const PointMap map = {RowVector::Zero(encoder.scales().size()),
                        encoder.scales().asDiagonal()};
  RETURN_IF_ERROR(FitFourier(sample, map, options, reporter, model));
  *model.mutable_support() = FitSupport(encoder.Encode(data), sample.groups);
  WarnOfExtrapolation(sample, encoder, model.support(), reporter);
  return absl::OkStatus();
}

}  // namespace reachmon::trainer
