/* --- Derived columns. A program is a table of words, as schema/model.proto
 * describes it: a head of seven sizes; four words for each instruction; the
 * slots that are remembered; those of the states and the inputs; the Numbers.
 * It has no jump, so each instruction runs once. --- */

/* The words of the head. */
enum {
  kSignalCount,
  kSlotCount,
  kInstructionCount,
  kRememberedCount,
  kStateCount,
  kInputCount,
  kStepsBack,
  kProgramHead
};

/* The values of schema::Formulas::Operation. */
enum {
  kNumber,
  kPast,
  kRate,
  kRateOfAngle,
  kCheck,
  kNegate,
  kAbsolute,
  kSquareRoot,
  kSine,
  kCosine,
  kAdd,
  kSubtract,
  kMultiply,
  kDivide,
  kArcTangent,
  kHypotenuse,
  kLeast,
  kMost
};

static size_t SizeOf(const uint32_t* program, int which) {
  return ReadSize(program, (size_t)which);
}

static const uint32_t* RememberedOf(const uint32_t* program) {
  return &program[(size_t)kProgramHead +
                  (4u * SizeOf(program, kInstructionCount))];
}

static const uint32_t* OutputsOf(const uint32_t* program) {
  return &RememberedOf(program)[SizeOf(program, kRememberedCount)];
}

/* Number 0 is the length of a step. */
static double NumberOf(const uint32_t* program, size_t index) {
  const size_t outputs =
      SizeOf(program, kStateCount) + SizeOf(program, kInputCount);
  return ReadNumberDouble(OutputsOf(program), outputs + (3u * index));
}

/* No operation turns a NaN into a number. */
static double Apply(int operation, double a, double b) {
  double result;
  if (IsNanDouble(a) || IsNanDouble(b)) {
    return NotANumber();
  }
  /* clang-format off */
  switch (operation) {
    case kCheck: result = IsFiniteDouble(a) ? a : NotANumber(); break;
    case kNegate: result = -a; break;
    case kAbsolute: result = REAL(Absolute)(a); break;
    case kSquareRoot: result = SquareRoot(a); break;
    case kSine: result = SineAhead(a, (double)0); break;
    case kCosine: result = SineAhead(a, (double)1); break;
    case kAdd: result = a + b; break;
    case kSubtract: result = a - b; break;
    case kMultiply: result = a * b; break;
    case kDivide: result = a / b; break;
    case kArcTangent: result = ArcTangent(a, b); break;
    case kHypotenuse: result = Hypotenuse(a, b); break;
    case kLeast: result = (b < a) ? b : a; break;
    default: result = (a < b) ? b : a; break;
  }
  /* clang-format on */
  return result;
}

static double LookBack(const uint32_t* program, int operation, size_t column,
                       size_t steps, const double* slots,
                       const History* history) {
  if (history == NULL) {
    return NotANumber();
  }
  double age;
  const double then = Recall(history, column, steps, &age);
  if (operation == kPast) {
    return then;
  }
  double change = slots[ReadSize(RememberedOf(program), column)] - then;
  if (operation == kRateOfAngle) {
    const double turn = (double)2 * CORE_PI;
    change -= turn * NearestWhole(change / turn);
  }
  const double rate = change / (age * NumberOf(program, 0u));
  return IsFiniteDouble(rate) ? rate : NotANumber();
}

/* Fills in the slots that are derived. A null history has no past. */
static void RunProgram(const uint32_t* program, const History* history,
                       double* slots) {
  for (size_t i = 0u; i < SizeOf(program, kInstructionCount); i++) {
    const uint32_t* words = &program[(size_t)kProgramHead + (4u * i)];
    const int operation = (int)ReadWord(words, 0u);
    const size_t first = ReadSize(words, 2u);
    const size_t second = ReadSize(words, 3u);
    double result;
    if (operation == kNumber) {
      result = NumberOf(program, first);
    } else if (operation <= kRateOfAngle) {
      result = LookBack(program, operation, first, second, slots, history);
    } else {
      result = Apply(operation, slots[first], slots[second]);
    }
    slots[ReadSize(words, 1u)] = result;
  }
}

/* The same for the next sample of a run, which is then remembered. Returns
 * false, and forgets everything, if the ring has no room for it. */
static bool RunOnSample(const uint32_t* program, const History* history,
                        double* slots) {
  struct reachmon_history* state = history->state;
  Forget(history, SizeOf(program, kStepsBack));
  RunProgram(program, history, slots);
  /* A sample with the time of the last is not remembered again. */
  const bool is_new = (state->rows == 0u) || (history->gap > (double)0);
  if ((history->width == 1u) || !IsFiniteDouble(history->gap) || !is_new) {
    return true;
  }
  if (state->rows >= history->capacity) {
    state->rows = 0u;
    return false;
  }
  state->newest = (state->newest + 1u) % history->capacity;
  state->rows++;
  double* row = RowBack(history, 0u);
  row[0] = history->gap;
  for (size_t i = 1u; i < history->width; i++) {
    row[i] = slots[ReadSize(RememberedOf(program), i - 1u)];
  }
  return true;
}
