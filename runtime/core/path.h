/* --- From the scores to the coming path; see Path in schema/model.proto. Node
 * 0 is the vehicle, and stretch k runs from node k to node k + 1. --- */

#define CORE_STRETCHES 2u

/* How near a stretch comes to the fence, in spreads, and where along it. */
typedef struct {
  float depth;
  float share;
} Contact;

typedef struct {
  /* In metres from the vehicle: along the branch's axis and across it. The
   * height has only the first. */
  float node[CORE_STRETCHES + 1u][2];
  float spread[CORE_STRETCHES + 1u];
  /* The spread is `aspect` times larger along this unit vector of the plane,
   * and as many times smaller across it. */
  float axis[2];
  float aspect;
  float weight;
  Contact contact[CORE_STRETCHES];
} Track;

/* With fewer steps left than the horizon, a path is cut short. */
typedef struct {
  Track track[CORE_TRACKS];
  size_t stretches;
  float steps[CORE_STRETCHES + 1u]; /* Of each node. */
} Path;

static CORE_INLINE float Between(float from, float to, float share) {
  return MultiplyAdd(share, to - from, from);
}

/* All but the nodes after the first. */
static CORE_INLINE void StartTrack(const uint32_t* table, float log_spread,
                                   Track* track) {
  track->node[0][0] = 0.0f;
  track->node[0][1] = 0.0f;
  track->spread[0] = 0.0f;
  track->spread[2] = OddsOf(-Clamp(log_spread, -14.0f, 14.0f));
  track->spread[1] = track->spread[2] * ReadFloat(table, kTrackMiddle);
  track->axis[0] = 1.0f;
  track->axis[1] = 0.0f;
  track->aspect = 1.0f;
  CORE_UNROLL_PAIR
  for (size_t k = 0u; k < CORE_STRETCHES; k++) {
    track->contact[k].depth = CORE_FAR;
    track->contact[k].share = 1.0f;
  }
}

static CORE_INLINE void MakeBranch(const uint32_t* table, const float* scores,
                                   const Pose* pose, Track* branch) {
  const float given = pose->directed ? 1.0f : 0.0f;
  StartTrack(table,
             MultiplyAdd(1.0f - given, ReadFloat(table, kTrackRest), scores[4]),
             branch);
  const float a = given * scores[5];
  const float b = given * scores[6];
  const float size = LengthOf(a, b);
  branch->aspect = size + Root(MultiplyAdd(size, size, 1.0f));
  /* The larger eigenvalue's vector is at half the angle of (a, b). */
  const float larger = (size + Absolute(a)) + 1e-12f;
  const float scale = 1.0f / LengthOf(larger, b);
  float axis[2];
  axis[0] = scale * ((a < 0.0f) ? b : larger);
  axis[1] = scale * ((a < 0.0f) ? larger : b);
  branch->axis[0] = (pose->axis[0] * axis[0]) - (pose->axis[1] * axis[1]);
  branch->axis[1] = (pose->axis[1] * axis[0]) + (pose->axis[0] * axis[1]);
  CORE_UNROLL_PAIR
  for (size_t k = 0u; k < CORE_STRETCHES; k++) {
    float* node = branch->node[k + 1u];
    node[0] = given * scores[2u * k];
    node[1] = given * scores[(2u * k) + 1u];
    TurnTo(axis, node);
  }
}

static CORE_INLINE void MakeHeight(const Model* model, const float* scores,
                                   Track* track) {
  const bool known = HasHeight(model);
  StartTrack(TrackTable(model, CORE_BRANCHES), known ? scores[2] : 0.0f, track);
  track->weight = 1.0f;
  CORE_UNROLL_PAIR
  for (size_t k = 0u; k < CORE_STRETCHES; k++) {
    track->node[k + 1u][0] = known ? scores[k] : 0.0f;
    track->node[k + 1u][1] = 0.0f;
  }
}

static CORE_INLINE void CutPath(const Model* model, size_t left, Path* path) {
  const float half = 0.5f * (float)model->horizon;
  const size_t last = ((float)left > half) ? (size_t)2u : (size_t)1u;
  path->stretches = last;
  path->steps[0] = 0.0f;
  path->steps[1] = half;
  path->steps[last] = (float)left;
  if (left < model->horizon) {
    const float share = ((float)left - path->steps[last - 1u]) / half;
    for (size_t m = 0u; m < CORE_TRACKS; m++) {
      Track* track = &path->track[m];
      const float* from = track->node[last - 1u];
      track->node[last][0] = Between(from[0], track->node[last][0], share);
      track->node[last][1] = Between(from[1], track->node[last][1], share);
      track->spread[last] =
          Between(track->spread[last - 1u], track->spread[last], share);
    }
  }
}

/* For 1 to `horizon` steps left. Returns false, and makes nothing, for scores
 * so large that the geometry might overflow. */
static CORE_STAGE bool MakePath(const Model* model, const float* scores,
                                const Pose* pose, size_t left, Path* path) {
  float total = 0.0f;
  for (size_t k = 0u; k < ScoreCount(HasHeight(model)); k += 3u) {
    total += MultiplyAdd(scores[k], scores[k],
                         SquareOf(scores[k + 1u], scores[k + 2u]));
  }
  if (Magnitude(total) > Magnitude(1e14f)) {
    return false;
  }
  const float odds = OddsOf(Clamp(scores[0], -20.0f, 20.0f));
  path->track[0].weight = 1.0f / (1.0f + odds);
  path->track[1].weight = odds * path->track[0].weight;
  for (size_t m = 0u; m < CORE_BRANCHES; m++) {
    MakeBranch(TrackTable(model, m), &scores[1u + (m * CORE_BRANCH_SCORES)],
               pose, &path->track[m]);
  }
  MakeHeight(model, &scores[ScoreCount(false)], &path->track[CORE_BRANCHES]);
  CutPath(model, left, path);
  return true;
}
