/* --- The self-test. --- */

static bool IsNear(float value, float expected) {
  return Magnitude(value - expected) <= Magnitude(1e-4f);
}

#ifndef NAME_FRAME
/* In the precision that the model needs. */
static name_estimate EvaluateCase(const float* state, int left) {
  if (kModel.needs_doubles) {
    double wide[NAME_STATES];
    for (int i = 0; i < NAME_STATES; i++) {
      wide[i] = PinDouble((double)state[i]);
    }
    return name_evaluate_double(wide, left);
  }
  return name_evaluate(state, left);
}
#endif

/* Whether the answer is the host's, and the same state is then refused with a
 * NaN or an infinity in it. */
static bool PassesCase(const float* case_row, int spoiled) {
  const float* row = case_row;
  const float steps = Take(&row);
  const int left = (int)steps;
  const float status = Take(&row);
  const float probability = Take(&row);
  const float lower = Take(&row);
  float state[NAME_STATES];
  for (int i = 0; i < NAME_STATES; i++) {
    state[i] = Pin(Take(&row));
  }
  const name_estimate estimate = EvaluateCase(state, left);
  state[spoiled % NAME_STATES] =
      FloatOf(((spoiled % 2) == 0) ? kNanBits : kInfiniteBits);
  const name_estimate refused = EvaluateCase(state, left);
  return IsNear((float)estimate.status, status) &&
         IsNear(estimate.probability, probability) &&
         IsNear(estimate.lower, lower) && (refused.status == kInvalidState);
}

CORE_SMALL bool name_self_test(void) {
  bool passes = true;
  for (int i = 0; i < kCases; i++) {
    if (!PassesCase(&kCaseRows[i * (4 + NAME_STATES)], i)) {
      passes = false;
    }
  }
  return passes;
}
