/* The peer of standalone C: the same model and the same checks, with plain
 * loops over cosf and expf. It is for a product with a lower bound, a head for
 * each step, and no inputs. */
#include <math.h>

/* The exported code keeps its tables and its self-test. */
#include "tested.h"
#define tested_evaluate tuned_evaluate
#include "exported.inc"
#undef tested_evaluate

static float Affine(const float* row, const float* z) {
  float sum = row[0];
  for (int j = 0; j < kCoordinates; j++) sum += row[1 + j] * z[j];
  return sum;
}

tested_estimate tested_evaluate(const float* state, int steps_left) {
  size_t left;
  Status status = Admit(&kModel, state != NULL, steps_left, &left);
  if (status == kOk) Classify(&kModel, state, left, &status);
  const float decided = status == kReached ? 1.0f : 0.0f;
  tested_estimate estimate = {decided, decided, status, false};
  if (status != kOk) return estimate;
  float z[kCoordinates];
  EncodeState(&kModel, state, z);
  Basis basis;
  TestRanges(&kModel, z, &basis);
  TestEllipsoids(&kModel, 0, kModel.components, true, z, &basis);
  const bool supported = basis.supported[0];

  float sums[kRisks] = {0};
  const float* row = kFeatureRows;
  for (size_t i = 0; i < kModel.features;
       i++, row += 1 + kCoordinates + kRisks) {
    const float feature =
        cosf(6.28318531f * Affine(row, z)) * (1 / -70.9932673f);
    for (int k = 0; k < kRisks; k++)
      sums[k] += row[1 + kCoordinates + k] * feature;
  }
  float odds = 0;
  float margin = 0;
  row = &kHeadRows[(left - 1) * kRisks * (kCoordinates + 3)];
  for (int k = 0; k < kRisks; k++, row += kCoordinates + 3) {
    const float s = Affine(row, z) + row[kCoordinates + 1] * sums[k];
    if (k == 0) {
      margin = s;
    } else {
      const float logit = s + row[kCoordinates + 2] * s * s * s;
      const float risk = expf(logit < -40 ? 40 : -logit);
      odds = odds < 1e19f ? odds + risk * (1 + odds) : odds;
    }
  }
  estimate.probability = 1 / (1 + odds);
  const float factor = margin < 0 ? expf(-margin) : 1;
  if (supported) estimate.lower = 1 / (1 + (odds + kModel.least_risk) * factor);
  estimate.status = supported ? TESTED_OK : TESTED_OUT_OF_SUPPORT;
  return estimate;
}
