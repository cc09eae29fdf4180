/* --- From a state to the coordinates z. --- */

/* It subtracts before it rounds, so that a double far from zero keeps its
 * precision. */
static CORE_INLINE float REAL(Centered)(Real value, float origin) {
  return (float)REAL(Pin)(value - (Real)origin);
}

/* An angle's coordinate is its cosine, and its sine follows the last state. One
 * that is too large to resolve gives a NaN. */
static CORE_INLINE void REAL(EncodeState)(const Model* model, const Real* x,
                                          float* z) {
  CORE_UNROLL
  for (size_t j = 0u; j < model->states; j++) {
    const float origin = ReadFloat(TableAt(model, model->origin), j);
    for (size_t l = 0u; l < kLanes; l++) {
      z[(j * kLanes) + l] = REAL(Centered)(x[(j * kLanes) + l], origin);
    }
  }
  for (size_t a = 0u; a < model->angle_count; a++) {
    const size_t j = ReadSize(TableAt(model, model->angles), a);
    for (size_t l = 0u; l < kLanes; l++) {
      const Real turns = REAL(TurnsOf)(x[(j * kLanes) + l]);
      const float wrapped = (float)REAL(Wrap)(turns);
      const float cosine = CORE_WAVE_SCALE * NearWave(wrapped);
      const uint32_t spoiler = REAL(IsResolved)(turns) ? 0u : kNanBits;
      z[(j * kLanes) + l] = FloatOf(BitsOf(cosine) | spoiler);
      z[((model->states + a) * kLanes) + l] =
          CORE_WAVE_SCALE * Wave(wrapped - 0.25f);
    }
  }
}

/* The inputs that a fixed policy gives. For each step and input, its table has
 * the offset, the least and the most input, and a gain for each state. */
static CORE_INLINE void REAL(EncodeLaw)(const Model* model, const Real* x,
                                        size_t left, float* z) {
  const uint32_t* origin = TableAt(model, model->origin);
  const size_t step = model->law_varies ? (model->horizon - left) : 0u;
  const size_t size = 3u + model->states;
  for (size_t i = 0u; i < model->inputs; i++) {
    const uint32_t* law =
        &TableAt(model, model->policy)[((step * model->inputs) + i) * size];
    float sum[kLanes];
    for (size_t l = 0u; l < kLanes; l++) {
      sum[l] = ReadFloat(law, 0u);
    }
    for (size_t j = 0u; j < model->states; j++) {
      const float gain = ReadFloat(law, 3u + j);
      const float center = ReadFloat(origin, j);
      for (size_t l = 0u; l < kLanes; l++) {
        sum[l] += gain * REAL(Centered)(x[(j * kLanes) + l], center);
      }
    }
    const float low = ReadFloat(law, 1u);
    const float high = ReadFloat(law, 2u);
    for (size_t l = 0u; l < kLanes; l++) {
      sum[l] = IsNan(sum[l]) ? sum[l] : Clamp(sum[l], low, high);
    }
    EncodeInput(model, i, sum, z);
  }
}

/* All of z but a candidate's part. */
static CORE_STAGE void REAL(Encode)(const Model* model, const Real* x,
                                    size_t left, float* z) {
#ifdef CORE_PROJECTS
  if (model->projected) {
    KERNEL(Project)(model, x, z);
  } else
#endif
  {
    REAL(EncodeState)(model, x, z);
  }
  if (model->candidate_count == 0u) {
    REAL(EncodeLaw)(model, x, left, z);
  }
}
