/* --- The cosine and the exponential. A Value is a float, or on a host a vector
 * of them. Neither function needs the processor to round to nearest. --- */

/* Adding this leaves no bits for a fraction. The low bits of the sum are a
 * whole number next to the value, plus 127, the bias of an exponent. */
#define CORE_ROUNDER 12583039.0f
/* Wave() leaves this out, so that a whole sum can be scaled at once. */
#define CORE_WAVE_SCALE (-70.9932673f)
/* Here the odds of failure are 1e-36, near the least that a float holds. */
#define CORE_CERTAIN_LOGIT 83.0f

/* sin(2 pi a) / CORE_WAVE_SCALE, by a minimax polynomial on |a| <= 1/4. The
 * sine is within 6e-7. */
static CORE_INLINE Value Sine(Value a) {
  const Value square = a * a;
  const Value inner = ((square - 1.14575306f) * square) + 0.582268482f;
  return a * ((inner * square) - 0.0885036607f);
}

/* `turns` less a whole number, for |turns| < 2^21. It lies in (-1, 1), and in
 * [-1/2, 1/2] where the processor rounds to nearest. A sum must be pinned
 * first. */
static CORE_INLINE Value Fraction(Value turns) {
  return turns - Pin(Pin(turns + CORE_ROUNDER) - CORE_ROUNDER);
}

static CORE_INLINE bool RoundsToNearest(void) {
  return Fraction(Hidden(-0.25f)) < Fraction(Hidden(0.25f));
}

/* cos(2 pi turns) / CORE_WAVE_SCALE, for |turns| <= 1/2. */
static CORE_INLINE Value NearWave(Value turns) {
  return Sine(0.25f - Absolute(turns));
}

/* The same for |turns| < 2^21. */
static CORE_INLINE Value Wave(Value turns) {
  return Sine(Absolute(Absolute(Fraction(Pin(turns))) - 0.5f) - 0.25f);
}

/* exp(-logit), for |logit| <= CORE_CERTAIN_LOGIT. The relative error is 2e-7,
 * or 8e-5 in a rounding mode other than to nearest. */
static CORE_INLINE Value OddsOf(Value logit) {
  const Value power = logit * -1.44269504f;
  const Value shifted = Pin(power + CORE_ROUNDER);
  const Value r = power - Pin(shifted - CORE_ROUNDER);
  /* 2^r = 1 + r slope. */
  Value slope = (r * 0.00126858058f) + 0.00967867099f;
  slope = (slope * r) + 0.0555253817f;
  slope = (slope * r) + 0.240221162f;
  slope = (slope * r) + 0.693145937f;
  const Value whole = FloatOf((BitsOf(shifted) & 0x1ffu) << 23);
  return MultiplyAdd(whole * r, slope, whole);
}

/* That at least one of some risks happens. It starts as zeros. */
typedef struct {
  /* (1 - p) / p. Unlike a product of probabilities near 1, the odds lose no
   * small risk to rounding. They may overflow, and are nonsense after a logit
   * below -CORE_CERTAIN_LOGIT. */
  Value odds;
  /* Twice the size of all negative logits, and so at most 2 log(1 + odds). It
   * is not finite if any logit is not. */
  Value deficit;
} Failure;

static CORE_INLINE void JoinFailure(Value odds, Value deficit,
                                    Failure* failure) {
  failure->odds = MultiplyAdd(odds, failure->odds + 1.0f, failure->odds);
  failure->deficit += deficit;
}

/* Adds a risk whose logit is score + tail score^3. */
static CORE_INLINE void AddRisk(Value score, Value tail, Failure* failure) {
  /* In this order, a tail of 0 never meets a square that has overflowed. */
  const Value bend = Pin(Pin(tail * score) * score);
  const Value logit = MultiplyAdd(bend, score, score);
  const Value deficit = Pin(Absolute(logit) - logit);
  JoinFailure(OddsOf(Pin(Lesser(logit, CORE_CERTAIN_LOGIT))), deficit, failure);
}
