/* --- From a state to the vehicle's pose, and to z in its frame. --- */

/* Of two positions. A longitude's is the short way round. */
static CORE_INLINE void REAL(Subtract)(const Chart* chart, const Real* to,
                                       const Real* from, float* difference) {
  CORE_UNROLL_PAIR
  for (size_t i = 0u; i < 2u; i++) {
    Real change = REAL(Pin)(to[i] - from[i]);
    if (IsOnGlobe(chart) && (Magnitude((float)change) > Magnitude(180.0f))) {
      change += ((float)change > 0.0f) ? (Real)-360 : (Real)360;
    }
    difference[i] = (float)change;
  }
}

static CORE_INLINE void REAL(Place)(const Chart* chart, const Real* position,
                                    float* point, float* scale) {
  Real origin[2];
  origin[0] = (Real)chart->origin[0];
  origin[1] = (Real)chart->origin[1];
  REAL(Subtract)(chart, position, origin, point);
  PlaceOnChart(chart, point, scale);
}

/* Whether a finite position is one that the chart's units have. */
static CORE_INLINE bool REAL(IsPosition)(const Chart* chart,
                                         const Real* position) {
  return !IsOnGlobe(chart) ||
         ((Magnitude((float)position[NorthOf(chart)]) <= Magnitude(90.0f)) &&
          (Magnitude((float)position[1u - NorthOf(chart)]) <=
           Magnitude(360.0f)));
}

/* The two states whose indices are in a table. */
static CORE_INLINE void REAL(ReadPair)(const uint32_t* indices, const Real* x,
                                       Real* pair) {
  pair[0] = x[ReadSize(indices, 0u)];
  pair[1] = x[ReadSize(indices, 1u)];
}

/* The metres from the vehicle to another position. */
static CORE_INLINE void REAL(OffsetTo)(const Chart* chart, const Pose* pose,
                                       const Real* to, const Real* position,
                                       float* offset) {
  REAL(Subtract)(chart, to, position, offset);
  offset[0] *= pose->scale[0];
  offset[1] *= pose->scale[1];
}

/* For a finite state. An angle that is too large to resolve gives a NaN. */
static CORE_STAGE void REAL(Locate)(const Model* model, const Chart* chart,
                                    const Real* x, Pose* pose, float* z) {
  const uint32_t* frame = FrameOf(model);
  Real position[2];
  REAL(ReadPair)(&frame[kFramePosition], x, position);
  REAL(Place)(chart, position, pose->point, pose->scale);
  pose->height =
      HasHeight(model)
          ? Clamp((float)x[ReadSize(frame, kFrameHeight)], -1e9f, 1e9f)
          : 0.0f;
  pose->axis[0] = 1.0f;
  pose->axis[1] = 0.0f;
  pose->directed = false;
  size_t j = 0u;
  CORE_UNROLL
  for (size_t t = 0u; t < ReadSize(frame, kFrameTermCount); t++) {
    const uint32_t* term = &TermsOf(model)[3u * t];
    const uint32_t kind = ReadWord(term, 0u);
    Real given[2];
    REAL(ReadPair)(&term[1], x, given);
    float pair[2];
    if (kind == kScalarTerm) {
      pair[0] = REAL(Centered)(
          given[0],
          ReadFloat(TableAt(model, model->origin), ReadSize(term, 1u)));
      pair[1] = 0.0f;
    } else if (kind == kVectorTerm) {
      pair[0] = (float)given[0];
      pair[1] = (float)given[1];
    } else if (kind == kPointTerm) {
      REAL(OffsetTo)(chart, pose, given, position, pair);
    } else {
      const Real turns = REAL(TurnsOf)(given[0]);
      const float wrapped = (float)REAL(Wrap)(turns);
      const uint32_t spoiler = REAL(IsResolved)(turns) ? 0u : kNanBits;
      pair[0] = FloatOf(BitsOf(CosineOf(wrapped)) | spoiler);
      pair[1] = SineOf(wrapped);
    }
    if (kind < kAngleTerm) {
      TurnTerm(pose, pair);
    }
    z[j] = pair[0];
    j++;
    if ((t > 0u) && (kind != kScalarTerm)) {
      z[j] = pair[1];
      j++;
    }
  }
}
