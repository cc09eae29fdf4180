/* --- From the vehicle's pose and z to its estimate, within a fence. --- */

typedef reachmon_fence_query FenceQuery;

/* Whether the fence is set, and the model knows all that it needs. */
static CORE_INLINE bool Suits(const Model* model, const FenceState* fence,
                              const FenceQuery* query) {
  if ((model->link != kPath) || (fence == NULL) || (query == NULL)) {
    return false;
  }
  const uint32_t* frame = FrameOf(model);
  return fence->is_set &&
         (fence->chart.units == ReadWord(frame, kFrameUnits)) &&
         (!fence->has_heights || HasHeight(model)) &&
         (!fence->moves || (ReadWord(frame, kFrameStepSeconds) != 0u)) &&
         !IsNan(query->threshold) && (Magnitude(query->age) < Magnitude(1e7f));
}

/* Returns whether there is a path. After z, its array has room for the scores.
 */
static CORE_INLINE bool Predict(const Model* model, const Pose* pose, float* z,
                                size_t left, Basis* basis, Path* path) {
  TestRanges(model, z, basis);
  TestEllipsoids(model, 0u, model->components, true, z, basis);
  basis->scale[0] = 1.0f;
  KERNEL(SumRisks)(model, z, &z[model->coordinates]);
  KERNEL(ScoreRisks)(model, z);
  return basis->meaningful[0] &&
         MakePath(model, &z[model->coordinates], pose, left, path);
}

/* For a valid state, and an admitted query. */
static CORE_STAGE void AnswerWithin(const Model* model, const FenceState* fence,
                                    const FenceQuery* query, const Pose* pose,
                                    float* z, size_t left, Estimate* estimate,
                                    Room* room) {
  const float level =
      MeasureRoom(fence, pose->point, pose->height, query->age, room);
  const Status inside = (left == 0u) ? kReached : kOk;
  const Status by_fence = (room->clearance >= 0.0f) ? inside : kUnsafe;
  Clock clock;
  clock.age = query->age;
  clock.step_seconds = ReadFloat(FrameOf(model), kFrameStepSeconds);
  Scores scores;
  Basis basis;
  Path path;
  ClearScores(&scores);
  /* Or an old compiler calls them uninitialised. */
  basis.meaningful[0] = false;
  basis.supported[0] = false;
  const bool predicted =
      (by_fence == kOk) && Predict(model, pose, z, left, &basis, &path);
  if (predicted) {
    MeetFence(fence, pose, &clock, &path);
    scores.value[0] = -OddsOfPath(model, &path);
    scores.margin[0] = ReadFloat(FrameOf(model), kFrameMargin);
    SettleScores(&basis, &scores);
  }
  Conclude(model, &by_fence, &scores, left == model->certified_steps, estimate);
  if (Meets(estimate->status, estimate->probability, query->threshold)) {
    room->time_to_risk = FloatOf(kInfiniteBits);
  } else if (predicted && (estimate->status == kOk)) {
    const float upright =
        Lesser(pose->height - fence->floor, fence->ceiling - pose->height);
    room->time_to_risk =
        StepsToRisk(model, &path, query->threshold, level, upright) *
        ((clock.step_seconds > 0.0f) ? clock.step_seconds : 1.0f);
  } else {
    room->time_to_risk = 0.0f;
  }
}

static CORE_INLINE void ClearRoom(Room* room) {
  room->clearance = 0.0f;
  room->time_to_risk = 0.0f;
  room->zone = -1;
}
