/* --- A fence is a list of parts, and the vehicle must obey each: while its
 * height is in a part's band, it must be in the part's region, or out of it.
 *
 * A part begins with a cell (floor, ceiling; its kind, the cells that follow).
 * A circle has three more: its centre, tagged with its zone; its velocity; and
 * its radius. Any other region has runs of edges, which together close. A run
 * is a point (tagged with its zone; its edges), and the end of each edge. ---
 */

typedef reachmon_fence_cell Cell;
typedef struct reachmon_fence_state FenceState;
typedef reachmon_fence_room Room;

static const uint16_t kKeepOut = 1u; /* The bits of a kind. */
static const uint16_t kCircle = 2u;
static const uint16_t kBanded = 4u; /* It has a floor or a ceiling. */

static CORE_INLINE bool IsKind(const Cell* part, uint16_t bit) {
  return (part->tag & bit) != 0u;
}

/* For a part or a run. */
static CORE_INLINE size_t CellAfter(const Cell* cells, size_t head) {
  return head + 1u + (size_t)cells[head].count;
}

/* A cone, in coordinates of its own: its middle runs along x, and ends at the
 * origin. It starts and ends so far from its apex. */
typedef struct {
  float x[3]; /* The weights of a point's two numbers, and of 1. */
  float y[3];
  float start;
  float end;
} Cone;

/* What some edges are to a cone. Each measure belongs to the boundary alone,
 * however that is cut into edges. */
typedef struct {
  float end_square; /* The least squared distance from the cone's end. */
  /* The least squared sine of a vertex's angle from the middle, among those
   * that the cone would touch with its side; and that vertex's x from the apex.
   */
  float side_square;
  float side_x;
  float crossing; /* The x at which the middle first crosses an edge. */
  bool encloses;  /* An odd number of edges lie beyond the end. */
} Sweep;

static CORE_INLINE void ClearSweep(Sweep* sweep) {
  sweep->end_square = CORE_FAR * CORE_FAR;
  sweep->side_square = 1.0f;
  sweep->side_x = 0.0f;
  sweep->crossing = CORE_FAR;
  sweep->encloses = false;
}

/* The x and y of the last two vertices. */
typedef struct {
  float from_x;
  float from_y;
  float x;
  float y;
} Edge;

/* Lowers `least` to the edge's squared distance from the origin. Its first
 * vertex is left to the edge that ends there. Returns twice the area that it
 * sweeps round the origin. */
static CORE_INLINE float MeetOrigin(const Edge* edge, float* least) {
  const float dx = edge->x - edge->from_x;
  const float dy = edge->y - edge->from_y;
  const float past = MultiplyAdd(edge->x, dx, edge->y * dy);
  const float length_square = SquareOf(dx, dy);
  const float area = (edge->x * dy) - (edge->y * dx);
  if (past <= length_square) {
    const float square = (past > 0.0f) ? ((area / length_square) * area)
                                       : SquareOf(edge->x, edge->y);
    *least = Lesser(square, *least);
  }
  return area;
}

static CORE_INLINE bool SignsDiffer(float first, float second) {
  return (BitsOf(first) ^ BitsOf(second)) >= 0x80000000u;
}

/* The edge crosses the x axis at its area over its rise. */
static CORE_INLINE bool CrossesAxis(const Edge* edge) {
  return SignsDiffer(edge->from_y, edge->y);
}

