/* --- Drift: whether the vehicle still moves as it did in the data. The table
 * has a DriftTest for each state, any limits of gain, and then the rows of the
 * small network that schema/model.proto describes. --- */

/* A view of a guard's floats. */
typedef struct {
  float* last; /* The last step's state, less its origin. */
  float* z;    /* Its coordinates, with room for every state to be an angle. */
  float* errors; /* Of its prediction. */
  float* sums;   /* Three for each state, and then each one's sum of gain. */
} DriftMemory;

static void ViewMemory(const Model* model, float* floats, DriftMemory* memory) {
  memory->last = floats;
  memory->z = &floats[model->states];
  memory->errors = &floats[3u * model->states];
  memory->sums = &floats[4u * model->states];
}

static void ReadTest(const Model* model, size_t state, DriftTest* test) {
  const uint32_t* row = &TableAt(model, model->drift)[6u * state];
  test->least_log_spread = ReadFloat(row, 0u);
  test->most_log_spread = ReadFloat(row, 1u);
  test->lingering = ReadFloat(row, 2u);
  test->allowance = ReadFloat(row, 3u);
  test->push_limit = ReadFloat(row, 4u);
  test->noise_limit = ReadFloat(row, 5u);
}

static CORE_INLINE bool TakeGain(const Model* model, size_t j, float shift,
                                 float error, DriftMemory* memory) {
  const uint32_t* limits = &TableAt(model, model->drift)[6u * model->states];
  return AddToGain(ReadFloat(limits, j), shift, error,
                   &memory->sums[(3u * model->states) + j]);
}

/* The next `count` weights, times `values`. */
static CORE_SMALL float TakeDot(const uint32_t** weights, const float* values,
                                size_t count) {
  const uint32_t* row = *weights;
  float sum = 0.0f;
  for (size_t i = 0u; i < count; i++) {
    sum = MultiplyAdd(ReadFloat(row, i), values[i], sum);
  }
  *weights = &row[count];
  return sum;
}

/* The same, after a bias. */
static CORE_INLINE float TakeBiased(const uint32_t** weights,
                                    const float* values, size_t count) {
  const float bias = ReadFloat(*weights, 0u);
  *weights = &(*weights)[1];
  return bias + TakeDot(weights, values, count);
}

/* The next row's part for (1, z, input). */
static float TakeRow(const Model* model, const uint32_t** weights,
                     const float* z, const float* input) {
  const float sum = TakeBiased(weights, z, model->states + model->angle_count);
  return sum + TakeDot(weights, input, model->drift_inputs);
}

/* 0 below -1, x above 1, and (x + 1)^2 / 4 between. */
static float Ramp(float x) {
  const float slope = Clamp(0.5f * (x + 1.0f), 0.0f, 1.0f);
  return slope * ((x + 1.0f) - slope);
}

/* A miss in units of the noise. What cannot be computed is a large error. */
static float ErrorOf(float miss, float log_spread, const DriftTest* test) {
  const float largest = 1000.0f;
  const float ratio = miss * OddsOf(Clamp(log_spread, test->least_log_spread,
                                          test->most_log_spread));
  const bool sound = IsFinite(ratio) && !IsNan(log_spread);
  return sound ? Clamp(ratio, -largest, largest) : largest;
}

/* Adds a miss to test j, and returns whether that is over a limit. Noise may
 * linger, so an error counts only beside the one before it. */
static CORE_INLINE bool TakeMiss(const Model* model, size_t j, float miss,
                                 float change, float log_spread,
                                 const GuardState* state, DriftMemory* memory) {
  DriftTest test;
  ReadTest(model, j, &test);
  const float error = ErrorOf(miss, log_spread, &test);
  bool over = false;
  if (state->has_error) {
    const float fresh = error - (test.lingering * memory->errors[j]);
    over = AddToSums(&test, fresh, &memory->sums[3u * j]);
    if (model->drift_gains) {
      const float shift =
          ShiftOfHalving(&test, ErrorOf(change, log_spread, &test));
      over = TakeGain(model, j, shift, fresh, memory) || over;
    }
  }
  memory->errors[j] = error;
  return over;
}

