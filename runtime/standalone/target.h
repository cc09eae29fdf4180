/* --- What the core asks of a compiler, and all that differs between targets.
 * --- */

/* An AVR copies constants to RAM, unless they are marked and read apart. */
#ifdef __AVR__
#include <avr/pgmspace.h>
/* That pass would take the address of a size, which must then lie in RAM. */
#pragma GCC optimize("no-ipa-sra")
#define CORE_FLASH PROGMEM
#define CORE_READ_WORD(address) pgm_read_dword(address)
#define CORE_READ_FLOAT(address) pgm_read_float(address)
#else
#define CORE_FLASH
#define CORE_READ_WORD(address) (*(address))
#define CORE_READ_FLOAT(address) (*(address))
#endif

/* A Cortex-M's FPU loads many weights in one instruction, which GCC never uses
 * by itself. Define REACHMON_PLAIN_C to do without. */
#if defined(__ARM_FP) && defined(__GNUC__) && defined(__OPTIMIZE__) && \
    !defined(__clang__) && !defined(REACHMON_PLAIN_C)
#if (__ARM_ARCH_PROFILE == 'M') && (__GNUC__ >= 8)
#define CORE_CORTEX_M
#endif
#endif

/* With an FPU, a query is worth more code: its stages are inlined, so that the
 * model's sizes become constants, and its short loops are unrolled. Nothing
 * else is worth speed. */
#if defined(CORE_CORTEX_M) || \
    (defined(__FP_FAST_FMAF) && defined(__OPTIMIZE__) && (__GNUC__ >= 8))
#define CORE_INLINE __attribute__((always_inline)) inline
#define CORE_UNROLL _Pragma("GCC unroll 16")
#define CORE_SMALL __attribute__((cold, noinline))
#define CORE_APART __attribute__((noinline))
#else
#ifdef __GNUC__
#define CORE_INLINE __attribute__((unused))
#else
#define CORE_INLINE inline
#endif
#define CORE_UNROLL
#define CORE_SMALL
#define CORE_APART
#endif
#define CORE_STAGE CORE_INLINE
#define CORE_UNROLL_PAIR CORE_UNROLL

typedef size_t Size;
typedef bool Flag;
typedef float Value;

#define Both(first, second) ((first) && (second))
#define Either(first, second) ((first) || (second))

static CORE_INLINE uint32_t ReadWord(const uint32_t* table, size_t index) {
  return CORE_READ_WORD(&table[index]);
}

static CORE_INLINE float Lesser(float value, float limit) {
  return (value < limit) ? value : limit;
}

#if defined(__GNUC__) && !defined(__FRAMAC__)
static CORE_INLINE float Absolute(float value) {
  return __builtin_fabsf(value);
}

static CORE_INLINE double AbsoluteDouble(double value) {
  return __builtin_fabs(value);
}
#else
static CORE_INLINE float Absolute(float value) {
  const float opposite = 0.0f - value;
  return (value <= 0.0f) ? opposite : value;
}

static CORE_INLINE double AbsoluteDouble(double value) {
  return (value <= (double)0) ? ((double)0 - value) : value;
}
#endif

/* The value, rounded to its type and hidden from a compiler that may
 * reassociate. */
static CORE_INLINE double PinDouble(double value) {
  const volatile double stored = value;
  return stored;
}

#ifdef CORE_CORTEX_M
static CORE_INLINE float Pin(float value) {
  __asm__ volatile("" : "+t"(value));
  return value;
}

static CORE_INLINE float MultiplyAdd(float a, float b, float c) {
  return __builtin_fmaf(a, b, c);
}
#else
static CORE_INLINE float Pin(float value) {
  const volatile float stored = value;
  return stored;
}

static CORE_INLINE float MultiplyAdd(float a, float b, float c) {
  return (a * b) + c;
}
#endif

/* A constant that the compiler cannot compute with. */
static CORE_INLINE float Hidden(float value) { return Pin(value); }

#ifdef NAME_FRAME
#ifdef CORE_CORTEX_M
static CORE_INLINE float Root(float value) {
  __asm__("vsqrt.f32 %0, %0" : "+t"(value));
  return value;
}
#else
/* Heron's rule, from a guess that halves the exponent. */
static float Root(float value) {
  union {
    float number;
    uint32_t bits;
  } guess;
  guess.number = value;
  if ((guess.bits < 0x00800000u) || (guess.bits >= 0x7f800000u)) {
    return value;
  }
  guess.bits = (guess.bits >> 1) + 0x1fc00000u;
  float root = guess.number;
  for (int i = 0; i < 3; i++) {
    root = 0.5f * (root + (value / root));
  }
  return root;
}
#endif
#endif
