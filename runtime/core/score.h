/* --- From z to a score: the learned function before its link, whose saturation
 * would make ties. After z, the same array has room for a sum for each risk.
 *
 * A host runs a query on kLanes states at once, and number j of state l is then
 * at [j * kLanes + l]. On board kLanes is 1, so skip the loops over l. --- */

typedef struct {
  float value[kLanes];
  float margin[kLanes]; /* Of the lower bound. */
  Flag supported[kLanes];
} Scores;

/* The part of a score that is the same for any number of steps left. */
typedef struct {
  Flag supported[kLanes];  /* The data covered z. */
  Flag meaningful[kLanes]; /* A float can hold every phase. */
  float scale[kLanes];
} Basis;

static CORE_INLINE void ClearScores(Scores* scores) {
  for (size_t l = 0u; l < kLanes; l++) {
    scores->value[l] = kNoValue;
    scores->margin[l] = kNoValue;
    scores->supported[l] = false;
  }
}

/* The inputs come last in z. */
static CORE_INLINE void EncodeInput(const Model* model, size_t input,
                                    const float* values, float* z) {
  const size_t j = (model->coordinates - model->inputs) + input;
  const float origin =
      ReadFloat(TableAt(model, model->origin), model->states + input);
  for (size_t l = 0u; l < kLanes; l++) {
    z[(j * kLanes) + l] = values[l] - origin;
  }
}

static CORE_INLINE float CandidateInput(const Model* model, size_t candidate,
                                        size_t input) {
  return ReadFloat(TableAt(model, model->policy),
                   (candidate * model->inputs) + input);
}

static CORE_INLINE void EncodeCandidate(const Model* model, size_t candidate,
                                        float* z) {
  for (size_t i = 0u; i < model->inputs; i++) {
    float values[kLanes];
    for (size_t l = 0u; l < kLanes; l++) {
      values[l] = CandidateInput(model, candidate, i);
    }
    EncodeInput(model, i, values, z);
  }
}

/* For each coordinate, the table has the least and the most of the data, and
 * the largest frequency. */
static CORE_INLINE void TestRanges(const Model* model, const float* z,
                                   Basis* basis) {
  float reach[kLanes];
  Flag inside[kLanes];
  for (size_t l = 0u; l < kLanes; l++) {
    reach[l] = model->max_phase;
    inside[l] = true;
  }
  CORE_UNROLL
  for (size_t j = 0u; j < model->coordinates; j++) {
    const uint32_t* range = &TableAt(model, model->ranges)[3u * j];
    const float low = ReadFloat(range, 0u);
    const float high = ReadFloat(range, 1u);
    const float frequency = ReadFloat(range, 2u);
    for (size_t l = 0u; l < kLanes; l++) {
      const float value = z[(j * kLanes) + l];
      inside[l] = Both(Both(inside[l], value >= low), value <= high);
      reach[l] = MultiplyAdd(Absolute(value), frequency, reach[l]);
    }
  }
  for (size_t l = 0u; l < kLanes; l++) {
    basis->supported[l] = inside[l];
    basis->meaningful[l] = Magnitude(reach[l]) < Magnitude(kMaxTurns);
  }
}

/* Requires z to lie in one of some ellipsoids, or else in none of them. */
static CORE_INLINE void TestEllipsoids(const Model* model, size_t first,
                                       size_t count, bool inside,
                                       const float* z, Basis* basis) {
  if (count > 0u) {
    uint32_t nearest[kLanes];
    KERNEL(NearestEllipsoid)(model, first, count, z, nearest);
    for (size_t l = 0u; l < kLanes; l++) {
      const bool in_one = nearest[l] <= BitsOf(1.0f);
      basis->supported[l] = Both(basis->supported[l], in_one == inside);
    }
  }
}

static CORE_INLINE void FindBasis(const Model* model, float* z, Basis* basis) {
  TestRanges(model, z, basis);
  TestEllipsoids(model, 0u, model->components, true, z, basis);
  TestEllipsoids(model, model->components, model->holes, false, z, basis);
  for (size_t l = 0u; l < kLanes; l++) {
    basis->scale[l] = 1.0f;
  }
  if (model->link == kProduct) {
    KERNEL(SumRisks)(model, z, &z[model->coordinates * kLanes]);
  }
  if (model->link == kRatio) {
    float sums[kLanes];
    KERNEL(SumFeatures)(model, z, model->horizon, sums);
    for (size_t l = 0u; l < kLanes; l++) {
      const Flag sound =
          Both(IsFinite(sums[l]), sums[l] > model->min_denominator);
      basis->meaningful[l] = Both(basis->meaningful[l], sound);
      basis->scale[l] = 1.0f / (sound ? sums[l] : 1.0f);
    }
  }
}

/* Takes the values and margins that a kernel has left in `scores`. */
static CORE_INLINE void SettleScores(const Basis* basis, Scores* scores) {
  for (size_t l = 0u; l < kLanes; l++) {
    const float value = scores->value[l] * basis->scale[l];
    const Flag usable = Both(basis->meaningful[l], IsFinite(value));
    scores->value[l] = usable ? value : kNoValue;
    scores->supported[l] = Both(usable, basis->supported[l]);
  }
}

/* For 1 to `horizon` steps left. */
static void Score(const Model* model, float* z, size_t left, Scores* scores) {
  Basis basis;
  FindBasis(model, z, &basis);
  ClearScores(scores);
  if (model->link == kProduct) {
    KERNEL(JoinRisks)(model, z, left, scores->value, scores->margin);
  } else {
    KERNEL(SumFeatures)(model, z, left - 1u, scores->value);
  }
  SettleScores(&basis, scores);
}

/* One in support beats any other, and then the higher wins. */
static CORE_INLINE Flag Beats(const Scores* scores, const Scores* others,
                              size_t l) {
  const Flag higher = scores->value[l] > others->value[l];
  const Flag supported = scores->supported[l];
  return (supported == others->supported[l]) ? higher : supported;
}

static CORE_INLINE void KeepIf(Flag keep, const Scores* scores, size_t l,
                               Scores* kept) {
  kept->value[l] = keep ? scores->value[l] : kept->value[l];
  kept->margin[l] = keep ? scores->margin[l] : kept->margin[l];
  kept->supported[l] = keep ? scores->supported[l] : kept->supported[l];
}

static CORE_INLINE void ScoreBestCandidate(const Model* model, float* z,
                                           size_t left, Scores* best) {
  ClearScores(best);
  for (size_t c = 0u; c < model->candidate_count; c++) {
    Scores scores;
    EncodeCandidate(model, c, z);
    Score(model, z, left, &scores);
    for (size_t l = 0u; l < kLanes; l++) {
      KeepIf(Beats(&scores, best, l), &scores, l, best);
    }
  }
}
