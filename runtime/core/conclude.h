/* --- From a score to an estimate. --- */

/* 1 / (1 + (odds + least risk) max(1, exp(-margin))), or 0 unless the margin is
 * an ordinary number. */
static CORE_INLINE float LowerBound(float rank, float margin,
                                    float least_risk) {
  const bool ordinary =
      Magnitude(margin) < Magnitude(0.5f * CORE_CERTAIN_LOGIT);
  const float factor = OddsOf(0.5f * (margin - Absolute(margin)));
  const float lower = 1.0f / MultiplyAdd(least_risk - rank, factor, 1.0f);
  return ordinary ? lower : 0.0f;
}

static CORE_INLINE void ApplyLink(const Model* model, const Scores* scores,
                                  float* probability, float* lower) {
  const float* value = scores->value;
  if (model->link >= kProduct) {
    for (size_t l = 0u; l < kLanes; l++) {
      probability[l] = 1.0f / (1.0f - value[l]);
      lower[l] = LowerBound(value[l], scores->margin[l], model->least_risk);
    }
  } else {
    const bool logistic = model->link == kLogistic;
    for (size_t l = 0u; l < kLanes; l++) {
      const float odds =
          OddsOf(Clamp(value[l], -CORE_CERTAIN_LOGIT, CORE_CERTAIN_LOGIT));
      probability[l] =
          logistic ? (1.0f / (1.0f + odds)) : Clamp(value[l], 0.0f, 1.0f);
      lower[l] = 0.0f;
    }
  }
}

/* Whether `value`, from an estimate with this status, can be relied on to meet
 * a threshold. */
static CORE_INLINE bool Meets(Status status, float value, float threshold) {
  const Flag trusted = Either(status == kOk, status == kReached);
  return Both(trusted, Both(!IsNan(threshold), value >= threshold));
}

static CORE_INLINE void Refuse(Status status, Estimate* estimate) {
  estimate->probability = 0.0f;
  estimate->lower = 0.0f;
  estimate->status = status;
  estimate->accepted = false;
}

/* Joins what Classify() found with the scores. Every answer comes from here.
 * `certified` is whether the query asks about the model's own policy, at the
 * certificate's steps. */
static CORE_STAGE void Conclude(const Model* model, const Status* by_sets,
                                const Scores* scores, bool certified,
                                Estimate* estimates) {
  float linked[kLanes];
  float lower[kLanes];
  Status status[kLanes];
  bool accepted[kLanes];
  ApplyLink(model, scores, linked, lower);
  const float threshold = model->threshold;
  for (size_t l = 0u; l < kLanes; l++) {
    const Flag learned = by_sets[l] == kOk;
    const Flag supported = scores->supported[l];
    const float decided = (by_sets[l] == kReached) ? 1.0f : 0.0f;
    linked[l] =
        Both(learned, scores->value[l] > kNoValue) ? linked[l] : decided;
    lower[l] = Both(learned, supported) ? lower[l] : decided;
    status[l] = Both(learned, !supported) ? kOutOfSupport : by_sets[l];
    accepted[l] = Both(certified, Meets(status[l], linked[l], threshold));
  }
  for (size_t l = 0u; l < kLanes; l++) {
    estimates[l].probability = linked[l];
    estimates[l].lower = lower[l];
    estimates[l].status = status[l];
    estimates[l].accepted = accepted[l];
  }
}
