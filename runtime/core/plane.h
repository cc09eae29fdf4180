/* --- The plane in which a fence and a path meet. A point is two floats, in
 * metres from the fence's origin, in the order of the model's position. --- */

typedef struct reachmon_fence_chart Chart;

/* Stands for no limit. Its square is still a float. */
#define CORE_FAR 1e18f
#define CORE_RADIANS_PER_DEGREE 0.0174532925f

static CORE_INLINE float Greater(float value, float limit) {
  return (value > limit) ? value : limit;
}

static CORE_INLINE float SquareOf(float x, float y) {
  return MultiplyAdd(x, x, y * y);
}

static CORE_INLINE float LengthOf(float x, float y) {
  return Root(SquareOf(x, y));
}

static CORE_INLINE float CosineOf(float turns) {
  return CORE_WAVE_SCALE * Wave(turns);
}

static CORE_INLINE float SineOf(float turns) { return CosineOf(turns - 0.25f); }

/* Gives a vector along a unit axis, and across it. */
static CORE_INLINE void TurnTo(const float* axis, float* vector) {
  const float along = (axis[0] * vector[0]) + (axis[1] * vector[1]);
  vector[1] = (axis[0] * vector[1]) - (axis[1] * vector[0]);
  vector[0] = along;
}

static CORE_INLINE bool IsOnGlobe(const Chart* chart) {
  return chart->units != REACHMON_FENCE_METRES;
}

/* Where the latitude stands in a pair. */
static CORE_INLINE size_t NorthOf(const Chart* chart) {
  return (chart->units == REACHMON_FENCE_LATITUDE_LONGITUDE) ? 0u : 1u;
}

/* The globe is WGS 84. */
static CORE_SMALL void SetChart(uint8_t units, float first, float second,
                                Chart* chart) {
  chart->units = units;
  chart->origin[0] = first;
  chart->origin[1] = second;
  const float turns =
      IsOnGlobe(chart) ? (chart->origin[NorthOf(chart)] / 360.0f) : 0.0f;
  const float eccentricity_squared = 0.00669438f;
  chart->sine = SineOf(turns);
  chart->cosine = CosineOf(turns);
  const float w = 1.0f - (eccentricity_squared * (chart->sine * chart->sine));
  const float normal = 6378137.0f / Root(w);
  chart->meridian = (normal * (1.0f - eccentricity_squared)) / w;
  chart->parallel = normal * chart->cosine;
}

/* Turns a difference from the origin into a point, and gives the metres to a
 * unit of each coordinate there. On the globe it is the tangent plane, as a
 * series. What is far away stays far away. */
static CORE_INLINE void PlaceOnChart(const Chart* chart, float* point,
                                     float* scale) {
  if (!IsOnGlobe(chart)) {
    point[0] = Clamp(point[0], -1e9f, 1e9f);
    point[1] = Clamp(point[1], -1e9f, 1e9f);
    scale[0] = 1.0f;
    scale[1] = 1.0f;
    return;
  }
  const size_t north = NorthOf(chart);
  const size_t east = 1u - north;
  const float north_angle =
      Clamp(point[north] * CORE_RADIANS_PER_DEGREE, -1.0f, 1.0f);
  const float east_angle =
      Clamp(point[east] * CORE_RADIANS_PER_DEGREE, -1.5f, 1.5f);
  const float arc = north_angle * chart->meridian;
  const float radius = Greater(
      chart->parallel -
          (arc * (chart->sine + (0.5f * (chart->cosine * north_angle)))),
      0.0f);
  const float square = east_angle * east_angle;
  point[east] = (radius * east_angle) * (1.0f - (square / 6.0f));
  point[north] =
      arc + (((radius * chart->sine) * square) * (0.5f - (square / 24.0f)));
  scale[east] = radius * CORE_RADIANS_PER_DEGREE;
  scale[north] = chart->meridian * CORE_RADIANS_PER_DEGREE;
}