/* Takes the state that is one step after the remembered one. */
static CORE_SMALL void CompareStep(const Model* model, const Real* x,
                                   const float* input, DriftMemory* memory,
                                   GuardState* state) {
  const size_t limits = model->drift_gains ? model->states : 0u;
  const uint32_t* weights =
      &TableAt(model, model->drift)[(6u * model->states) + limits];
  const size_t width = model->drift_width;
  float first[kMaxDriftWidth];
  float hidden[kMaxDriftWidth];
  hidden[0] = 0.0f; /* Or at a width of 0, a compiler calls it uninitialised. */
  for (size_t i = 0u; i < width; i++) {
    first[i] = Ramp(TakeRow(model, &weights, memory->z, input));
  }
  for (size_t i = 0u; i < width; i++) {
    hidden[i] = Ramp(TakeBiased(&weights, first, width));
  }
  size_t angle = 0u;
  bool drifts = false;
  for (size_t j = 0u; j < model->states; j++) {
    const float origin = ReadFloat(TableAt(model, model->origin), j);
    const float straight = TakeRow(model, &weights, memory->z, input);
    const float curved = TakeDot(&weights, hidden, width);
    float miss =
        ((REAL(Centered)(x[j], origin) - memory->last[j]) - straight) - curved;
    if ((angle < model->angle_count) &&
        (ReadSize(TableAt(model, model->angles), angle) == j)) {
      miss = 6.28318531f * (float)REAL(Wrap)(REAL(TurnsOf)((Real)miss));
      angle++;
    }
    float log_spread = TakeRow(model, &weights, memory->z, input);
    log_spread += TakeDot(&weights, hidden, width);
    drifts = TakeMiss(model, j, miss, straight + curved, log_spread, state,
                      memory) ||
             drifts;
  }
  if (state->has_error) {
    state->drifts = drifts;
  }
}

/* As a step without any error would. */
static void FadeDrift(const Model* model, size_t tests, DriftMemory* memory,
                      GuardState* state) {
  state->drifts = false;
  for (size_t j = 0u; j < tests; j++) {
    DriftTest test;
    ReadTest(model, j, &test);
    state->drifts =
        AddToSums(&test, 0.0f, &memory->sums[3u * j]) || state->drifts;
    if (model->drift_gains) {
      state->drifts = TakeGain(model, j, 1.0f, 0.0f, memory) || state->drifts;
    }
  }
}

static void ClearDrift(const Model* model, DriftMemory* memory) {
  for (size_t k = 0u; k < (4u * model->states); k++) {
    /* Pinned, or a compiler might call memset. */
    memory->sums[k] = Pin(0.0f);
  }
}

/* Takes a sample that begins a step. `whole` is whether the last step lasted a
 * period. Returns whether that step was compared with the model. */
static bool StepDrift(const Model* model, const Real* x, const float* input,
                      bool whole, bool paused, DriftMemory* memory,
                      GuardState* state) {
  bool valid = true;
  for (size_t j = 0u; j < model->states; j++) {
    valid = valid && REAL(IsFinite)(x[j]);
  }
  bool comparable = whole && !paused && state->has_state && valid;
  for (size_t i = 0u; i < model->drift_inputs; i++) {
    comparable = comparable && IsFinite(input[i]);
  }
  if (comparable) {
    CompareStep(model, x, input, memory, state);
  }
  /* An alarm fades in a pause, or a false one would be a latch. */
  if (paused && state->drifts) {
    FadeDrift(model, model->states, memory, state);
  }
  REAL(EncodeState)(model, x, memory->z);
  for (size_t j = 0u; j < model->states; j++) {
    const float origin = ReadFloat(TableAt(model, model->origin), j);
    memory->last[j] = REAL(Centered)(x[j], origin);
  }
  state->has_state = valid;
  state->has_error = comparable;
  return comparable;
}
