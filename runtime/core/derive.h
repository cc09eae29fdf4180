/* --- From a vehicle's raw signals to its state. A deriver's memory holds the
 * program's slots, and after them its history. --- */

/* Whether the sample could be taken. */
static bool TakeSample(const uint32_t* program,
                       struct reachmon_deriver_state* deriver,
                       const double* signals, uint32_t now) {
  const size_t slots = SizeOf(program, kSlotCount);
  if ((deriver == NULL) || (deriver->memory == NULL) ||
      (deriver->doubles < slots)) {
    return false;
  }
  if ((signals == NULL) || (deriver->period == 0u)) {
    deriver->history.rows = 0u;
    return false;
  }
  History history;
  history.state = &deriver->history;
  history.ring = &deriver->memory[slots];
  history.width = 1u + SizeOf(program, kRememberedCount);
  history.capacity = (deriver->doubles - slots) / history.width;
  const uint32_t elapsed = TimeSince(deriver->time, now);
  history.gap = (double)elapsed / (double)deriver->period;
  deriver->time = now;
  for (size_t i = 0u; i < SizeOf(program, kSignalCount); i++) {
    deriver->memory[i] = REAL(Pin)(signals[i]);
  }
  return RunOnSample(program, &history, deriver->memory);
}

/* Sets those of the three arrays that are not null. What is not known is NaN,
 * which no query accepts. */
static Status Derive(const uint32_t* program,
                     struct reachmon_deriver_state* deriver,
                     const double* signals, uint32_t now, float* state,
                     double* wide_state, float* input) {
  const bool taken = TakeSample(program, deriver, signals, now);
  const size_t states = SizeOf(program, kStateCount);
  bool known = true;
  for (size_t i = 0u; i < (states + SizeOf(program, kInputCount)); i++) {
    const double value =
        taken ? deriver->memory[ReadSize(OutputsOf(program), i)] : NotANumber();
    if (i < states) {
      known = known && IsFiniteDouble(value);
      if (state != NULL) {
        state[i] = (float)value;
      }
      if (wide_state != NULL) {
        wide_state[i] = REAL(Pin)(value);
      }
    } else if (input != NULL) {
      input[i - states] = (float)value;
    } else {
      /* The caller has no use for the input. */
    }
  }
  if (!taken || ((state == NULL) && (wide_state == NULL))) {
    return kBadArgument;
  }
  return known ? kOk : kInvalidState;
}
