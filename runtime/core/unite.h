/* --- The union of zones: the pieces of their edges that no other zone covers.
 * The zones are the draft's first parts, each one closed run with its region on
 * the left. Edges within `slack` of each other count as one. --- */

typedef struct {
  Draft* draft;
  size_t zones_end;
  float band[2]; /* Only the zones that reach through it take part. */
  float slack;
  size_t head; /* Of the part that is being written. */
  size_t run;  /* Its last run, or its head before the first. */
} Union;

static bool TakesPart(const Union* united, size_t zone) {
  const Cell* part = &united->draft->cells[zone];
  return (part->x <= united->band[0]) && (part->y >= united->band[1]);
}

/* Whether a zone before `end`, other than `own`, holds a point. */
static bool IsCovered(const Union* united, size_t own, size_t end, float x,
                      float y) {
  const Cell* cells = united->draft->cells;
  float point[2];
  point[0] = x;
  point[1] = y;
  bool covered = false;
  for (size_t zone = 0u; zone < end; zone = CellAfter(cells, zone)) {
    int nearest;
    if (!covered && (zone != own) && TakesPart(united, zone)) {
      covered = InsetOf(cells, zone, point, 0.0f, &nearest) > 0.0f;
    }
  }
  return covered;
}

/* The first place past `from`, in metres along an edge, where another zone's
 * edge crosses it or another's vertex lies on it. */
static float NextCut(const Union* united, size_t own, const Cell* start,
                     const float* along, float from, float length) {
  const Cell* cells = united->draft->cells;
  float next = length;
  for (size_t zone = 0u; zone < united->zones_end;
       zone = CellAfter(cells, zone)) {
    const size_t end = ((zone != own) && TakesPart(united, zone))
                           ? CellAfter(cells, zone)
                           : 0u;
    Edge edge;
    edge.x = 0.0f;
    edge.y = 0.0f;
    for (size_t i = zone + 1u; i < end; i++) {
      float vertex[2];
      vertex[0] = cells[i].x - start->x;
      vertex[1] = cells[i].y - start->y;
      TurnTo(along, vertex);
      edge.from_x = edge.x;
      edge.from_y = edge.y;
      edge.x = vertex[0];
      edge.y = vertex[1];
      float cut = length;
      if (Absolute(edge.y) <= united->slack) {
        cut = edge.x;
      } else if ((Absolute(edge.from_y) > united->slack) &&
                 CrossesAxis(&edge)) {
        cut =
            Between(edge.from_x, edge.x, edge.from_y / (edge.from_y - edge.y));
      } else {
        /* They do not meet here. */
      }
      if ((cut > (from + united->slack)) &&
          (cut < Lesser(next, length - united->slack))) {
        next = cut;
      }
    }
  }
  return next;
}

/* Moves a point onto one that the part has already, if that is near. So pieces
 * join exactly, and no ray passes between two. */
static void Snap(const Union* united, Cell* point) {
  const Draft* draft = united->draft;
  float least = 9.0f * (united->slack * united->slack);
  const float x = point->x;
  const float y = point->y;
  for (size_t i = united->head + 1u; i < draft->used; i++) {
    const float square = SquareOf(draft->cells[i].x - x, draft->cells[i].y - y);
    if (square < least) {
      least = square;
      point->x = draft->cells[i].x;
      point->y = draft->cells[i].y;
    }
  }
}

static void PutPiece(Union* united, uint16_t zone, Cell* from, Cell* to) {
  Draft* draft = united->draft;
  Snap(united, from);
  const bool goes_on = (united->run != united->head) &&
                       (draft->cells[united->run].tag == zone) &&
                       IsSamePoint(&draft->cells[draft->used - 1u], from);
  if (!goes_on) {
    const size_t run = draft->used;
    if (Put(draft, from->x, from->y, zone)) {
      united->run = run;
    }
  }
  Snap(united, to);
  if (!IsSamePoint(from, to) && Put(draft, to->x, to->y, zone)) {
    Enclose(draft, united->run);
  }
}

/* A piece stays if no zone lies on its right, and no earlier one on its left.
 */
