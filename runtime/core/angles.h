/* --- Rounding and angles, for a Real that is a float or a double. --- */

static CORE_INLINE Real REAL(Epsilon)(void) {
  return (sizeof(Real) == sizeof(float)) ? (Real)FLT_EPSILON
                                         : (Real)DBL_EPSILON;
}

static CORE_INLINE Real REAL(TurnsOf)(Real radians) {
  return radians * (Real)CORE_TURNS_PER_RADIAN;
}

/* False too for a NaN. */
static CORE_INLINE bool REAL(IsResolved)(Real turns) {
  return Magnitude((float)turns) < Magnitude(kMaxTurns);
}

/* `turns` less the nearest whole number, in any rounding mode. */
static CORE_INLINE Real REAL(Wrap)(Real turns) {
  const Real rounder = (Real)1.5f / REAL(Epsilon)();
  const Real pinned = REAL(Pin)(turns);
  const Real rest = pinned - REAL(Pin)(REAL(Pin)(pinned + rounder) - rounder);
  const Real lowered = (rest > (Real)0.5f) ? (rest - (Real)1) : rest;
  return (rest < (Real)-0.5f) ? (rest + (Real)1) : lowered;
}
