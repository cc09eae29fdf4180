/* --- The functions of a formula, without libm. Each is right to a few units of
 * the last place, and takes no NaN. --- */

#define CORE_PI ((double)3.14159265358979323846L)

static double NotANumber(void) { return (double)FloatOf(kNanBits); }

static bool HasMinusSign(double x) { return (BitsOf((float)x) >> 31) != 0u; }

static double NearestWhole(double x) { return REAL(Pin)(x - REAL(Wrap)(x)); }

/* Heron's rule, from a guess that halves the exponent of a float. */
static double SquareRoot(double x) {
  const double step = (double)65536.0L;
  const double square = step * step;
  if ((x <= (double)0) || !IsFiniteDouble(x)) {
    return (x < (double)0) ? NotANumber() : x;
  }
  double scaled = x;
  double scale = (double)1;
  /* So many turns bring any double within a float's range. */
  for (int i = 0; i < 34; i++) {
    if (scaled > square) {
      scaled /= square;
      scale *= step;
    } else if ((scaled * square) < (double)1) {
      scaled *= square;
      scale /= step;
    } else {
      break;
    }
  }
  double root = (double)FloatOf((BitsOf((float)scaled) >> 1) + 0x1fc00000u);
  for (int i = 0; i < 4; i++) {
    root = (root + (scaled / root)) * (double)0.5L;
  }
  return root * scale;
}

static double Hypotenuse(double a, double b) {
  const bool first = REAL(Absolute)(a) > REAL(Absolute)(b);
  const double larger = REAL(Absolute)(first ? a : b);
  if ((larger <= (double)0) || !IsFiniteDouble(larger)) {
    return larger;
  }
  /* No square overflows here, and whole numbers give whole results. */
  if ((larger > (double)1e-15L) && (larger < (double)1e15L)) {
    return SquareRoot((a * a) + (b * b));
  }
  const double ratio = (first ? b : a) / larger;
  return larger * SquareRoot((double)1 + (ratio * ratio));
}

/* sin(x + ahead pi / 2). Past 2^40 quarter turns it is NaN. */
static double SineAhead(double x, double ahead) {
  const double quarters = NearestWhole(x * ((double)2 / CORE_PI));
  if (Magnitude((float)quarters) >= Magnitude(1.0995116e12f)) {
    return NotANumber();
  }
  /* pi / 2 in pieces, so short that all products but the last are exact. */
  double r = REAL(Pin)(x - (quarters * (double)1.570556640625L));
  r = REAL(Pin)(r - (quarters * (double)0.000239670276641845703125L));
  r = REAL(Pin)(r - (quarters * (double)1.58906914293766021729e-08L));
  r = REAL(Pin)(r - (quarters * (double)2.56328291925456142053e-12L));
  r -= quarters * (double)6.12323399573676603587e-17L;
  const double turn = REAL(Wrap)((quarters + ahead) * (double)0.25L);
  /* The turn is 0, 1/4 or 1/2, to either side. */
  const double size = REAL(Absolute)(turn);
  const bool cosine = (size > (double)0.125L) && (size < (double)0.375L);

  /* Taylor's series to r^16 or r^17, times that factorial. */
  double factorial = (double)1;
  double sum = (double)1;
  for (int k = 8; k > 0; k--) {
    const double n = ((double)2 * (double)k) + (cosine ? (double)0 : (double)1);
    factorial *= n * (n - (double)1);
    sum = factorial - ((r * r) * sum);
  }
  sum /= factorial;
  const double value = cosine ? sum : (r * sum);
  return ((turn > (double)-0.125L) && (turn < (double)0.375L)) ? value : -value;
}

/* For 0 <= tangent <= 1. */
static double SmallArcTangent(double tangent) {
  const double root3 = (double)1.73205080756887729353L;
  const bool turned = tangent > ((double)2 - root3); /* By pi / 6. */
  const double t =
      turned ? (((tangent * root3) - (double)1) / (tangent + root3)) : tangent;
  /* Taylor's series to t^27, as one fraction. */
  double above = (double)1;
  double below = (double)27;
  for (int n = 25; n > 0; n -= 2) {
    above = below - (((double)n * (t * t)) * above);
    below *= (double)n;
  }
  return (t * (above / below)) + (turned ? (CORE_PI / (double)6) : (double)0);
}

static double ArcTangent(double y, double x) {
  const bool steep = REAL(Absolute)(y) > REAL(Absolute)(x);
  const double larger = REAL(Absolute)(steep ? y : x);
  const double smaller = REAL(Absolute)(steep ? x : y);
  double tangent = IsFiniteDouble(smaller) ? (double)0 : (double)1;
  if (IsFiniteDouble(larger) && (larger > (double)0)) {
    tangent = smaller / larger;
  }
  double angle = SmallArcTangent(tangent);
  angle = steep ? ((CORE_PI / (double)2) - angle) : angle;
  angle = HasMinusSign(x) ? (CORE_PI - angle) : angle;
  return HasMinusSign(y) ? -angle : angle;
}
