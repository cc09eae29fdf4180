/* --- Numbers by their bits, which no compiler flag can assume away. --- */

/* Here a float resolves only 1/128 of a turn, so larger phases mean nothing. */
static const float kMaxTurns = 65536.0f;
static const uint32_t kInfiniteBits = 0x7f800000u;
static const uint32_t kNanBits = 0x7fc00000u;

/* A double's literal ends in L, or -fsingle-precision-constant would round it.
 */
#define CORE_TURNS_PER_RADIAN ((double)0.15915494309189533577L)

typedef union {
  float value;
  uint32_t bits;
} FloatBits;

static CORE_INLINE uint32_t BitsOf(float value) {
  FloatBits both;
  both.value = value;
  return both.bits;
}

static CORE_INLINE float FloatOf(uint32_t bits) {
  FloatBits both;
  both.bits = bits;
  return both.value;
}

/* Orders numbers by their size, with the infinities next to last and NaN last.
 */
static CORE_INLINE uint32_t Magnitude(float value) {
  return BitsOf(value) & 0x7fffffffu;
}

static CORE_INLINE bool IsFinite(float value) {
  return Magnitude(value) < kInfiniteBits;
}

static CORE_INLINE bool IsNan(float value) {
  return Magnitude(value) > kInfiniteBits;
}

static CORE_INLINE float Clamp(float value, float low, float high) {
  const float raised = (value < low) ? low : value;
  return (raised > high) ? high : raised;
}

/* On a clock that wraps around. */
static CORE_INLINE uint32_t TimeSince(uint32_t then, uint32_t now) {
  const uint64_t lap = 0x100000000u;
  return (uint32_t)(((lap + now) - then) % lap);
}

static CORE_INLINE size_t ReadSize(const uint32_t* table, size_t index) {
  return (size_t)ReadWord(table, index);
}

static CORE_INLINE float ReadFloat(const uint32_t* table, size_t index) {
  return FloatOf(ReadWord(table, index));
}

/* A number of a set or a formula takes three words: it as a float, and as a
 * double with the low half first. */
static CORE_INLINE float ReadNumber(const uint32_t* table, size_t index) {
  return ReadFloat(table, index);
}

#if defined(DBL_MANT_DIG) && (DBL_MANT_DIG == 24)
/* On an AVR a double is only a float. */
static CORE_INLINE bool IsFiniteDouble(double value) {
  return IsFinite((float)value);
}

static CORE_INLINE double ReadNumberDouble(const uint32_t* table,
                                           size_t index) {
  return (double)ReadFloat(table, index);
}
#else
typedef union {
  double value;
  uint64_t bits;
} DoubleBits;

static CORE_INLINE bool IsFiniteDouble(double value) {
  DoubleBits both;
  both.value = value;
  return ((uint32_t)(both.bits >> 32) & 0x7fffffffu) < 0x7ff00000u;
}

static CORE_INLINE double ReadNumberDouble(const uint32_t* table,
                                           size_t index) {
  DoubleBits both;
  both.bits = ((uint64_t)ReadWord(table, index + 2u) << 32) |
              (uint64_t)ReadWord(table, index + 1u);
  return both.value;
}
#endif

static CORE_INLINE bool IsNanDouble(double value) {
  return IsNan((float)value);
}
