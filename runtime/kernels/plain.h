/* --- The matrix products of generated C, whose sizes are constants. --- */

/* A copy of z that can stay in registers. */
static CORE_INLINE void LoadPoint(const float* z, float* point) {
  CORE_UNROLL
  for (int j = 0; j < kCoordinates; j++) {
    point[j] = Pin(z[j]);
  }
}

/* The bits of the least |U (z - center)|^2 among some ellipsoids. The bits of a
 * sum of squares are in its order, with NaN last. */
static CORE_INLINE void NearestEllipsoid(const Model* model, size_t first,
                                         size_t count, const float* z,
                                         uint32_t* nearest) {
  const size_t size = (model->coordinates * (model->coordinates + 3u)) / 2u;
  uint32_t least = 0xffffffffu;
  for (size_t e = first; e < (first + count); e++) {
    const float* row = &kEllipsoidRows[e * size];
    float norm = 0.0f;
    CORE_UNROLL
    for (int i = 0; i < kCoordinates; i++) {
      const float entry = TakeAffine(&row, &z[i], kCoordinates - i);
      norm = Pin(MultiplyAdd(entry, entry, norm));
    }
    least = (BitsOf(norm) < least) ? BitsOf(norm) : least;
  }
  *nearest = least;
}

/* For one score: a row's intercept, plus its coefficients . f. */
static CORE_INLINE void SumFeatures(const Model* model, const float* z,
                                    size_t row, float* score) {
  const float* coefficients = &kHeadRows[row * (1u + model->features)];
  const float* weights = kFeatureRows;
  float sum = Take(&coefficients);
  for (size_t i = 0u; i < model->features; i++) {
    const float wave = Wave(TakeAffine(&weights, z, kCoordinates));
    sum = MultiplyAdd(Take(&coefficients), wave, sum);
  }
  *score = sum;
}

/* For a product: sets sums[k] to coefficients[k] . f. */
static CORE_INLINE void SumRisks(const Model* model, const float* z,
                                 float* sums) {
  /* Pinned, or a compiler might call memset. */
  const float zero = Pin(0.0f);
  /* Apart from `sums`, so that they can stay in registers. */
  float running[kRisks];
  CORE_UNROLL
  for (int k = 0; k < kRisks; k++) {
    running[k] = zero;
  }
  float point[kCoordinates];
  LoadPoint(z, point);
  const float* row = kFeatureRows;
  /* Where the processor rounds to nearest, a cosine takes two steps fewer. */
  if (RoundsToNearest()) {
    for (size_t fours = (model->features + 3u) / 4u; fours > 0u; fours--) {
      CORE_UNROLL
      for (int i = 0; i < 4; i++) {
        const float turns = Fraction(TakeAffine(&row, point, kCoordinates));
        TakeInto(&row, NearWave(turns), running, kRisks);
      }
    }
  } else {
    for (size_t i = 0u; i < model->features; i++) {
      const float turns = TakeAffine(&row, point, kCoordinates);
      TakeInto(&row, Wave(turns), running, kRisks);
    }
  }
  CORE_UNROLL
  for (int k = 0; k < kRisks; k++) {
    sums[k] = Pin(running[k]);
  }
}

/* A head's next s[k], and its tail. */
static CORE_INLINE float TakeScore(const float** row, const float* z, float sum,
                                   float* tail) {
  float w[kMany];
  const float score = Pin(TakeAffine(row, z, kCoordinates));
  TakeMany(row, 2, w);
  *tail = w[1];
  return MultiplyAdd(w[0], sum, score);
}

/* The rows that are next in a Head's two heads. */
typedef struct {
  const float* at;
  const float* before;
  float share;
} HeadRows;

/* A score is linear in the weights, so it is interpolated as they are. */
static CORE_INLINE float TakeRisk(const Model* model, HeadRows* rows,
                                  const float* z, float sum, float* tail) {
  float score = TakeScore(&rows->at, z, sum, tail);
  if (model->head_steps != 0u) {
    float other_tail;
    const float other = TakeScore(&rows->before, z, sum, &other_tail);
    score += rows->share * (other - score);
    *tail += rows->share * (other_tail - *tail);
  }
  return score;
}

/* The RankOf() all risks together, and any margin, given those sums after z. */
static CORE_INLINE void JoinRisks(const Model* model, const float* z,
                                  size_t left, float* rank, float* margin) {
  const float* sums = &z[kCoordinates];
  float point[kCoordinates];
  LoadPoint(z, point);
  Head head;
  FindHead(model, left, &head);
  const size_t size = model->risks * (model->coordinates + 3u);
  HeadRows rows;
  rows.at = &kHeadRows[head.index * size];
  rows.before = &kHeadRows[head.before * size];
  rows.share = head.share;
  float tail;
  if (HasMargin(model)) {
    *margin = TakeRisk(model, &rows, point, sums[0], &tail);
  }
  Failure failure;
  failure.odds = 0.0f;
  failure.deficit = 0.0f;
  for (size_t k = HasMargin(model) ? 1u : 0u; k < model->risks; k++) {
    const float score = TakeRisk(model, &rows, point, sums[k], &tail);
    AddRisk(score, tail, &failure);
  }
  *rank = RankOf(failure.odds, failure.deficit);
}

#ifdef NAME_FRAME
/* For a path: turns those sums into the scores s[k] of its one head. */
static CORE_INLINE void ScoreRisks(const Model* model, float* z) {
  float* sums = &z[kCoordinates];
  float point[kCoordinates];
  LoadPoint(z, point);
  const float* row = kHeadRows;
  for (size_t k = 0u; k < model->risks; k++) {
    float tail;
    sums[k] = TakeScore(&row, point, sums[k], &tail);
  }
}
#endif
