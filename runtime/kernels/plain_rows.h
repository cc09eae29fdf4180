/* --- Reading the rows of a matrix. Each function steps past what it takes. ---
 */

/* The most weights that are taken at once. More would leave too few registers
 * for the sums. */
enum { kMany = 7 };

static CORE_INLINE float Take(const float** row) {
  const float weight = CORE_READ_FLOAT(*row);
  *row = &(*row)[1];
  return weight;
}

#ifdef CORE_CORTEX_M
/* The next `count` weights, or the next kMany if that is fewer. The tables
 * never change, so the compiler need not know what memory this reads. */
static CORE_INLINE void TakeMany(const float** row, int count, float* w) {
  if (__builtin_constant_p(count > kMany ? kMany : count) && (count > 1)) {
    register float w0 __asm__("s0"), w1 __asm__("s1"), w2 __asm__("s2");
    register float w3 __asm__("s3"), w4 __asm__("s4"), w5 __asm__("s5");
    register float w6 __asm__("s6");
    __asm__ volatile("vldmia %7!, {s0-s%c8}"
                     : "=t"(w0), "=t"(w1), "=t"(w2), "=t"(w3), "=t"(w4),
                       "=t"(w5), "=t"(w6), "+r"(*row)
                     : "n"((count > kMany ? kMany : count) - 1));
    w[0] = w0, w[1] = w1, w[2] = w2, w[3] = w3, w[4] = w4, w[5] = w5, w[6] = w6;
  } else {
    CORE_UNROLL
    for (int k = 0; k < kMany; k++) {
      w[k] = (k < count) ? Take(row) : 0.0f;
    }
  }
}

/* The next weight, plus the `count` after it times x, pinned. */
static CORE_INLINE float TakeAffine(const float** row, const float* x,
                                    int count) {
  float sum = 0.0f;
  CORE_UNROLL
  for (int j = -1; j < count; j += kMany) {
    float w[kMany];
    TakeMany(row, count - j, w);
    CORE_UNROLL
    for (int k = 0; k < kMany; k++) {
      if (j + k < 0) {
        sum = w[k];
      } else if (j + k < count) {
        sum = MultiplyAdd(w[k], x[j + k], sum);
      }
    }
    if (count >= kMany) {
      sum = Pin(sum); /* Or GCC would save these weights past the next ones. */
    } else {
      register float in_place __asm__("s0") = sum; /* Or it would be copied. */
      __asm__ volatile("" : "+t"(in_place));
      sum = in_place;
    }
  }
  return sum;
}

/* Adds the next `count` weights, times `scale`, to `sums`. */
static CORE_INLINE void TakeInto(const float** row, float scale, float* sums,
                                 int count) {
  CORE_UNROLL
  for (int j = 0; j < count; j += kMany) {
    float w[kMany];
    TakeMany(row, count - j, w);
    CORE_UNROLL
    for (int k = 0; k < kMany; k++) {
      if (j + k < count) {
        sums[j + k] = Pin(MultiplyAdd(w[k], scale, sums[j + k]));
      }
    }
  }
}
#else
/* The next `count` weights, which are at most kMany. */
static CORE_INLINE void TakeMany(const float** row, int count, float* w) {
  CORE_UNROLL
  for (int k = 0; k < count; k++) {
    w[k] = Take(row);
  }
}

/* The next weight, plus the `count` after it times x, pinned. */
static CORE_INLINE float TakeAffine(const float** row, const float* x,
                                    int count) {
  float sum = Take(row);
  CORE_UNROLL
  for (int j = 0; j < count; j++) {
    sum = MultiplyAdd(Take(row), x[j], sum);
  }
  return Pin(sum);
}

/* Adds the next `count` weights, times `scale`, to `sums`. */
static CORE_INLINE void TakeInto(const float** row, float scale, float* sums,
                                 int count) {
  CORE_UNROLL
  for (int k = 0; k < count; k++) {
    sums[k] += Take(row) * scale;
  }
}
#endif
