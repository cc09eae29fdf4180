/* --- The safe set and the target. Their tables hold, in words:
 *
 *   tube:      the place of the region for each step, or of one for all steps
 *   region:    the counts of alternatives and obstacles; the base cell; those
 *   cell:      the counts of intervals, planes and quadrics; those
 *   interval:  first index, stride, count (0 for an arc), low and high Number
 *   plane:     size, limit Number; for each term, an index and a Number
 *   quadric:   size; for each term, an index and the centre's Number; the
 *              Numbers of the upper triangle
 *
 * All sets are closed. A curved test is widened by its own rounding error, so
 * that a state on the boundary is inside. One that overflows gives `undecided`,
 * which is true only for an obstacle. --- */

static CORE_INLINE Real REAL(Slack)(void) { return (Real)2 * REAL(Epsilon)(); }

/* An arc whose end lies below its start goes the way round. */
static bool REAL(OnArc)(Real angle, Real start, Real end, bool undecided) {
  const Real half_turn = (Real)0.5f;
  Real length = REAL(TurnsOf)(end - start);
  if (length < (Real)0) {
    length = REAL(Wrap)(length - half_turn) + half_turn;
  }
  const Real half = length * half_turn;
  const Real turns = REAL(TurnsOf)(angle - start) - half;
  const bool within =
      REAL(Absolute)(REAL(Wrap)(turns)) <= (half + REAL(Slack)());
  return REAL(IsResolved)(turns) ? within : undecided;
}

static bool REAL(UnderPlane)(const uint32_t* plane, const Real* x,
                             bool undecided) {
  Real sum = (Real)0;
  Real size = (Real)0;
  for (size_t i = 0u; i < ReadSize(plane, 0u); i++) {
    const uint32_t* term = &plane[4u + (4u * i)];
    const Real product =
        REAL(ReadNumber)(term, 1u) * x[ReadSize(term, 0u) * kLanes];
    sum += product;
    size += REAL(Absolute)(product);
  }
  const bool within =
      (sum - (REAL(Slack)() * size)) <= REAL(ReadNumber)(plane, 1u);
  return REAL(IsFinite)(size) ? within : undecided;
}

static bool REAL(InQuadric)(const uint32_t* quadric, const Real* x,
                            bool undecided) {
  const size_t terms = ReadSize(quadric, 0u);
  size_t next = 1u + (4u * terms);
  Real norm = (Real)0;
  for (size_t i = 0u; i < terms; i++) {
    Real row = (Real)0;
    Real size = (Real)0;
    for (size_t j = i; j < terms; j++) {
      const uint32_t* term = &quadric[1u + (4u * j)];
      const Real center = REAL(ReadNumber)(term, 1u);
      const Real factor = REAL(ReadNumber)(quadric, next);
      row += factor * REAL(Pin)(x[ReadSize(term, 0u) * kLanes] - center);
      size += REAL(Absolute)(factor * center);
      next += 3u;
    }
    const Real excess = REAL(Absolute)(row) - (REAL(Epsilon)() * size);
    const Real positive = (excess + REAL(Absolute)(excess)) * (Real)0.5f;
    norm += positive * positive;
  }
  const bool within = norm <= ((Real)1 + ((Real)2 * REAL(Slack)()));
  return REAL(IsNan)(norm) ? undecided : within;
}

static CORE_INLINE void REAL(MeetBounds)(const Real* values, Real low,
                                         Real high, Flag* inside) {
  for (size_t l = 0u; l < kLanes; l++) {
    inside[l] = Both(Both(inside[l], values[l] >= low), values[l] <= high);
  }
}

static CORE_INLINE void REAL(MeetInterval)(const uint32_t* interval,
                                           const Real* x, bool undecided,
                                           Flag* inside) {
  const Real* first = &x[ReadSize(interval, 0u) * kLanes];
  const size_t count = ReadSize(interval, 2u);
  const Real low = REAL(ReadNumber)(interval, 3u);
  const Real high = REAL(ReadNumber)(interval, 6u);
  if (count == 1u) {
    REAL(MeetBounds)(first, low, high, inside);
  } else if (count == 0u) {
    for (size_t l = 0u; l < kLanes; l++) {
      inside[l] = Both(inside[l], REAL(OnArc)(first[l], low, high, undecided));
    }
  } else {
    for (size_t k = 0u; k < count; k++) {
      const size_t ahead = k * ReadSize(interval, 1u);
      REAL(MeetBounds)(&first[ahead * kLanes], low, high, inside);
    }
  }
}

/* Returns what follows the cell. */
static CORE_INLINE const uint32_t* REAL(TestCell)(const uint32_t* cell,
                                                  const Real* x, bool undecided,
                                                  Flag* inside) {
  const uint32_t* part = &cell[3];
  for (size_t l = 0u; l < kLanes; l++) {
    inside[l] = true;
  }
  CORE_UNROLL
  for (size_t i = ReadSize(cell, 0u); i > 0u; i--) {
    REAL(MeetInterval)(part, x, undecided, inside);
    part = &part[9];
  }
  for (size_t i = ReadSize(cell, 1u); i > 0u; i--) {
    for (size_t l = 0u; l < kLanes; l++) {
      inside[l] = Both(inside[l], REAL(UnderPlane)(part, &x[l], undecided));
    }
    part = &part[4u + (4u * ReadSize(part, 0u))];
  }
  for (size_t i = ReadSize(cell, 2u); i > 0u; i--) {
    for (size_t l = 0u; l < kLanes; l++) {
      inside[l] = Both(inside[l], REAL(InQuadric)(part, &x[l], undecided));
    }
    const size_t terms = ReadSize(part, 0u);
    part = &part[1u + (4u * terms) + (3u * ((terms * (terms + 1u)) / 2u))];
  }
  return part;
}

/* In the base, in an alternative if there is any, and in no obstacle. */
static CORE_INLINE void REAL(TestRegion)(const uint32_t* region, const Real* x,
                                         Flag* inside) {
  const size_t alternatives = ReadSize(region, 0u);
  const size_t others = alternatives + ReadSize(region, 1u);
  const uint32_t* cell = REAL(TestCell)(&region[2], x, false, inside);
  Flag in_any[kLanes];
  for (size_t l = 0u; l < kLanes; l++) {
    in_any[l] = alternatives == 0u;
  }
  for (size_t i = 0u; i < others; i++) {
    const bool obstacle = i >= alternatives;
    Flag in_cell[kLanes];
    cell = REAL(TestCell)(cell, x, obstacle, in_cell);
    for (size_t l = 0u; l < kLanes; l++) {
      if (obstacle) {
        inside[l] = Both(inside[l], !in_cell[l]);
      } else {
        in_any[l] = Either(in_any[l], in_cell[l]);
      }
    }
  }
  for (size_t l = 0u; l < kLanes; l++) {
    inside[l] = Both(inside[l], in_any[l]);
  }
}

static CORE_STAGE void REAL(TestTube)(const Model* model, bool target,
                                      size_t left, const Real* x,
                                      Flag* inside) {
  const uint32_t* tube = TableAt(model, target ? model->target : model->safe);
  const bool varies = target ? model->target_varies : model->safe_varies;
  const size_t place = ReadSize(tube, varies ? (model->horizon - left) : 0u);
  /*@ split place; */
  REAL(TestRegion)(&tube[place], x, inside);
}
