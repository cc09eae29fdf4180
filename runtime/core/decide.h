/* --- Choosing an input, for a model with candidates. --- */

typedef struct {
  const float* pilot; /* The input to keep if it is safe enough, or null. */
  float threshold;    /* For the pilot's input. */
  Estimate* each;     /* Null, or takes an estimate for every candidate. */
} Request;

typedef struct {
  Estimate estimate;
  int candidate; /* -1 for the pilot's input, or for none. */
  bool kept;
} Choice;

/* Ordered as the Euclidean distance is, up to kInfiniteBits. */
static uint32_t DistanceTo(const Model* model, size_t candidate,
                           const float* pilot) {
  float sum = 0.0f;
  for (size_t i = 0u; i < model->inputs; i++) {
    const float gap = pilot[i] - CandidateInput(model, candidate, i);
    sum += gap * gap;
  }
  return IsFinite(sum) ? Magnitude(sum) : kInfiniteBits;
}

/* Whether the input's part of z is finite and among the data's inputs. In the
 * target, where the features decide nothing, only this would catch it. */
static bool InputInRange(const Model* model, const float* z) {
  const uint32_t* ranges = TableAt(model, model->ranges);
  bool inside = true;
  for (size_t j = model->coordinates - model->inputs; j < model->coordinates;
       j++) {
    inside = inside && IsFinite(z[j]) && (z[j] >= ReadFloat(ranges, 3u * j)) &&
             (z[j] <= ReadFloat(ranges, (3u * j) + 1u));
  }
  return inside;
}

/* Inputs are scored even where the sets have decided, because a vehicle needs
 * an input there too. */
static void Weigh(const Model* model, Status by_sets, size_t left, float* z,
                  Scores* score, Estimate* estimate) {
  if (left > 0u) {
    Score(model, z, left, score);
  } else {
    ClearScores(score);
  }
  Conclude(model, &by_sets, score, false, estimate);
}

/* The nearest candidate to the pilot that meets the threshold. Among equals,
 * and without a pilot: one in support, and then the safest. */
static void ChooseCandidate(const Model* model, const Request* request,
                            Status by_sets, size_t left, float* z,
                            Choice* choice) {
  const bool filters = request->pilot != NULL;
  uint32_t nearest = kInfiniteBits;
  Scores best;
  ClearScores(&best);
  choice->candidate = 0;
  for (size_t c = 0u; c < model->candidate_count; c++) {
    Scores score;
    Estimate own;
    Estimate* estimate = &own;
    if (request->each != NULL) {
      estimate = &request->each[c];
    }
    EncodeCandidate(model, c, z);
    Weigh(model, by_sets, left, z, &score, estimate);
    uint32_t distance = kInfiniteBits;
    if (filters &&
        Meets(estimate->status, estimate->probability, request->threshold)) {
      distance = DistanceTo(model, c, request->pilot);
    }
    if ((distance < nearest) ||
        ((distance == nearest) && Beats(&score, &best, 0u))) {
      nearest = distance;
      choice->candidate = (int)c;
      KeepIf(true, &score, 0u, &best);
    }
  }
  Conclude(model, &by_sets, &best, !filters && (left == model->certified_steps),
           &choice->estimate);
}

static bool KeepsPilot(const Model* model, const Request* request,
                       Status by_sets, size_t left, float* z,
                       Estimate* estimate) {
  Scores score;
  for (size_t i = 0u; i < model->inputs; i++) {
    EncodeInput(model, i, &request->pilot[i], z);
  }
  Weigh(model, by_sets, left, z, &score, estimate);
  return Meets(estimate->status, estimate->probability, request->threshold) &&
         InputInRange(model, z);
}

/* A null state is refused. `request->each` is written only if a candidate is
 * chosen. */
static void Decide(const Model* model, const Real* x, int steps_left,
                   const Request* request, float* z, Choice* choice) {
  const bool sound = (x != NULL) && (model->candidate_count > 0u);
  size_t left;
  Status status = REAL(Admit)(model, sound, steps_left, &left);
  choice->candidate = -1;
  choice->kept = false;
  if ((status == kOk) && (x != NULL)) {
    REAL(Classify)(model, x, left, &status);
  }
  if ((x == NULL) || (status == kNotLoaded) || (status == kBadArgument) ||
      (status == kInvalidState)) {
    Refuse(status, &choice->estimate);
    return;
  }
  REAL(Encode)(model, x, left, z);
  if (request->pilot != NULL) {
    choice->kept =
        KeepsPilot(model, request, status, left, z, &choice->estimate);
  }
  if (!choice->kept) {
    ChooseCandidate(model, request, status, left, z, choice);
  }
}
