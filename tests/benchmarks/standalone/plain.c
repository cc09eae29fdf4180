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
  const int left = StepsLeft(steps_left);
  const tested_status status = Classify(state, left);
  const float decided = status == TESTED_REACHED ? 1.0f : 0.0f;
  tested_estimate estimate = {decided, decided, (uint8_t)status, false};
  if (status != TESTED_OK) return estimate;
  float z[kCoordinates];
  EncodeState(state, z);
  bool supported = false;
  TestSupport(z, &supported);

  float sums[kRows] = {0};
  const float* row = kFeatureRows;
  for (int i = 0; i < kFeatures; i++, row += 1 + kCoordinates + kRows) {
    const float feature =
        cosf(6.28318531f * Affine(row, z)) * (1 / -70.9932673f);
    for (int k = 0; k < kRows; k++)
      sums[k] += row[1 + kCoordinates + k] * feature;
  }
  float odds = 0;
  float margin = 0;
  row = &kHeadRows[(left - 1) * kRows * (kCoordinates + 3)];
  for (int k = 0; k < kRows; k++, row += kCoordinates + 3) {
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
  if (supported) estimate.lower = 1 / (1 + (odds + kLeastRisk) * factor);
  estimate.status = supported ? TESTED_OK : TESTED_OUT_OF_SUPPORT;
  return estimate;
}
