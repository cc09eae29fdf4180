/* --- The table of a model with a frame; see Path in schema/model.proto. It has
 * these words, then those of each track, and then three for each term. --- */

static const size_t kFrameUnits = 0u;
static const size_t kFramePosition = 1u; /* Two indices of states. */
static const size_t kFrameHeight = 3u; /* One, or else the number of states. */
static const size_t kFrameTermCount = 4u;
static const size_t kFrameStepSeconds = 5u;
static const size_t kFrameMargin = 6u;
static const size_t kFrameTracks = 7u;

static const size_t kTrackBend = 0u;
static const size_t kTrackEase = 1u;
static const size_t kTrackMiddle = 2u;
static const size_t kTrackRest = 3u;
static const size_t kTrackWords = 4u;

static const uint32_t kVectorTerm = 0u;
static const uint32_t kPointTerm = 2u;
static const uint32_t kAngleTerm = 3u;
static const uint32_t kScalarTerm = 4u;

#define CORE_BRANCHES 2u
#define CORE_TRACKS 3u /* The branches, and the height. */
#define CORE_BRANCH_SCORES 7u

/* The vehicle, in the plane of a fence. */
typedef struct {
  float point[2];
  float scale[2]; /* The metres to a unit of each coordinate of the position. */
  float height;
  float axis[2]; /* The first axis of its frame. */
  bool directed; /* Otherwise nothing in the state has a direction. */
} Pose;

static CORE_INLINE const uint32_t* FrameOf(const Model* model) {
  return TableAt(model, model->frame);
}

static CORE_INLINE const uint32_t* TrackTable(const Model* model,
                                              size_t track) {
  return &FrameOf(model)[kFrameTracks + (track * kTrackWords)];
}

static CORE_INLINE const uint32_t* TermsOf(const Model* model) {
  return TrackTable(model, CORE_TRACKS);
}

static CORE_INLINE bool HasHeight(const Model* model) {
  return ReadSize(FrameOf(model), kFrameHeight) < model->states;
}

static CORE_INLINE size_t ScoreCount(bool has_height) {
  return 1u + (CORE_BRANCHES * CORE_BRANCH_SCORES) + (has_height ? 3u : 0u);
}

static CORE_INLINE size_t DriftTestCount(bool has_height) {
  return has_height ? 5u : 4u;
}

/* Puts a term with a direction into the frame, which the first such sets. */
static CORE_INLINE void TurnTerm(Pose* pose, float* pair) {
  if (pose->directed) {
    TurnTo(pose->axis, pair);
    return;
  }
  const float length = LengthOf(pair[0], pair[1]);
  if (Magnitude(length) > Magnitude(1e-12f)) {
    pose->directed = true;
    pose->axis[0] = pair[0] / length;
    pose->axis[1] = pair[1] / length;
  }
  pair[0] = length;
  pair[1] = 0.0f;
}