static void CutEdge(Union* united, size_t own, const Cell* edge) {
  const float length =
      Greater(LengthOf(edge[1].x - edge->x, edge[1].y - edge->y), 1e-20f);
  float along[2];
  along[0] = (edge[1].x - edge->x) / length;
  along[1] = (edge[1].y - edge->y) / length;
  const float right_x = united->slack * along[1];
  const float right_y = -united->slack * along[0];
  float from = 0.0f;
  bool more = true;
  while (more) {
    const float to = NextCut(united, own, edge, along, from, length);
    Cell ends[2];
    ends[0].x = MultiplyAdd(from, along[0], edge->x);
    ends[0].y = MultiplyAdd(from, along[1], edge->y);
    more = to < length;
    ends[1].x = more ? MultiplyAdd(to, along[0], edge->x) : edge[1].x;
    ends[1].y = more ? MultiplyAdd(to, along[1], edge->y) : edge[1].y;
    const float x = 0.5f * (ends[0].x + ends[1].x);
    const float y = 0.5f * (ends[0].y + ends[1].y);
    if (!IsCovered(united, own, united->zones_end, x + right_x, y + right_y) &&
        !IsCovered(united, own, own, x - right_x, y - right_y)) {
      PutPiece(united, united->draft->cells[own + 1u].tag, &ends[0], &ends[1]);
    }
    from = to;
  }
}

/* As many runs must begin at a point as end there. */
static void RequireClosed(const Union* united) {
  Draft* draft = united->draft;
  const Cell* cells = draft->cells;
  for (size_t run = united->head + 1u; run < draft->used;
       run = CellAfter(cells, run)) {
    int balance = 0;
    for (size_t other = united->head + 1u; other < draft->used;
         other = CellAfter(cells, other)) {
      balance += IsSamePoint(&cells[run], &cells[other]) ? 1 : 0;
      balance -=
          IsSamePoint(&cells[run], &cells[other + cells[other].count]) ? 1 : 0;
    }
    draft->zone = (int)cells[run].tag;
    (void)Require(draft, balance == 0, REACHMON_FENCE_CANNOT_UNITE);
  }
  draft->zone = -1;
}

/* Writes the union of the zones that take part, as a part with this band. */
static void PutUnion(Union* united, const float* band) {
  Draft* draft = united->draft;
  const Cell* cells = draft->cells;
  united->head = draft->used;
  united->run = draft->used;
  if (!PutPart(draft, band, 0u)) {
    return;
  }
  for (size_t zone = 0u; zone < united->zones_end;
       zone = CellAfter(cells, zone)) {
    for (size_t i = zone + 2u;
         TakesPart(united, zone) && (i < CellAfter(cells, zone)); i++) {
      CutEdge(united, zone, &cells[i - 1u]);
    }
  }
  Enclose(draft, united->head);
  RequireClosed(united);
}

/* The least floor or ceiling above a level. */
static float NextLevel(const Union* united, float level) {
  const Cell* cells = united->draft->cells;
  float next = CORE_FAR;
  for (size_t zone = 0u; zone < united->zones_end;
       zone = CellAfter(cells, zone)) {
    const float own = (cells[zone].x > level) ? cells[zone].x : cells[zone].y;
    next = (own > level) ? Lesser(own, next) : next;
  }
  return next;
}

/* Follows the draft's zones with their union, and with one more for each band
 * of heights that some of them miss. It sets the `span` of all their heights.
 */
static void Unite(Draft* draft, float* span) {
  const Cell* cells = draft->cells;
  Union united;
  united.draft = draft;
  united.zones_end = draft->used;
  united.head = draft->used;
  united.run = draft->used;
  united.band[0] = CORE_FAR;
  united.band[1] = -CORE_FAR;
  span[0] = CORE_FAR;
  span[1] = -CORE_FAR;
  float shared[2];
  shared[0] = -CORE_FAR;
  shared[1] = CORE_FAR;
  float size = 0.0f;
  for (size_t zone = 0u; zone < united.zones_end;
       zone = CellAfter(cells, zone)) {
    span[0] = Lesser(span[0], cells[zone].x);
    span[1] = Greater(span[1], cells[zone].y);
    for (size_t i = zone + 1u; i < CellAfter(cells, zone); i++) {
      size = Greater(size, LengthOf(cells[i].x, cells[i].y));
    }
  }
  united.slack = Greater(Lesser(5e-5f * size, 0.05f), 2e-6f * size);
  PutUnion(&united, shared);
  for (size_t zone = 0u; zone < united.zones_end;
       zone = CellAfter(cells, zone)) {
    shared[0] = Greater(shared[0], cells[zone].x);
    shared[1] = Lesser(shared[1], cells[zone].y);
  }
  united.band[1] = span[0];
  while (united.band[1] < span[1]) {
    united.band[0] = united.band[1];
    united.band[1] = NextLevel(&united, united.band[0]);
    if ((united.band[0] < shared[0]) || (united.band[1] > shared[1])) {
      PutUnion(&united, united.band);
    }
  }
}
