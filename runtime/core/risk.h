/* --- From the depths of a path to its risk, and to when that comes. --- */

/* The odds that a track leaves the fence. */
static CORE_INLINE float OddsOfTrack(const uint32_t* table,
                                     const Track* track) {
  const float depth = Clamp(
      Lesser(track->contact[0].depth, track->contact[1].depth), -1e4f, 1e4f);
  const float size = Absolute(depth);
  const float logit =
      (depth * MultiplyAdd(ReadFloat(table, kTrackBend), size, 1.0f)) /
      MultiplyAdd(ReadFloat(table, kTrackEase), size, 1.0f);
  return OddsOf(Clamp(logit, -30.0f, 30.0f));
}

/* The branches mix, and the height is taken to be independent of them. */
static CORE_INLINE float OddsOfPath(const Model* model, const Path* path) {
  float leaves = 0.0f;
  float stays = 0.0f;
  for (size_t m = 0u; m < CORE_BRANCHES; m++) {
    const float odds = OddsOfTrack(TrackTable(model, m), &path->track[m]);
    const float share = path->track[m].weight / (1.0f + odds);
    stays += share;
    leaves = MultiplyAdd(share, odds, leaves);
  }
  const float level = leaves / stays;
  if (!HasHeight(model)) {
    return level;
  }
  const float upright = OddsOfTrack(TrackTable(model, CORE_BRANCHES),
                                    &path->track[CORE_BRANCHES]);
  return MultiplyAdd(level, upright, level + upright);
}

/* The depth at which a track's odds of staying are these. The logarithm is from
 * the bits, and right to 0.03. */
static CORE_INLINE float DepthOfOdds(const uint32_t* table, float odds) {
  const uint32_t bits = BitsOf(odds);
  const float logit = MultiplyAdd((float)bits, 8.26295829e-8f, -87.9999f);
  const float size = Absolute(logit);
  const float linear = 1.0f - (ReadFloat(table, kTrackEase) * size);
  const float root = Root(
      MultiplyAdd(4.0f * ReadFloat(table, kTrackBend), size, linear * linear));
  return (2.0f * logit) / Greater(linear + root, 1e-6f);
}

/* The steps until a track's depth falls to `depth`, or else all that are left.
 * The gap to the fence is taken to close evenly, from each node to the contact.
 */
static CORE_INLINE float StepsUntil(const Path* path, const Track* track,
                                    float clearance, float depth) {
  for (size_t k = 0u; k < path->stretches; k++) {
    const Contact* contact = &track->contact[k];
    if (contact->depth < depth) {
      const float spread = track->spread[k];
      const float growth = track->spread[k + 1u] - spread;
      float gap = track->contact[0].depth * spread;
      if (k == 0u) {
        /* As if the nearest boundary lay ahead. */
        const float* node = track->node[1];
        gap = clearance *
              Root((SquareOf(node[0] / track->aspect, node[1] * track->aspect) +
                    1e-20f) /
                   (SquareOf(node[0], node[1]) + 1e-20f));
      }
      const bool crosses = (contact->share < 1.0f) && (contact->depth < 0.0f);
      const float last =
          crosses
              ? 0.0f
              : (contact->depth * MultiplyAdd(contact->share, growth, spread));
      const float spare = (gap - (depth * spread)) * contact->share;
      const float closing =
          MultiplyAdd(depth * growth, contact->share, gap - last);
      const float share = (closing > Absolute(spare))
                              ? Greater(spare / closing, 0.0f)
                              : contact->share;
      return Between(path->steps[k], path->steps[k + 1u], share);
    }
  }
  return path->steps[path->stretches];
}

/* For a path whose probability is below the threshold: the steps until one of
 * its tracks has used half of the risk that is allowed. The clearances are
 * level, and upright. */
static CORE_STAGE float StepsToRisk(const Model* model, const Path* path,
                                    float threshold, float level,
                                    float upright) {
  const float allowed = 0.5f * Clamp(1.0f - threshold, 1e-7f, 1.0f);
  float least = path->steps[path->stretches];
  for (size_t m = 0u; m < (HasHeight(model) ? CORE_TRACKS : CORE_BRANCHES);
       m++) {
    const Track* track = &path->track[m];
    if (track->weight > allowed) {
      const float depth = DepthOfOdds(TrackTable(model, m),
                                      (track->weight - allowed) / allowed);
      least = Lesser(
          StepsUntil(path, track, (m < CORE_BRANCHES) ? level : upright, depth),
          least);
    }
  }
  return least;
}
