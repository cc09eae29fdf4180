/* --- One query, from its arguments to its estimate. --- */

/* kOk if a query can be answered, and then it sets the steps `left`. `sound` is
 * whether the caller's arguments are there, and suit the model. */
static CORE_INLINE Status REAL(AdmitAny)(const Model* model, bool sound,
                                         int steps_left, size_t* left) {
  const bool precise = (sizeof(Real) > sizeof(float)) || !model->needs_doubles;
  const size_t asked =
      (steps_left == kFullHorizon) ? model->horizon : (size_t)steps_left;
  *left = 0u;
  if (model->states == 0u) {
    return kNotLoaded;
  }
  if (!sound || !precise || (asked > model->horizon)) {
    return kBadArgument;
  }
  *left = asked;
  return kOk;
}

/* The same for a query without a fence, which a path cannot answer. */
static CORE_INLINE Status REAL(Admit)(const Model* model, bool sound,
                                      int steps_left, size_t* left) {
  return REAL(AdmitAny)(model, sound && (model->link != kPath), steps_left,
                        left);
}

/* What the state and the sets decide by themselves, or else kOk. */
static CORE_INLINE void REAL(Classify)(const Model* model, const Real* x,
                                       size_t left, Status* by_sets) {
  Flag finite[kLanes];
  Flag reached[kLanes];
  Flag safe[kLanes];
  for (size_t l = 0u; l < kLanes; l++) {
    finite[l] = true;
    reached[l] = false;
    safe[l] = false;
  }
  CORE_UNROLL
  for (size_t j = 0u; j < model->states; j++) {
    for (size_t l = 0u; l < kLanes; l++) {
      finite[l] = Both(finite[l], REAL(IsFinite)(x[(j * kLanes) + l]));
    }
  }
  if ((left == 0u) || (model->kind == kFirstHitting)) {
    REAL(TestTube)(model, model->kind != kStaySafe, left, x, reached);
  }
  if (left > 0u) {
    REAL(TestTube)(model, false, left, x, safe);
  }
  for (size_t l = 0u; l < kLanes; l++) {
    const Status open = safe[l] ? kOk : kUnsafe;
    const Status valid = reached[l] ? kReached : open;
    by_sets[l] = finite[l] ? valid : kInvalidState;
  }
}

/* For an admitted query. */
static CORE_INLINE void REAL(Answer)(const Model* model, const Real* x,
                                     size_t left, float* z,
                                     Estimate* estimates) {
  Status by_sets[kLanes];
  Scores scores;
  REAL(Classify)(model, x, left, by_sets);
  if ((left == 0u) || ((kLanes == 1u) && (by_sets[0] != kOk))) {
    ClearScores(&scores);
  } else {
    REAL(Encode)(model, x, left, z);
    if (model->candidate_count == 0u) {
      Score(model, z, left, &scores);
    } else {
      ScoreBestCandidate(model, z, left, &scores);
    }
  }
  Conclude(model, by_sets, &scores, left == model->certified_steps, estimates);
}

/* For one lane. A null state is refused. */
static CORE_INLINE void REAL(Evaluate)(const Model* model, const Real* x,
                                       int steps_left, float* z,
                                       Estimate* estimate) {
  size_t left;
  const Status status = REAL(Admit)(model, x != NULL, steps_left, &left);
  /* The status implies the rest, which is here for static analysis. */
  if ((status == kOk) && (x != NULL)) {
    REAL(Answer)(model, x, left, z, estimate);
  } else {
    Refuse(status, estimate);
  }
}
