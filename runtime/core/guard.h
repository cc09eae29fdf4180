/* --- The guard. A step is an Evaluate() at GuardSteps(), and then Judge(). ---
 */

typedef struct {
  const GuardOptions* options;
  GuardState* state;
  float* floats; /* For drift. */
} GuardView;

static bool IsCertified(const GuardOptions* options) {
  return BitsOf(options->threshold) == BitsOf(-1.0f);
}

static bool IsSound(const GuardOptions* options) {
  const float threshold = options->threshold;
  return (options->period != 0u) && IsFinite(options->release_odds) &&
         (options->release_odds >= 1.0f) && IsFinite(threshold) &&
         (IsCertified(options) || ((threshold >= 0.0f) && (threshold <= 1.0f)));
}

/* A certified threshold holds at the certificate's steps. */
static int GuardSteps(const Model* model, const GuardOptions* options,
                      int steps_left) {
  const bool certified = IsCertified(options) && (model->certified_steps > 0u);
  return (certified && (steps_left == kFullHorizon))
             ? (int)model->certified_steps
             : steps_left;
}

/* Sets `late` and `stepped`: of samples that come faster, the one nearest to a
 * period begins the next step. Returns whether the step lasted a period, to
 * within a fifth as in training. */
static bool Tick(uint32_t now, uint32_t period, GuardState* state,
                 GuardResult* result) {
  const bool first = !state->started;
  const uint32_t interval = TimeSince(state->sample_time, now);
  const uint32_t elapsed = TimeSince(state->step_time, now);
  const bool early = elapsed < period;
  const uint32_t miss =
      early ? TimeSince(elapsed, period) : TimeSince(period, elapsed);
  const bool overdue =
      (interval > period) && (TimeSince(period, interval) > (period / 2u));
  result->late = !first && ((interval == 0u) || overdue);
  result->stepped = first || !early || (miss <= (interval / 2u));

  /* The default period counts steps. Times that keep leaping by ten are a
   * clock's, whose period was never given. */
  const bool leaps = !first && (period == 1u) && (interval >= 10u);
  if (leaps && state->leapt) {
    Refuse(kBadArgument, &result->estimate);
  }
  state->leapt = leaps;
  state->started = true;
  state->sample_time = now;
  if (result->stepped) {
    state->step_time = now;
  }
  return !first && (miss <= (period / 5u));
}

static bool IsSafeEnough(const Model* model, const GuardOptions* options,
                         bool returning, const Estimate* estimate) {
  const float value =
      options->use_lower ? estimate->lower : estimate->probability;
  const float t = IsCertified(options) ? model->threshold : options->threshold;
  /* To return, 1 - t becomes (1 - t) / (1 + t (odds - 1)). */
  const float shrink = 1.0f + (t * (options->release_odds - 1.0f));
  const float stricter =
      (returning && (t < 1.0f)) ? (1.0f - ((1.0f - t) / shrink)) : 0.0f;
  return Meets(estimate->status, value, t) && (value >= stricter) &&
         (!IsCertified(options) || estimate->accepted);
}

static void Switch(const GuardOptions* options, bool safe, bool stepped,
                   GuardState* state) {
  if (!state->fallback) {
    state->steps_in_fallback = 0u;
    state->fallback = !safe;
    return;
  }
  if (stepped && (state->steps_in_fallback < options->hold_steps)) {
    state->steps_in_fallback++;
  }
  state->fallback = !safe || options->latch ||
                    (state->steps_in_fallback < options->hold_steps);
}

/* What a sample means for drift. */
typedef struct {
  bool admitted; /* The arguments are sound. */
  bool due;      /* The sample begins a step, and the model tells drift. */
  bool whole;    /* The last step lasted a period. */
  bool paused;
  bool first;
} Turn;

/* Begins to complete a result that holds the estimate. */
static CORE_INLINE void OpenTurn(const Model* model, GuardView* guard,
                                 bool sound, uint32_t now, GuardResult* result,
                                 Turn* turn) {
  const GuardOptions* options = guard->options;
  GuardState* state = guard->state;
  const Status status = result->estimate.status;
  result->drift = false;
  result->late = false;
  result->stepped = false;
  result->compared = false;
  turn->admitted = sound && IsSound(options) && (status != kNotLoaded) &&
                   (status != kBadArgument);
  turn->due = false;
  turn->whole = false;
  turn->paused = state->fallback && !options->drift_in_fallback;
  turn->first = !state->started;
  if (!turn->admitted) {
    Refuse((status == kNotLoaded) ? status : kBadArgument, &result->estimate);
    state->has_state = false;
    return;
  }
  turn->whole = Tick(now, options->period, state, result);
  turn->due = (model->drift != 0u) && result->stepped;
}

static CORE_INLINE void OpenMemory(const Model* model, GuardView* guard,
                                   const Turn* turn, DriftMemory* memory) {
  ViewMemory(model, guard->floats, memory);
  if (turn->first) {
    ClearDrift(model, memory);
  }
}

static CORE_INLINE void CloseTurn(const Model* model, GuardView* guard,
                                  const Turn* turn, GuardResult* result) {
  GuardState* state = guard->state;
  result->drift = turn->admitted && state->drifts;
  const bool safe =
      turn->admitted && !result->late &&
      (!result->drift || state->drift_is_advisory) &&
      IsSafeEnough(model, guard->options, state->fallback, &result->estimate);
  Switch(guard->options, safe, result->stepped, state);
  result->fallback = state->fallback;
}

/* Completes a result that holds the estimate for x. */
static CORE_SMALL void Judge(const Model* model, GuardView* guard,
                             const Real* x, const float* input, uint32_t now,
                             GuardResult* result) {
  const bool sound =
      (x != NULL) && ((input != NULL) || (model->drift_inputs == 0u));
  Turn turn;
  OpenTurn(model, guard, sound, now, result, &turn);
  if (sound && turn.due) {
    DriftMemory memory;
    OpenMemory(model, guard, &turn, &memory);
    result->compared = StepDrift(model, x, input, turn.whole, turn.paused,
                                 &memory, guard->state);
  }
  CloseTurn(model, guard, &turn, result);
}
