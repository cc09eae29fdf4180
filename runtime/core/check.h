/* --- One query within a fence, and one step of a guard. --- */

/* kOk, or why the state cannot be placed. Past 65 km a float is too coarse. */
static CORE_INLINE Status REAL(Vet)(const Model* model, const Chart* chart,
                                    const Real* x) {
  bool finite = true;
  CORE_UNROLL
  for (size_t j = 0u; j < model->states; j++) {
    finite = finite && REAL(IsFinite)(x[j]);
  }
  Real position[2];
  REAL(ReadPair)(&FrameOf(model)[kFramePosition], x, position);
  if (!finite || !REAL(IsPosition)(chart, position)) {
    return kInvalidState;
  }
  const bool fine = (Magnitude((float)position[0]) < Magnitude(65536.0f)) &&
                    (Magnitude((float)position[1]) < Magnitude(65536.0f));
  return (fine || (sizeof(Real) > sizeof(float))) ? kOk : kBadArgument;
}

/* A null argument is refused. Returns whether it has set the pose and z. */
static CORE_INLINE bool REAL(Check)(const Model* model, const FenceState* fence,
                                    const Real* x, const FenceQuery* query,
                                    Pose* pose, float* z, Estimate* estimate,
                                    Room* room) {
  const bool sound = (x != NULL) && Suits(model, fence, query);
  size_t left;
  Status status =
      REAL(AdmitAny)(model, sound, sound ? query->steps_left : 0, &left);
  if (sound && (status == kOk)) {
    status = REAL(Vet)(model, &fence->chart, x);
    if (status == kOk) {
      REAL(Locate)(model, &fence->chart, x, pose, z);
      AnswerWithin(model, fence, query, pose, z, left, estimate, room);
      return true;
    }
  }
  Refuse(status, estimate);
  ClearRoom(room);
  return false;
}

/* Drift, for a sample that begins a step. The memory's `last` has the position,
 * as floats and what they leave over. After its z come the axis and the height.
 */
static CORE_SMALL void REAL(StepFrameDrift)(
    const Model* model, const Chart* chart, const Real* x, const Pose* pose,
    const float* z, bool comparable, DriftMemory* memory, GuardState* state) {
  float* frame = &memory->z[model->coordinates];
  Real position[2];
  REAL(ReadPair)(&FrameOf(model)[kFramePosition], x, position);
  if (comparable) {
    Real pair[2];
    float motion[5];
    pair[0] = (Real)memory->last[0] + (Real)memory->last[2];
    pair[1] = (Real)memory->last[1] + (Real)memory->last[3];
    REAL(OffsetTo)(chart, pose, position, pair, motion);
    REAL(ReadPair)(&TermsOf(model)[1], x, pair);
    motion[2] = (float)pair[0];
    motion[3] = (float)pair[1];
    motion[4] = pose->height - frame[2];
    TurnTo(frame, motion);
    TurnTo(frame, &motion[2]);
    const size_t tests = DriftTestCount(HasHeight(model));
    const uint32_t* weights = &TableAt(model, model->drift)[6u * tests];
    bool drifts = false;
    for (size_t j = 0u; j < tests; j++) {
      const float miss =
          motion[j] - TakeBiased(&weights, memory->z, model->coordinates);
      const float log_spread =
          TakeBiased(&weights, memory->z, model->coordinates);
      drifts =
          TakeMiss(model, j, miss, 0.0f, log_spread, state, memory) || drifts;
    }
    state->drifts = state->has_error ? drifts : state->drifts;
  }
  for (size_t i = 0u; i < 2u; i++) {
    memory->last[i] = Pin((float)position[i]);
    memory->last[2u + i] = REAL(Centered)(position[i], memory->last[i]);
    frame[i] = pose->axis[i];
  }
  frame[2] = pose->height;
  for (size_t j = 0u; j < model->coordinates; j++) {
    memory->z[j] = Pin(z[j]);
  }
}

/* The guard's threshold takes the place of the query's. */
static CORE_SMALL void REAL(GuardWithin)(const Model* model,
                                         const FenceState* fence,
                                         GuardView* guard, const Real* x,
                                         uint32_t now, const FenceQuery* asked,
                                         float* z, GuardResult* result,
                                         Room* room) {
  const GuardOptions* options = guard->options;
  FenceQuery query;
  query.steps_left =
      GuardSteps(model, options, (asked != NULL) ? asked->steps_left : -1);
  query.threshold =
      IsCertified(options) ? model->threshold : options->threshold;
  query.age = (asked != NULL) ? asked->age : 0.0f;
  Pose pose;
  const bool located =
      REAL(Check)(model, fence, x, &query, &pose, z, &result->estimate, room);
  Turn turn;
  OpenTurn(model, guard, true, now, result, &turn);
  if (turn.due) {
    GuardState* state = guard->state;
    DriftMemory memory;
    OpenMemory(model, guard, &turn, &memory);
    result->compared =
        located && turn.whole && !turn.paused && state->has_state;
    if (located) {
      REAL(StepFrameDrift)
      (model, &fence->chart, x, &pose, z, result->compared, &memory, state);
    }
    if (turn.paused && state->drifts) {
      FadeDrift(model, DriftTestCount(HasHeight(model)), &memory, state);
    }
    state->has_state = located;
    state->has_error = result->compared;
  }
  CloseTurn(model, guard, &turn, result);
  if (result->estimate.status == kBadArgument) {
    ClearRoom(room);
  }
}
