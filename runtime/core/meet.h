/* --- How near a path comes to a fence. Swell a stretch by d spreads, and it is
 * a cone. Its depth is the largest d at which that cone stays inside the fence.
 *
 * Where the stretch itself leaves, the depth is negative: by how far its end is
 * outside, or by a share of the path that is left after it crosses, if that is
 * more. So a thin wall stops a path as a thick one does. --- */

static const float kShareOfOvershoot = 0.3f;

static CORE_INLINE void Deepen(float depth, float share, Contact* contact) {
  if (depth < contact->depth) {
    contact->depth = depth;
    contact->share = share;
  }
}

static CORE_INLINE float LengthOfStretch(const Track* track, size_t k) {
  return LengthOf(track->node[k + 1u][0] - track->node[k][0],
                  track->node[k + 1u][1] - track->node[k][1]);
}

/* Takes a crossing at that share of stretch k. */
static CORE_INLINE void Cross(const Track* branch, size_t stretches, size_t k,
                              float share, Contact* contact) {
  const float beyond =
      ((k + 1u) < stretches) ? LengthOfStretch(branch, k + 1u) : 0.0f;
  const float overshoot =
      MultiplyAdd(1.0f - share, LengthOfStretch(branch, k), beyond);
  contact->depth = Lesser(contact->depth, (-kShareOfOvershoot * overshoot) /
                                              branch->spread[stretches]);
  contact->share = share;
}

/* In the cone's coordinates the spread is the same in every direction. */
static CORE_INLINE void MakeCone(const Track* branch, size_t k,
                                 const float* point, Cone* cone) {
  const float shrink = 1.0f / branch->aspect;
  const float to_x = branch->node[k + 1u][0] * shrink;
  const float to_y = branch->node[k + 1u][1] * branch->aspect;
  const float growth = branch->spread[k + 1u] - branch->spread[k];
  float along_x = to_x - (branch->node[k][0] * shrink);
  float along_y = to_y - (branch->node[k][1] * branch->aspect);
  float length = LengthOf(along_x, along_y);
  /* Even at rest, a cone needs a direction. */
  if (length < (1e-6f * growth)) {
    length = 1e-6f * growth;
    along_x = length;
    along_y = 0.0f;
  }
  along_x /= length;
  along_y /= length;
  cone->start = (length / growth) * branch->spread[k];
  cone->end = cone->start + length;
  const float c = branch->axis[0];
  const float s = branch->axis[1];
  cone->x[0] = ((along_x * shrink) * c) - ((along_y * branch->aspect) * s);
  cone->x[1] = ((along_x * shrink) * s) + ((along_y * branch->aspect) * c);
  cone->y[0] = -((along_y * shrink) * c) - ((along_x * branch->aspect) * s);
  cone->y[1] = ((along_x * branch->aspect) * c) - ((along_y * shrink) * s);
  cone->x[2] = -((along_x * to_x) + (along_y * to_y)) -
               ((cone->x[0] * point[0]) + (cone->x[1] * point[1]));
  cone->y[2] = ((along_y * to_x) - (along_x * to_y)) -
               ((cone->y[0] * point[0]) + (cone->y[1] * point[1]));
}

static CORE_INLINE void MeetEdges(const Cell* part, const Track* branch,
                                  size_t stretches, size_t k, const Cone* cone,
                                  Contact* contact) {
  Sweep sweep;
  ClearSweep(&sweep);
  for (size_t run = 1u; run <= part->count; run = CellAfter(part, run)) {
    SweepRun(&part[run], cone, &sweep);
  }
  const float spread = branch->spread[k + 1u];
  const float length = cone->end - cone->start;
  const float distance = Root(sweep.end_square) / spread;
  contact->depth =
      (sweep.encloses == IsKind(part, kKeepOut)) ? -distance : distance;
  contact->share = 1.0f;
  if (sweep.crossing < CORE_FAR) {
    Cross(branch, stretches, k, Greater(1.0f + (sweep.crossing / length), 0.0f),
          contact);
  } else if (sweep.side_square < 1.0f) {
    const float touch = sweep.side_x / (1.0f - sweep.side_square);
    Deepen((Root(sweep.side_square) * cone->end) / spread,
           (touch - cone->start) / length, contact);
  } else {
    /* The end is nearest. */
  }
}

/* How far a point is outside a circle about the origin, where the spread is 1.
 * It sets the circle's `normal` where they would touch. That is n in
 * n = w / (radius + t S), with S the covariance, and Newton's rule finds the t
 * that makes it a unit vector. */
static CORE_STAGE float GapToCircle(float aspect, float x, float y,
                                    float radius, float* normal) {
  const float ratio = 1.0f / ((aspect * aspect) * (aspect * aspect));
  const float least = 1e-4f * radius;
  const float along = (Absolute(x) < least) ? least : x;
  float first =
      Greater(Absolute(along), radius + ((Absolute(y) - radius) / ratio));
  float u = 1.0f;
  float v = 0.0f;
  for (int i = 0; i < 4; i++) {
    const float second = Greater(Between(radius, first, ratio), least);
    u = along / first;
    v = y / second;
    const float length = LengthOf(u, v);
    u /= length;
    v /= length;
    if (length < 1.001f) {
      break;
    }
    first +=
        (length - 1.0f) / (((u * u) / first) + (((v * v) * ratio) / second));
  }
  normal[0] = u;
  normal[1] = v;
  return (((u * x) + (v * y)) - radius) / LengthOf(u * aspect, v / aspect);
}

