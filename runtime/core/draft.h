/* --- A fence in the making: each zone checked, and written as a part. --- */

typedef reachmon_fence_zone Zone;
typedef reachmon_fence_heights Heights;
typedef reachmon_fence_verdict Verdict;

typedef struct {
  Cell* cells;
  size_t capacity;
  size_t used;
  Chart chart;
  Verdict verdict; /* The first fault. */
  int zone;        /* That is being worked on. */
} Draft;

static bool Require(Draft* draft, bool condition, uint8_t fault) {
  if (!condition && (draft->verdict.fault == REACHMON_FENCE_OK)) {
    draft->verdict.fault = fault;
    draft->verdict.zone = draft->zone;
  }
  return draft->verdict.fault == REACHMON_FENCE_OK;
}

static bool Put(Draft* draft, float x, float y, size_t tag) {
  const bool sound =
      Require(draft, draft->used < draft->capacity, REACHMON_FENCE_NO_MEMORY);
  if (sound) {
    Cell* cell = &draft->cells[draft->used];
    cell->x = x;
    cell->y = y;
    cell->tag = (uint16_t)tag;
    cell->count = 0u;
    draft->used++;
  }
  return sound;
}

/* Makes all that was put after a cell its own. */
static void Enclose(Draft* draft, size_t head) {
  if (head < draft->used) {
    draft->cells[head].count = (uint16_t)((draft->used - head) - 1u);
  }
}

static bool IsWithin(float value, float limit) {
  return Magnitude(value) <= Magnitude(limit);
}

static bool IsSamePoint(const Cell* a, const Cell* b) {
  return SquareOf(a->x - b->x, a->y - b->y) <= 0.0f;
}

/* Twice the area of a triangle, positive if it turns from x towards y. */
static float TurnOf(const Cell* a, const Cell* b, const Cell* c) {
  return Pin((b->x - a->x) * (c->y - a->y)) -
         Pin((b->y - a->y) * (c->x - a->x));
}

/* Sets a band: its floor and its ceiling. */
static void ReadHeights(Draft* draft, const Heights* heights, float* band) {
  band[0] = heights->has_floor ? heights->floor : -CORE_FAR;
  band[1] = heights->has_ceiling ? heights->ceiling : CORE_FAR;
  (void)Require(draft,
                (!heights->has_floor || IsWithin(band[0], 1e6f)) &&
                    (!heights->has_ceiling || IsWithin(band[1], 1e6f)),
                REACHMON_FENCE_OUT_OF_RANGE);
  (void)Require(draft, band[0] < band[1], REACHMON_FENCE_NO_ROOM);
}

static bool PutPart(Draft* draft, const float* band, uint16_t kind) {
  const bool banded = (band[0] > -CORE_FAR) || (band[1] < CORE_FAR);
  return Put(draft, band[0], band[1],
             (size_t)kind | (banded ? (size_t)kBanded : 0u));
}

static float ReachOf(const Chart* chart) {
  return IsOnGlobe(chart) ? 2e5f : 4e6f;
}

static bool IsOnChart(const Chart* chart, const double* pair) {
  return IsWithin((float)pair[0], 1e12f) && IsWithin((float)pair[1], 1e12f) &&
         REAL(IsPosition)(chart, pair) &&
         (!IsOnGlobe(chart) || IsWithin((float)pair[NorthOf(chart)], 88.0f));
}

static bool ReadPoint(Draft* draft, const double* pair, float* point) {
  float scale[2];
  if (!Require(draft, IsOnChart(&draft->chart, pair),
               REACHMON_FENCE_OUT_OF_RANGE)) {
    return false;
  }
  REAL(Place)(&draft->chart, pair, point, scale);
  return Require(draft, LengthOf(point[0], point[1]) <= ReachOf(&draft->chart),
                 REACHMON_FENCE_OUT_OF_RANGE);
}

static bool Straddles(float first, float second) {
  return (Lesser(first, second) <= 0.0f) && (Greater(first, second) >= 0.0f);
}

/* Whether the edges that begin at two cells have a point in common. */
static bool EdgesMeet(const Cell* a, const Cell* b) {
  return (Lesser(a[0].x, a[1].x) <= Greater(b[0].x, b[1].x)) &&
         (Lesser(b[0].x, b[1].x) <= Greater(a[0].x, a[1].x)) &&
         (Lesser(a[0].y, a[1].y) <= Greater(b[0].y, b[1].y)) &&
         (Lesser(b[0].y, b[1].y) <= Greater(a[0].y, a[1].y)) &&
         Straddles(TurnOf(a, &a[1], b), TurnOf(a, &a[1], &b[1])) &&
         Straddles(TurnOf(b, &b[1], a), TurnOf(b, &b[1], &a[1]));
}

