/* --- The samples that past() and rate() look back on. Times are in steps. ---
 */

/* The share of a step by which a sample may miss the time that is wanted. */
#define CORE_JITTER ((double)0.2L)

/* Each row holds its time after the row before, and then some values. */
typedef struct {
  struct reachmon_history* state;
  double* ring;
  size_t width;    /* Of a row. */
  size_t capacity; /* In rows. */
  double gap;      /* From the newest row to the present sample. */
} History;

/* A longer pause, between samples that come each `period`, is a gap. */
static double LongestPause(double period) {
  const double missed = (double)3.5L * period;
  const double slack = (double)0.55L * period;
  const double most = (double)1 + ((slack < CORE_JITTER) ? slack : CORE_JITTER);
  const double pause = (missed < most) ? missed : most;
  return (pause > (double)0.5L) ? pause : (double)0.5L;
}

/* Row 0 is the newest. */
static double* RowBack(const History* history, size_t back) {
  const size_t place =
      (history->state->newest + history->capacity) - (back % history->capacity);
  return &history->ring[(place % history->capacity) * history->width];
}

/* Forgets what lies too far back, or across a gap or a jump back in time. */
static void Forget(const History* history, size_t steps_back) {
  const size_t rows = history->state->rows;
  const double oldest = (double)steps_back + CORE_JITTER;
  double span = (double)0;
  size_t wanted = 0u;
  for (size_t back = 0u; back < rows; back++) {
    span += (back > 0u) ? RowBack(history, back - 1u)[0] : (double)0;
    if ((history->gap + span) <= oldest) {
      wanted = back + 1u;
    }
  }
  const double period =
      (rows > 1u) ? (span / ((double)rows - (double)1)) : (double)1;
  const bool goes_on = IsFiniteDouble(history->gap) &&
                       (history->gap >= (double)0) &&
                       (history->gap <= LongestPause(period));
  history->state->rows = goes_on ? wanted : 0u;
}

/* The value in the row nearest to so many steps ago, and that row's age. It is
 * NaN if none is near enough, or if the value has been missing since. */
static double Recall(const History* history, size_t column, size_t steps,
                     double* age) {
  double value = NotANumber();
  double miss = CORE_JITTER;
  double past = history->gap;
  *age = (double)steps;
  for (size_t back = 0u; back < history->state->rows; back++) {
    const double* row = RowBack(history, back);
    if ((past > ((double)steps + miss)) || !IsFiniteDouble(row[1u + column])) {
      break;
    }
    if (REAL(Absolute)(past - (double)steps) <= miss) {
      miss = REAL(Absolute)(past - (double)steps);
      value = row[1u + column];
      *age = past;
    }
    past += row[0];
  }
  return value;
}