static CORE_STAGE void SweepRun(const Cell* run, const Cone* cone,
                                Sweep* sweep) {
  const float xx = cone->x[0];
  const float xy = cone->x[1];
  const float x1 = cone->x[2];
  const float yx = cone->y[0];
  const float yy = cone->y[1];
  const float y1 = cone->y[2];
  const float start = cone->start;
  const float end = cone->end;
  const float length = end - start;
  float end_square = sweep->end_square;
  float side_square = sweep->side_square;
  float crossing = sweep->crossing;
  bool encloses = sweep->encloses;
  float side_end = end;
  const size_t count = run->count;
  Edge edge;
  edge.x = MultiplyAdd(xy, run->y, xx * run->x) + x1;
  edge.y = MultiplyAdd(yy, run->y, yx * run->x) + y1;
  for (size_t i = 1u; i <= count; i++) {
    edge.from_x = edge.x;
    edge.from_y = edge.y;
    edge.x = MultiplyAdd(xy, run[i].y, xx * run[i].x) + x1;
    edge.y = MultiplyAdd(yy, run[i].y, yx * run[i].x) + y1;
    const float area = MeetOrigin(&edge, &end_square);
    const float x = edge.x + end; /* From the apex. */
    const float across = edge.y * edge.y;
    const float square = MultiplyAdd(x, x, across);
    if ((square < (x * side_end)) && (square > (x * start)) &&
        ((across / square) < side_square)) {
      side_square = across / square;
      sweep->side_x = x;
    }
    if (CrossesAxis(&edge)) {
      const float rise = edge.y - edge.from_y;
      if (!SignsDiffer(area, edge.y)) {
        encloses = !encloses;
      } else if (!SignsDiffer(MultiplyAdd(length, rise, area), edge.y)) {
        crossing = Lesser(area / rise, crossing);
        side_end = 0.0f; /* No side matters now, which saves time. */
      } else {
        /* It lies behind the start. */
      }
    }
  }
  sweep->end_square = end_square;
  sweep->side_square = side_square;
  sweep->crossing = crossing;
  sweep->encloses = encloses;
}

/* The metres from a point to the boundary of the part at `head`, positive in
 * its region. It sets the `zone` of that boundary. */
static CORE_STAGE float InsetOf(const Cell* cells, size_t head,
                                const float* point, float age, int* zone) {
  if (IsKind(&cells[head], kCircle)) {
    const Cell* centre = &cells[head + 1u];
    *zone = (int)centre->tag;
    return centre[2].x - LengthOf((point[0] - centre->x) - (age * centre[1].x),
                                  (point[1] - centre->y) - (age * centre[1].y));
  }
  float least = CORE_FAR * CORE_FAR;
  bool encloses = false;
  *zone = -1;
  const size_t end = CellAfter(cells, head);
  for (size_t run = head + 1u; run < end; run = CellAfter(cells, run)) {
    const float before = least;
    const size_t after = CellAfter(cells, run);
    Edge edge;
    edge.x = cells[run].x - point[0];
    edge.y = cells[run].y - point[1];
    for (size_t i = run + 1u; i < after; i++) {
      edge.from_x = edge.x;
      edge.from_y = edge.y;
      edge.x = cells[i].x - point[0];
      edge.y = cells[i].y - point[1];
      const float area = MeetOrigin(&edge, &least);
      if (CrossesAxis(&edge) && !SignsDiffer(area, edge.y)) {
        encloses = !encloses;
      }
    }
    if (least < before) {
      *zone = (int)cells[run].tag;
    }
  }
  return encloses ? Root(least) : -Root(least);
}

/* Sets the clearance and the nearest zone. Returns the clearance that the parts
 * give, without the floor and the ceiling of all. */
static CORE_INLINE float MeasureRoom(const FenceState* fence,
                                     const float* point, float height,
                                     float age, Room* room) {
  float least = CORE_FAR;
  room->zone = -1;
  for (size_t head = fence->first; head < fence->end;
       head = CellAfter(fence->cells, head)) {
    const Cell* part = &fence->cells[head];
    int zone;
    const float inset = InsetOf(fence->cells, head, point, age, &zone);
    const float aside = IsKind(part, kKeepOut) ? -inset : inset;
    const float apart = Greater(part->x - height, height - part->y);
    const float clearance = ((apart > 0.0f) && (aside > 0.0f))
                                ? LengthOf(aside, apart)
                                : Greater(aside, apart);
    if (clearance < least) {
      least = clearance;
      room->zone = zone;
    }
  }
  const float vertical = Lesser(height - fence->floor, fence->ceiling - height);
  if (vertical < least) {
    room->zone = -1;
  }
  room->clearance = Lesser(vertical, least) + 0.0f;
  return least;
}