/* Checks a closed run, and makes it turn from x towards y. */
static void SettleRing(Draft* draft, Cell* ring) {
  const size_t edges = ring->count;
  float area = 0.0f;
  float bulk = 0.0f;
  float reach = 0.0f;
  for (size_t i = 1u; i < edges; i++) {
    const float turn = TurnOf(ring, &ring[i], &ring[i + 1u]);
    area += turn;
    bulk += Absolute(turn);
    reach = Greater(reach, SquareOf(ring[i].x - ring->x, ring[i].y - ring->y));
  }
  (void)Require(draft, (edges >= 3u) && (bulk > (2e-7f * reach)),
                REACHMON_FENCE_NO_AREA);
  for (size_t i = 2u; i < edges; i++) {
    for (size_t j = 0u; (j + 1u) < i; j++) {
      const bool adjacent = (j == 0u) && ((i + 1u) == edges);
      if (!adjacent && EdgesMeet(&ring[i], &ring[j])) {
        (void)Require(draft, false, REACHMON_FENCE_CROSSES_ITSELF);
      }
    }
  }
  const bool clockwise = area < 0.0f;
  for (size_t i = 1u; clockwise && ((2u * i) < edges); i++) {
    Cell* other = &ring[edges - i];
    const float x = other->x;
    const float y = other->y;
    other->x = ring[i].x;
    other->y = ring[i].y;
    ring[i].x = x;
    ring[i].y = y;
  }
}

/* A vertex that repeats the one before is left out. */
static void PutPolygon(Draft* draft, const Zone* zone) {
  const size_t run = draft->used;
  for (size_t i = 0u; i <= zone->count; i++) {
    float point[2];
    if (!ReadPoint(draft, &zone->points[2u * (i % zone->count)], point) ||
        !Put(draft, point[0], point[1], (size_t)draft->zone)) {
      return;
    }
    if ((i > 0u) && IsSamePoint(&draft->cells[draft->used - 1u],
                                &draft->cells[draft->used - 2u])) {
      draft->used--;
    }
  }
  Enclose(draft, run);
  SettleRing(draft, &draft->cells[run]);
}

/* As edges, a circle is the polygon of 64 vertices that lies in it. */
static void PutCircle(Draft* draft, const Zone* zone, bool as_edges) {
  const size_t run = draft->used;
  float centre[2];
  (void)Require(draft, IsWithin(zone->radius, ReachOf(&draft->chart)),
                REACHMON_FENCE_OUT_OF_RANGE);
  (void)Require(draft, zone->radius >= 1e-6f, REACHMON_FENCE_NO_AREA);
  if (!ReadPoint(draft, zone->points, centre)) {
    return;
  }
  if (as_edges) {
    for (size_t i = 0u; i <= 64u; i++) {
      const size_t corner = i % 64u;
      const float turns = (float)corner / 64.0f;
      (void)Put(draft, MultiplyAdd(zone->radius, CosineOf(turns), centre[0]),
                MultiplyAdd(zone->radius, SineOf(turns), centre[1]),
                (size_t)draft->zone);
    }
    Enclose(draft, run);
  } else {
    (void)Put(draft, centre[0], centre[1], (size_t)draft->zone);
    (void)Put(draft, zone->velocity[0], zone->velocity[1], 0u);
    (void)Put(draft, zone->radius, 0.0f, 0u);
  }
}

static bool Moves(const Zone* zone) {
  return (Magnitude(zone->velocity[0]) | Magnitude(zone->velocity[1])) != 0u;
}

static void PutZone(Draft* draft, const Zone* zone, const float* band,
                    bool as_edges) {
  const bool circle = zone->count == 1u;
  const size_t head = draft->used;
  (void)Require(draft, circle || (Magnitude(zone->radius) == 0u),
                REACHMON_FENCE_BAD_ARGUMENT);
  (void)Require(draft, !Moves(zone) || (circle && zone->keep_out),
                REACHMON_FENCE_CANNOT_MOVE);
  (void)Require(
      draft,
      IsWithin(zone->velocity[0], 1e4f) && IsWithin(zone->velocity[1], 1e4f),
      REACHMON_FENCE_OUT_OF_RANGE);
  const uint16_t side = zone->keep_out ? kKeepOut : 0u;
  if (PutPart(draft, band, side | ((circle && !as_edges) ? kCircle : 0u))) {
    if (circle) {
      PutCircle(draft, zone, as_edges);
    } else {
      PutPolygon(draft, zone);
    }
    Enclose(draft, head);
  }
}
