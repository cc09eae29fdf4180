/* --- The public functions. --- */

/* Member by member, since a compiler may copy a struct by calling memcpy. */
static CORE_INLINE name_estimate CopyOf(const name_estimate* estimate) {
  name_estimate copy;
  copy.probability = estimate->probability;
  copy.lower = estimate->lower;
  copy.status = estimate->status;
  copy.accepted = estimate->accepted;
  return copy;
}

#ifdef NAME_FRAME
name_estimate name_evaluate(const float* state, int steps_left) {
  (void)state;
  return name_evaluate_double(NULL, steps_left);
}

name_estimate name_evaluate_double(const double* state, int steps_left) {
  (void)state;
  (void)steps_left;
  name_estimate estimate;
  Refuse(kBadArgument, &estimate);
  return CopyOf(&estimate);
}
#else
name_estimate name_evaluate(const float* state, int steps_left) {
  float z[kCoordinates + kRisks];
  name_estimate estimate;
  Evaluate(&kModel, state, steps_left, z, &estimate);
  return CopyOf(&estimate);
}

CORE_SMALL name_estimate name_evaluate_double(const double* state,
                                              int steps_left) {
  float z[kCoordinates + kRisks];
  name_estimate estimate;
  EvaluateDouble(&kModel, state, steps_left, z, &estimate);
  return CopyOf(&estimate);
}
#endif

bool name_at_least(name_estimate estimate, float threshold) {
  return Meets(estimate.status, estimate.probability, threshold);
}

#ifdef NAME_CANDIDATES
/* `pilot` is null for the best input, and may be the decision's own input. */
static void FillDecision(const float* state, int steps_left, const float* pilot,
                         float threshold, name_decision* decision) {
  float z[kCoordinates + kRisks];
  Request request;
  request.pilot = pilot;
  request.threshold = threshold;
  request.each = NULL;
  Choice choice;
  Decide(&kModel, state, steps_left, &request, z, &choice);
  decision->estimate.probability = choice.estimate.probability;
  decision->estimate.lower = choice.estimate.lower;
  decision->estimate.status = choice.estimate.status;
  decision->estimate.accepted = choice.estimate.accepted;
  decision->candidate = choice.candidate;
  decision->kept = choice.kept;
  for (size_t i = 0u; i < kModel.inputs; i++) {
    float input = (choice.kept && (pilot != NULL)) ? pilot[i] : 0.0f;
    if (choice.candidate >= 0) {
      input = CandidateInput(&kModel, (size_t)choice.candidate, i);
    }
    decision->input[i] = Pin(input);
  }
}

void name_best(const float* state, int steps_left, name_decision* decision) {
  if (decision != NULL) {
    FillDecision(state, steps_left, NULL, 0.0f, decision);
  }
}

void name_filter(const float* state, int steps_left, const float* pilot,
                 float threshold, name_decision* decision) {
  if (decision != NULL) {
    /* A null pilot is refused as a null state is. */
    FillDecision((pilot != NULL) ? state : NULL, steps_left, pilot, threshold,
                 decision);
  }
}
#endif

CORE_SMALL void name_guard_reset(name_guard* guard) {
  if (guard != NULL) {
    guard->state.sample_time = 0u;
    guard->state.step_time = 0u;
    guard->state.steps_in_fallback = 0u;
    guard->state.started = false;
    guard->state.fallback = false;
    guard->state.has_state = false;
    guard->state.has_error = false;
    guard->state.drifts = false;
    guard->state.leapt = false;
    for (int k = 0; k < NAME_GUARD_FLOATS; k++) {
      guard->floats[k] = Pin(0.0f);
    }
  }
}

CORE_SMALL void name_guard_init(name_guard* guard) {
  if (guard != NULL) {
    guard->options.threshold = NAME_CERTIFIED;
    guard->options.release_odds = 2.0f;
    guard->options.period = 1u;
    guard->options.hold_steps = 5u;
    guard->options.latch = false;
    guard->options.use_lower = false;
    guard->options.drift_in_fallback = false;
    guard->state.drift_is_advisory = false;
    name_guard_reset(guard);
  }
}

CORE_SMALL void name_guard_set_drift_advisory(name_guard* guard,
                                              bool advisory) {
  if (guard != NULL) {
    guard->state.drift_is_advisory = advisory;
  }
}

/* Sets the answer of a null guard, and returns whether there is one to view. */
static CORE_INLINE bool ViewGuard(name_guard* guard, GuardView* view,
                                  name_guard_result* result) {
  Refuse(kBadArgument, &result->estimate);
  result->fallback = true;
  result->drift = false;
  result->late = false;
  result->stepped = false;
  result->compared = false;
  if (guard == NULL) {
    return false;
  }
  view->options = &guard->options;
  view->state = &guard->state;
  view->floats = guard->floats;
  return true;
}

static CORE_INLINE name_guard_result
CopyOfResult(const name_guard_result* found) {
  name_guard_result result;
  result.estimate = CopyOf(&found->estimate);
  result.fallback = found->fallback;
  result.drift = found->drift;
  result.late = found->late;
  result.stepped = found->stepped;
  result.compared = found->compared;
  return result;
}

CORE_SMALL name_guard_result name_guard_step(name_guard* guard,
                                             const float* state, int steps_left,
                                             uint32_t now, const float* input) {
  GuardView view;
  name_guard_result found;
  if (ViewGuard(guard, &view, &found)) {
    const int steps = GuardSteps(&kModel, view.options, steps_left);
    const name_estimate estimate = name_evaluate(state, steps);
    found.estimate = CopyOf(&estimate);
    Judge(&kModel, &view, state, input, now, &found);
  }
  return CopyOfResult(&found);
}

#ifdef NAME_SIGNALS
void name_deriver_reset(name_deriver* deriver) {
  if (deriver != NULL) {
    deriver->history.rows = 0u;
    deriver->history.newest = 0u;
  }
}

void name_deriver_init(name_deriver* deriver, double* memory, size_t doubles,
                       uint32_t period) {
  if (deriver != NULL) {
    deriver->memory = memory;
    deriver->doubles = doubles;
    deriver->period = period;
    deriver->time = 0u;
    name_deriver_reset(deriver);
  }
}

static name_status PublicStatus(Status status) {
  const name_status refusal =
      (status == kInvalidState) ? NAME_INVALID_STATE : NAME_BAD_ARGUMENT;
  return (status == kOk) ? NAME_OK : refusal;
}

name_status name_derive(name_deriver* deriver, const double* signals,
                        uint32_t now, float* state, float* input) {
  return PublicStatus(
      Derive(kFormulas, deriver, signals, now, state, NULL, input));
}

name_status name_derive_double(name_deriver* deriver, const double* signals,
                               uint32_t now, double* state, float* input) {
  return PublicStatus(
      Derive(kFormulas, deriver, signals, now, NULL, state, input));
}
#endif