/* The share of stretch k whose swelling first reaches a point. */
static CORE_INLINE float ShareNearest(const Track* branch, size_t k, float x,
                                      float y) {
  const float weight = branch->aspect * branch->aspect;
  const float* from = branch->node[k];
  const float dx = branch->node[k + 1u][0] - from[0];
  const float dy = weight * (branch->node[k + 1u][1] - from[1]);
  const float to_x = x - from[0];
  const float to_y = weight * (y - from[1]);
  const float towards = (to_x * dx) + (to_y * dy);
  const float spread = branch->spread[k];
  const float growth = branch->spread[k + 1u] - spread;
  const float above = (spread * towards) + (growth * SquareOf(to_x, to_y));
  const float below = (spread * SquareOf(dx, dy)) + (growth * towards);
  if (below > Absolute(above)) {
    return above / below;
  }
  return 1.0f;
}

/* The nodes of `branch` are from the circle's centre. */
static CORE_INLINE void MeetCircle(const Cell* part, const Track* branch,
                                   size_t stretches, size_t k,
                                   Contact* contact) {
  const bool keep_out = IsKind(part, kKeepOut);
  const float radius = part[3].x;
  const float* from = branch->node[k];
  const float* to = branch->node[k + 1u];
  const float length = Greater(LengthOfStretch(branch, k), 1e-12f);
  const float dx = (to[0] - from[0]) / length;
  const float dy = (to[1] - from[1]) / length;
  const float nearest = -((from[0] * dx) + (from[1] * dy));
  float normal[2];
  const float gap = GapToCircle(branch->aspect, to[0], to[1], radius, normal);
  contact->depth = (keep_out ? gap : -gap) / branch->spread[k + 1u];
  contact->share = 1.0f;
  /* From inside, a stretch is nearest at an end. From outside, the search goes
   * to and fro between it and the circle. */
  float share = nearest / length;
  for (int i = 0; keep_out && (i < 2); i++) {
    share = Clamp(share, 0.001f, 1.0f);
    const float side =
        GapToCircle(branch->aspect, Between(from[0], to[0], share),
                    Between(from[1], to[1], share), radius, normal);
    Deepen(Greater(side, 0.0f) /
               Between(branch->spread[k], branch->spread[k + 1u], share),
           share, contact);
    share = ShareNearest(branch, k, radius * normal[0], radius * normal[1]);
  }
  const float aside = Absolute((from[0] * dy) - (from[1] * dx));
  if (aside < radius) {
    const float half_chord = Root((radius - aside) * (radius + aside));
    const float crossing = nearest + (keep_out ? -half_chord : half_chord);
    if ((crossing >= 0.0f) && (crossing <= length)) {
      Cross(branch, stretches, k, crossing / length, contact);
    }
  }
}

/* What a query knows of time, for circles that move. */
typedef struct {
  float age;
  float step_seconds;
} Clock;

/* The branch as one who rides on the circle's centre sees it. */
static CORE_INLINE void FromCentre(const Cell* part, const Path* path,
                                   const Track* branch, const Pose* pose,
                                   const Clock* clock, Track* seen) {
  seen->aspect = branch->aspect;
  for (size_t k = 0u; k <= path->stretches; k++) {
    const float time =
        MultiplyAdd(path->steps[k], clock->step_seconds, clock->age);
    float* node = seen->node[k];
    node[0] = (pose->point[0] - part[1].x) - (time * part[2].x);
    node[1] = (pose->point[1] - part[1].y) - (time * part[2].y);
    TurnTo(branch->axis, node);
    node[0] += branch->node[k][0];
    node[1] += branch->node[k][1];
    seen->spread[k] = Pin(branch->spread[k]); /* Or it may be a memcpy. */
  }
}

/* How many spreads stretch k stays above a level, or with a `sign` of -1 below
 * it. */
static CORE_INLINE float DepthBeyond(const Track* height, size_t k, float level,
                                     float sign) {
  const float start = sign * (height->node[k][0] - level);
  const float end =
      (sign * (height->node[k + 1u][0] - level)) / height->spread[k + 1u];
  if (k == 1u) {
    return Lesser(start / height->spread[1], end);
  }
  return (start < 0.0f) ? -CORE_FAR : end;
}

/* Sets every track's contacts. */
static CORE_STAGE void MeetFence(const FenceState* fence, const Pose* pose,
                                 const Clock* clock, Path* path) {
  Track* height = &path->track[CORE_BRANCHES];
  const size_t stretches = path->stretches;
  for (size_t m = 0u; m < CORE_BRANCHES; m++) {
    Track* branch = &path->track[m];
    for (size_t k = 0u; k < stretches; k++) {
      Cone cone;
      MakeCone(branch, k, pose->point, &cone);
      for (size_t head = fence->first; head < fence->end;
           head = CellAfter(fence->cells, head)) {
        const Cell* part = &fence->cells[head];
        Contact contact;
        if (IsKind(part, kCircle)) {
          Track seen;
          FromCentre(part, path, branch, pose, clock, &seen);
          MeetCircle(part, &seen, stretches, k, &contact);
        } else {
          MeetEdges(part, branch, stretches, k, &cone, &contact);
        }
        /* To pass above or below its band is as good as to pass beside. */
        if (IsKind(part, kBanded)) {
          contact.depth = Greater(
              contact.depth,
              Greater(DepthBeyond(height, k, part->y - pose->height, 1.0f),
                      DepthBeyond(height, k, part->x - pose->height, -1.0f)));
        }
        Deepen(contact.depth, contact.share, &branch->contact[k]);
      }
    }
  }
  for (size_t k = 0u; fence->has_heights && (k < stretches); k++) {
    const float rise = height->node[k + 1u][0] + pose->height;
    height->contact[k].depth =
        Lesser(rise - fence->floor, fence->ceiling - rise) /
        height->spread[k + 1u];
  }
}
