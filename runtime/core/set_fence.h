/* --- From a plan to the fence in force. --- */

typedef reachmon_fence_plan Plan;

static void ClearFence(FenceState* fence, Cell* cells, size_t capacity) {
  fence->cells = cells;
  fence->capacity = (cells != NULL) ? capacity : 0u;
  fence->is_set = false;
  fence->in_second_half = true;
}

/* Checks the plan's sizes, and sets the chart. Returns the zones to stay in. */
static size_t Survey(Draft* draft, const Plan* plan) {
  size_t inside = 0u;
  size_t vertices = 0u;
  (void)Require(draft,
                (plan->units <= REACHMON_FENCE_LATITUDE_LONGITUDE) &&
                    ((plan->zones != NULL) || (plan->zone_count == 0u)),
                REACHMON_FENCE_BAD_ARGUMENT);
  (void)Require(draft,
                (plan->zone_count > 0u) || plan->heights.has_floor ||
                    plan->heights.has_ceiling,
                REACHMON_FENCE_EMPTY);
  SetChart(plan->units, 0.0f, 0.0f, &draft->chart);
  for (size_t i = 0u;
       (i < plan->zone_count) && (draft->verdict.fault == REACHMON_FENCE_OK);
       i++) {
    const Zone* zone = &plan->zones[i];
    draft->zone = (int)i;
    (void)Require(draft, zone->count > 0u, REACHMON_FENCE_NO_AREA);
    (void)Require(draft, zone->points != NULL, REACHMON_FENCE_BAD_ARGUMENT);
    if (Require(draft,
                (i < REACHMON_FENCE_MAX_ZONES) &&
                    (zone->count <= (REACHMON_FENCE_MAX_VERTICES - vertices)),
                REACHMON_FENCE_TOO_MANY) &&
        Require(draft, IsOnChart(&draft->chart, zone->points),
                REACHMON_FENCE_OUT_OF_RANGE)) {
      vertices += zone->count;
      inside += zone->keep_out ? 0u : 1u;
      if (i == 0u) {
        SetChart(plan->units, Pin((float)zone->points[0]),
                 Pin((float)zone->points[1]), &draft->chart);
      }
    }
  }
  draft->zone = -1;
  return inside;
}

static void Narrow(Draft* draft, const float* to, float* range) {
  range[0] = Greater(range[0], to[0]);
  range[1] = Lesser(range[1], to[1]);
  (void)Require(draft, range[0] < range[1], REACHMON_FENCE_NO_ROOM);
}

/* Narrows a box, which has a range for each axis, to that round a part. */
static void NarrowBox(Draft* draft, const Cell* part, float* box) {
  const bool circle = IsKind(part, kCircle);
  const float radius = circle ? part[3].x : 0.0f;
  for (size_t axis = 0u; axis < 2u; axis++) {
    float range[2];
    range[0] = CORE_FAR;
    range[1] = -CORE_FAR;
    for (size_t i = 1u; i <= (circle ? 1u : (size_t)part->count); i++) {
      const float value = (axis == 0u) ? part[i].x : part[i].y;
      range[0] = Lesser(range[0], value - radius);
      range[1] = Greater(range[1], value + radius);
    }
    Narrow(draft, range, &box[2u * axis]);
  }
}

/* Zones to stay in that do not unite give their heights to the `limits` of all.
 */
static void PutZones(Draft* draft, const Plan* plan, bool keep_out, bool unite,
                     float* limits) {
  float box[4];
  box[0] = -CORE_FAR;
  box[1] = CORE_FAR;
  box[2] = -CORE_FAR;
  box[3] = CORE_FAR;
  const bool shares = !keep_out && !unite;
  for (size_t i = 0u;
       (i < plan->zone_count) && (draft->verdict.fault == REACHMON_FENCE_OK);
       i++) {
    const Zone* zone = &plan->zones[i];
    if (zone->keep_out == keep_out) {
      const size_t head = draft->used;
      float band[2];
      draft->zone = (int)i;
      ReadHeights(draft, &zone->heights, band);
      if (shares) {
        Narrow(draft, band, limits);
        band[0] = -CORE_FAR;
        band[1] = CORE_FAR;
      }
      PutZone(draft, zone, band, unite);
      if (shares && (draft->verdict.fault == REACHMON_FENCE_OK)) {
        NarrowBox(draft, &draft->cells[head], box);
      }
    }
  }
  draft->zone = -1;
}

static void Adopt(FenceState* fence, const Plan* plan, const Draft* draft,
                  const float* limits) {
  SetChart(plan->units, draft->chart.origin[0], draft->chart.origin[1],
           &fence->chart);
  fence->floor = limits[0];
  fence->ceiling = limits[1];
  fence->has_heights = plan->heights.has_floor || plan->heights.has_ceiling;
  fence->moves = false;
  for (size_t i = 0u; i < plan->zone_count; i++) {
    const Zone* zone = &plan->zones[i];
    fence->has_heights = fence->has_heights || zone->heights.has_floor ||
                         zone->heights.has_ceiling;
    fence->moves = fence->moves || Moves(zone);
  }
  fence->in_second_half = !fence->in_second_half;
  fence->is_set = true;
}

/* A fault changes nothing but the idle half of the memory. */
static void SetFence(FenceState* fence, const Plan* plan, Verdict* verdict) {
  verdict->fault = REACHMON_FENCE_BAD_ARGUMENT;
  verdict->zone = -1;
  if ((fence == NULL) || (plan == NULL) || (fence->cells == NULL)) {
    return;
  }
  const size_t half = fence->capacity / 2u;
  const size_t offset = fence->in_second_half ? 0u : half;
  Draft draft;
  draft.cells = &fence->cells[offset];
  draft.capacity = (half < 0x7fffu) ? half : 0x7fffu;
  draft.used = 0u;
  draft.verdict.fault = REACHMON_FENCE_OK;
  draft.verdict.zone = -1;
  draft.zone = -1;
  const size_t inside = Survey(&draft, plan);
  const bool unite = plan->unite && (inside > 1u);
  float limits[2];
  ReadHeights(&draft, &plan->heights, limits);
  PutZones(&draft, plan, false, unite, limits);
  const size_t first = unite ? draft.used : 0u;
  if (unite && (draft.verdict.fault == REACHMON_FENCE_OK)) {
    float span[2];
    Unite(&draft, span);
    Narrow(&draft, span, limits);
  }
  PutZones(&draft, plan, true, false, limits);
  verdict->fault = draft.verdict.fault;
  verdict->zone = draft.verdict.zone;
  if (verdict->fault == REACHMON_FENCE_OK) {
    fence->first = offset + first;
    fence->end = offset + draft.used;
    Adopt(fence, plan, &draft, limits);
  }
}
