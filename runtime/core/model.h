/* --- A model: its sizes, and where its tables lie. --- */

static const uint8_t kFirstHitting = 1u; /* As in schema/problem.proto. */
static const uint8_t kStaySafe = 3u;
static const uint8_t kLogistic = 1u; /* As in schema/model.proto. */
static const uint8_t kRatio = 3u;
static const uint8_t kProduct = 4u;
static const uint8_t kPath = 5u;

/* A table is a row of 32-bit words, which TableAt() finds by its offset. */
typedef struct Model {
  Size states; /* Zero until a model is loaded. */
  Size inputs;
  Size horizon;
  Size features;
  Size risks;       /* Zero unless the link is kProduct or kPath. */
  Size coordinates; /* The size of z. */
  Size angle_count;
  Size candidate_count;
  /* The ellipsoids that hold data, and then those that hold none. The kernels
   * count them in their own unit. */
  Size components;
  Size holes;
  Size certified_steps;
  uint16_t drift_inputs;
  bool drift_gains; /* Whether the drift table has limits of gain. */
  uint8_t drift_width;
  uint8_t kind;
  uint8_t link;
  bool projected;
  bool needs_doubles; /* A float cannot resolve some state. */
  bool safe_varies;   /* From step to step. */
  bool target_varies;
  bool law_varies;
  float min_denominator;
  float least_risk; /* Zero unless risk 0 is the margin of a lower bound. */
  float max_phase;
  float threshold; /* Above 1 where nothing is certified. */

  /* The offsets of the tables. One that a model may lack is then zero. */
  Size origin;     /* For each state and input. */
  Size angles;     /* The indices of states. */
  Size ranges;     /* See score.h. */
  Size policy;     /* The candidates, or else the laws of encode.h. */
  Size head_steps; /* See heads.h. */
  Size drift;      /* See drift.h. */
  Size safe;       /* See sets.h. */
  Size target;
  Size frame; /* See frame.h. */

  /* These are for the library's kernels alone. */
  Size coefficients;
  Size heads;
  Size ellipsoids;
  uint32_t seed[2];
} Model;
